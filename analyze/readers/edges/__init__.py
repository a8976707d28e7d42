"""The stream of edges that every reader produces, and the tools that build it from samples or times."""

"""Finding the buses among the channels."""

"""The stream of edges that every reader gives, and the ways to make one."""

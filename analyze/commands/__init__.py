"""Builds the results of `check`, `decode`, `state` and `diff` from the analysis of a capture."""

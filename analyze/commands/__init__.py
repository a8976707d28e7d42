"""What `check`, `decode`, `state` and `diff` each make of a pass over a capture."""

"""Joins a capture to a board: first bus to bus (`pairing.py`), and then outputs to LEDs (`join.py`)."""

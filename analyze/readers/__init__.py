"""Capture files of every format, as edges."""

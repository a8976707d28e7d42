"""Bytes from disk, as zip members or as text, and what to say when they are bad."""

"""Reads bytes from files, zip members and text, and words the errors for input that is damaged."""

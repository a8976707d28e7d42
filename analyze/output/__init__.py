"""Formats results as text, JSON and CSV, and for CI systems."""

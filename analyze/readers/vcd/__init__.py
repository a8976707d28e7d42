"""Reads value change dump (VCD) files."""

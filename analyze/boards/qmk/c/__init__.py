"""Reads the constants of C files without a compiler."""

"""Reads the `i2c` and `smbus` trace events of Linux."""

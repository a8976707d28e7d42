"""Reads ledlint.toml, and decides from a capture's findings whether it passes."""

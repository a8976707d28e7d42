"""Reads the tables that analyzers export. `layouts` lists them, and each shape of row has a parser."""

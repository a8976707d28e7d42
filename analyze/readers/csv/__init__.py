"""Reads logic levels from CSV files. Voltages in CSV are read by `analog.csv`."""

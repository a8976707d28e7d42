"""Reads the CSV files of oscilloscopes, which have a row for each sample."""

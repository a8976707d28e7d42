"""Reads analog captures: the voltages, the low and high level of each channel, and the edges between them."""

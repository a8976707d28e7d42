"""Oscilloscope captures: volts, the two levels that they keep, and the edges between those."""

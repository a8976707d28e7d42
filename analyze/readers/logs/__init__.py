"""Reads logs of I2C messages, which have no waveform: an analyzer's decoded table, or a program's log."""

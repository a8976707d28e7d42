"""Logs of messages, with no waveform: what an analyzer decoded, or what a mock bus or a kernel saw."""

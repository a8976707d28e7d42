"""Following a stream as it arrives, so that its findings and its traffic can be shown at once."""

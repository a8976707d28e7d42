"""The checks for data that does not end up where the firmware meant it to, and for wrong answers."""

"""The checks for legal traffic that leaves LEDs dark: a set-up or a part of each frame is missing."""

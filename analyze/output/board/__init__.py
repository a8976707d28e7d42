"""Output that speaks of a board and its LEDs."""

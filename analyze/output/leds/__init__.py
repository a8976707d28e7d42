"""A board's LEDs as text: drawn for a colour terminal, or listed."""

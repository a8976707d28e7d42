"""Names a keyboard's LEDs after their keys."""

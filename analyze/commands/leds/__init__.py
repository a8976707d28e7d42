"""What the commands say of a board's LEDs, where without a board they know only channels."""

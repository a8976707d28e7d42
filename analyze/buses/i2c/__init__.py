"""I2C with numpy: the spike filter, framing and timing."""

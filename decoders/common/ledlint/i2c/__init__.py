"""I2C: messages, framing, timing and the bus."""

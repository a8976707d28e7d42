"""The wire level of I2C: from the edges of SCL and SDA to messages, with noise and faults of the lines."""

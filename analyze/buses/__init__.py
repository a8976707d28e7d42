"""From a capture's edges to the chip models: finding the buses, and framing their traffic."""

"""Decoding an I2C bus with numpy, a block of edges at a time.

    edges -> spikes (drop noise) -> framer (split at START and STOP) -> messages (to the chip models)
                                       `-> intervals (timing)

`run` joins these steps. The decoders do the same edge by edge, and a property test holds the two equal.
"""

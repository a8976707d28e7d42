"""Finding the buses among a capture's channels, by decoding them.

`survey` decodes every line as SemPulse and every pair as I2C while the capture streams by, and keeps only
tallies of what came out. `i2c` and `sempulse` say which tallies are a bus. `choice` then weighs those with
the `names` and the options, and `finder` joins these steps and gives the `result`.
"""

"""Finding the buses among a capture's channels, by trying to decode them.

`finder` is the way in, and `result` holds the records that come out. In between:

1. `trial` decodes every line as SemPulse and every pair of lines as I2C while the capture streams by. It
   keeps only each line's recent `edges`, and a tally of what each decoding gave.
2. `i2c` and `sempulse` define those tallies, and say which of them look like a bus.
3. `choice` weighs the tallies together with the options and the channels' `names`. Each decision is one of
   the `readings`, and becomes a guess.
4. `review` settles what only running the lines can show, such as whether a twin of a bus is a mere copy.

Where no bus is found, `still` explains the levels of named lines that do not move.
"""

"""From a capture to its chip models, in two stages.

1. `search/` finds the buses: a `BusFinder` takes blocks of edges and gives a `SearchResult`.
2. `runner.py` runs them: a `BusRunner` takes their wirings and blocks of traffic, and feeds the chip models.

`analysis.py` joins the two in one reading of the capture. Commands start from the `Analysis` that it gives.
"""

"""The figures of a capture: current over time, frames, redundant writes and bus load.

A `FigureRecorder` collects them for one bus while it runs, and `measure` puts those of all buses together.
"""

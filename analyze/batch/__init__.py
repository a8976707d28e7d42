"""Checks a batch of captures, in this process, in worker processes or on a Dask cluster.

`planning` decides what to check, `running` checks it and gives the verdicts, and `adoption` writes the
findings to ledlint.toml for --update-expected.
"""

"""Runs the command line for `python -m ledlint`."""

from .cli import main

if __name__ == "__main__":
    main()

"""Deciding, from the tallies of the trial, which lines are buses and copies. `buses` is the way in."""

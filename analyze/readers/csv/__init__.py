"""Logic levels in CSV."""

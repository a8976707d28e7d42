"""Results as text, JSON, CSV and the formats of CI systems."""

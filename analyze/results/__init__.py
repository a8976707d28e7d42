"""What a check finds, as records and as pandas tables."""

"""The results of a check, as plain records and as pandas tables."""

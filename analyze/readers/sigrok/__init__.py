"""The formats of sigrok, and of its fork DSView."""

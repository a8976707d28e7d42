"""Check logic analyzer captures of LED driver buses against the datasheets."""

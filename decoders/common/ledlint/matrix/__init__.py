"""What LED matrix drivers with paged registers share. `chip.MatrixChip` puts the parts together."""

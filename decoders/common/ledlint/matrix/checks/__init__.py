"""The checks that the matrix drivers share. Each observes the signals of a `MatrixDevice`."""

"""Many captures: here, in processes, or on Dask."""

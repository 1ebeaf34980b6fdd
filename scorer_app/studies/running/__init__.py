"""Running jobs on Dask, with a checkpoint for each."""

"""Cross-validation and the papers' experiments, on Dask."""

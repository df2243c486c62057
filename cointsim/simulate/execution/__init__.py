"""Running blocks on threads, Dask and batch systems."""

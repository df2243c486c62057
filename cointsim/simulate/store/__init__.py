"""An experiment's progress and estimates in Zarr."""

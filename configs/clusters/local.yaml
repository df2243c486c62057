# Worker processes on this machine, under a Dask scheduler.
kind: local
jobs: 2
cores: 1

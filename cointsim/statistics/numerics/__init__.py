"""What the kernels share: least squares, the lag search, long-run variances and transforms."""

"""Estimators of the long-run relation. They run once, so they are plain NumPy."""

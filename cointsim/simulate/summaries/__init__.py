"""Mergeable summaries of blocks, and response surfaces fitted to them."""

"""Limit distributions: Brownian functionals, and tables of their moments."""

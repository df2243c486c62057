"""Tests of no cointegration, a module each."""

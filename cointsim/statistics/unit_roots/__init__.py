"""Unit-root tests, a module each."""

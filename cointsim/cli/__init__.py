"""The command line. Each command imports what it needs, so that `--help` is immediate."""

from cointsim.cli._main import main

__all__ = ["main"]

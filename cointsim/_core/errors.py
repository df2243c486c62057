"""What a user is told: notes, and the errors that the command line prints without a traceback."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any


class InputError(ValueError):
    """An option, a config, a panel or a store cannot be used as given."""


class ConfigError(InputError):
    """An experiment, a table layout or a cluster profile holds a mistake."""


class PanelError(InputError):
    """A data file or a panel cannot be read, or cannot be tested as it is."""


class StoreError(InputError):
    """A store is damaged, in use, or belongs to another experiment."""


class RunError(RuntimeError):
    """A valid run could not go on: no workers, a full disk, an error in a user's function."""


@contextmanager
def located(where: str, mistakes: Any = (InputError, RunError)) -> Iterator[None]:
    """Put the place in front of any mistake found inside."""
    try:
        yield
    except mistakes as error:
        raise ConfigError(f"{where}: {error}") from None


def suggest(word: object, choices: Iterable[object]) -> str:
    """A sentence naming the nearest valid spelling, or else the choices."""
    names = [str(choice) for choice in choices]
    by_lower = {name.lower(): name for name in names}
    near = get_close_matches(str(word).lower()[:200], by_lower, n=1)
    if near:
        return f"Did you mean '{by_lower[near[0]]}'?"
    more = ", ..." if len(names) > 30 else ""
    return f"Choose from: {', '.join(names[:30])}{more}."


def tell(message: str) -> None:
    """A note for the user. Standard output is kept for results."""
    print(message, file=sys.stderr, flush=True)


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s" if seconds >= 10 else f"{seconds:.1f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:,.1f} h"

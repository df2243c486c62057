"""Matching column names and labelling units, whatever their spacing or letter case."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from cointsim._core.errors import PanelError, suggest

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\u00ad"))
_NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")
_WHOLE_FLOAT = re.compile(r"-?(0|[1-9][0-9]*)\.0")


def tidy(cell: object) -> str:
    """A cell's text as a reader sees it; empty for a missing cell."""
    if not isinstance(cell, str) and pd.isna(cell) is True:
        return ""
    text = str(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


def fold(cell: object) -> str:
    return tidy(cell).casefold()


def bare_spelling(label: str) -> str:
    """A label without the letter case, accents, punctuation and leading zeros that typists vary."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", label).casefold())).lstrip("0")


def find_column(name: object, header: Sequence[object]) -> int:
    """The position of a column. An exact spelling wins over one in another letter case."""
    for key in (tidy, fold):
        found = [position for position, cell in enumerate(header) if key(cell) == key(name)]
        if len(found) > 1:
            raise PanelError(f"{len(found)} columns are named '{name}'. Rename all but the one to use.")
        if found:
            return found[0]
    raise PanelError(f"There is no column '{name}'. {suggest(name, filter(None, map(tidy, header)))}")


def find_columns(names: Iterable[object], header: Sequence[object]) -> list[int]:
    positions: list[int] = []
    for name in names:
        position = find_column(name, header)
        if position in positions:
            raise PanelError(f"The column '{name}' is used twice. Each column can have only one role.")
        positions.append(position)
    return positions


def label_units(column: pd.Series) -> tuple[np.ndarray, tuple[str, ...]]:
    """Each row's position among the sorted unit labels (-1 where it has none), and those labels."""
    codes, cells = pd.factorize(column)
    labels = [_unit_label(cell) for cell in cells]
    units = sorted(set(labels) - {"", ".", ".."}, key=lambda label: (label.casefold(), label))
    if all(_NUMBER.fullmatch(label) for label in units):
        units.sort(key=float)
    position = {label: index for index, label in enumerate(units)}
    # The appended entry serves the code -1, which pandas gives to missing cells.
    return np.array([*(position.get(label, -1) for label in labels), -1])[codes], tuple(units)


def _unit_label(cell: object) -> str:
    if isinstance(cell, float | np.floating) and float(cell).is_integer():
        return str(int(cell))
    text = tidy(cell)
    return text[:-2] if _WHOLE_FLOAT.fullmatch(text) else text

"""Finding the table among the rows of a text file or a worksheet."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import islice

import pandas as pd

from cointsim._core.errors import PanelError
from cointsim.panels._limits import check_value_count
from cointsim.panels._names import find_columns, fold, tidy

HEADER_SEARCH_ROWS = 200
_REMARK = re.compile(r"#|(sources?|notes?)\s*:", re.IGNORECASE)

Row = tuple[int, Sequence[object]]  # its number in the file, and its cells


@dataclass(frozen=True)
class Header:
    number: int
    cells: Sequence[object]
    matches: int  # how many of the wanted columns it names
    filled: int

    @property
    def rank(self) -> tuple[int, int]:
        return self.matches, self.filled


def find_header(rows: Iterable[Row], columns: Sequence[str]) -> Header:
    """The first row that names all the columns or, for an error message, the one that comes closest."""
    wanted = [fold(name) for name in columns]
    best = Header(0, (), 0, 0)
    for number, cells in islice(rows, HEADER_SEARCH_ROWS):
        names = [name for name in map(fold, cells) if name]
        header = Header(number, cells, sum(name in names for name in wanted), len(names))
        if header.matches == len(wanted):
            return header
        best = max(best, header, key=lambda candidate: candidate.rank)
    return best


def collect_rows(
    rows: Iterable[Row], header: Header, columns: Sequence[str], *, delimited: bool
) -> pd.DataFrame:
    """The wanted cells of the rows below the header, indexed by their number in the file."""
    if not header.filled:
        raise PanelError("The file is empty.")
    word = "line" if delimited else "row"
    positions = find_columns(columns, header.cells)
    variables = max(len(columns) - 2, 1)
    numbers, records, notes = [], [], []
    remarks: list[tuple[int, str]] = []
    width = None
    for number, cells in rows:
        filled = [cell for cell in cells if cell is not None and str(cell).strip()]
        if not filled:
            continue
        # Labels such as "#1" look like remarks, but their rows have a cell for each column.
        if len(filled) == 1 or (len(filled) < len(columns) - 1 and _REMARK.match(str(filled[0]))):
            remarks.append((number, tidy(filled[0])[:60]))
            continue
        record = [cells[position] if position < len(cells) else None for position in positions]
        if record[0] == header.cells[positions[0]] and list(cells) == list(header.cells):
            notes.append(f"{word} {number} repeats the header and is skipped")
            continue
        if delimited:
            width = width or len(cells)
            _check_width(number, cells, header, width)
        _refuse_headings(remarks, word)
        notes += [f"{word} {at} is not data and is skipped: '{text}'" for at, text in remarks]
        remarks.clear()
        numbers.append(number)
        records.append(record)
        check_value_count(len(records) * variables)
    notes += [f"{word} {at} is not data and is skipped: '{text}'" for at, text in remarks]
    frame = pd.DataFrame(records, index=pd.Index(numbers, name=word), columns=list(columns), dtype=object)
    frame.attrs["notes"] = notes
    return frame


def _refuse_headings(remarks: Sequence[tuple[int, str]], word: str) -> None:
    """A lone cell with data below it may be a damaged row, or the heading of another table."""
    for number, text in remarks:
        if not _REMARK.match(text):
            raise PanelError(
                f"{word.capitalize()} {number} holds only '{text}'. A row needs a unit, a date and values."
            )


def _check_width(number: int, cells: Sequence[object], header: Header, width: int) -> None:
    """A line with a field too many or too few would put values under the wrong names."""
    names = len(header.cells)
    if len(cells) == width == names:
        return
    if any(map(tidy, cells[names:])) or any(map(tidy, header.cells[len(cells) :])):
        expected = f"the header has {names}"
    elif len(cells) != width:
        expected = f"the first line of data has {width}"
    else:
        return
    raise PanelError(
        f"Line {number} has {len(cells)} fields, but {expected}. "
        "Look for a missing field, or for a separator in a name or a number without quotes."
    )

"""Reading CSV and other delimited text."""

import codecs
import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice

import pandas as pd

from cointsim._core.errors import PanelError
from cointsim.panels._limits import MAX_VALUES, check_value_count
from cointsim.panels._rows import HEADER_SEARCH_ROWS, Header, Row, collect_rows, find_header

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_DELIMITERS = ",;\t| "
_UNDECODED = "\ufffd"


def read_text(content: bytes, columns: Sequence[str], encoding: str | None) -> pd.DataFrame:
    encoding = _choose_encoding(content, encoding)
    if "\0" in _open(content, encoding).read(4096):
        raise PanelError(
            f"The file is not {encoding} text: it has NUL characters. Give --encoding, or save it as CSV."
        )
    delimiter, header = _find_layout(content, encoding, columns)
    if header.matches < len(columns):
        _check_decoded(header.number, header.cells, encoding)
    _check_line_count(content, variables=max(len(columns) - 2, 1))
    rows = _rows(content, encoding, delimiter, after=header.number)
    frame = collect_rows(rows, header, columns, delimited=True)
    # Undecodable bytes do no harm in a title or in a column that is not used.
    if not content.isascii():
        for number, *cells in frame.itertuples(name=None):
            _check_decoded(number, cells, encoding)
    frame.attrs["point_is_usual"] = delimiter == ","
    return frame


def _check_line_count(content: bytes, variables: int) -> None:
    """Refuse a long file before the much slower parsing. Lines without a digit are not data."""
    lines = islice(re.finditer(rb"[0-9][^\r\n]*", content), HEADER_SEARCH_ROWS, None)
    check_value_count(variables * sum(1 for _ in islice(lines, MAX_VALUES // variables + 1)))


def _choose_encoding(content: bytes, given: str | None) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    if given is not None:
        return given
    # In UTF-16, every other byte of digits and Latin letters is zero.
    start = content[:1000]
    for offset, encoding in enumerate(("utf-16-be", "utf-16-le")):
        if start[offset::2].count(0) > len(start) / 4:
            return encoding
    return "utf-8"


def _open(content: bytes, encoding: str) -> io.TextIOWrapper:
    try:
        return io.TextIOWrapper(io.BytesIO(content), encoding, errors="replace")
    except LookupError:
        raise PanelError(f"--encoding {encoding} is not a known encoding. Try utf-8 or cp1252.") from None


def _check_decoded(number: int, cells: Sequence[object], encoding: str) -> None:
    for cell in cells:
        if _UNDECODED in str(cell):
            raise PanelError(
                f"Line {number} is not valid {encoding} text: '{str(cell)[:60]}'. Give the file's encoding, "
                "such as --encoding cp1252 for Western European Windows, or save it as UTF-8."
            )


def _find_layout(content: bytes, encoding: str, columns: Sequence[str]) -> tuple[str, Header]:
    """The delimiter under which a row names the columns, and that row."""
    candidates: list[tuple[str, Header]] = []
    for delimiter in _DELIMITERS:
        reader = csv.reader(_open(content, encoding), delimiter=delimiter, skipinitialspace=True)
        with suppress(csv.Error):
            header = find_header(((reader.line_num, cells) for cells in reader), columns)
            # Split at spaces, a title such as "output by country and year" could pass for a header.
            if delimiter != " " or (header.matches and not any(found.matches for _, found in candidates)):
                candidates.append((delimiter, header))
            if header.matches == len(columns):
                break
    if not candidates:
        raise PanelError("The file is not a table of delimited text. Look for a quote that is not closed.")
    return max(candidates, key=lambda candidate: candidate[1].rank)


def _rows(content: bytes, encoding: str, delimiter: str, after: int) -> Iterator[Row]:
    lines = islice(_open(content, encoding), after, None)
    # Old DOS programs end a file with Ctrl-Z.
    padding = "\n\x1a" if delimiter == "\t" else "\n\x1a \t"
    # Strict, or else an unclosed quote would swallow the lines below it.
    reader = csv.reader(
        (line.rstrip(padding) + "\n" for line in lines),
        delimiter=delimiter,
        skipinitialspace=True,
        strict=True,
    )
    number = after + 1
    try:
        for cells in reader:
            yield number, cells
            number = after + reader.line_num + 1
    except csv.Error as error:
        raise PanelError(f"Line {number} has a quote that is not closed or is misplaced ({error}).") from None

"""Reading the wanted columns of a data file, whatever its format."""

import io
import os
import warnings
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from cointsim._core.errors import PanelError
from cointsim.panels._limits import MAX_FILE_BYTES, check_file_size, check_value_count
from cointsim.panels._names import find_columns
from cointsim.panels._text import read_text
from cointsim.panels._workbooks import read_xls, read_xlsx

# The first bytes decide, since downloads often carry the wrong extension.
_SIGNATURES = {
    b"PK\x03\x04": "an .xlsx workbook",
    b"\xd0\xcf\x11\xe0": "an .xls workbook",
    b"PAR1": "Parquet",
    b"<stata_dta>": "Stata data",
}


def read_frame(
    path: str | os.PathLike[str],
    *,
    columns: Sequence[str],
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
) -> pd.DataFrame:
    """The named columns, spelled as in `columns`, with the cells of text files and workbooks unparsed.

    `attrs` carries what `load_panel` needs to parse them: `notes`, `decimal` and `point_is_usual`.
    """
    path = Path(os.path.expanduser(path))
    content = _read_bytes(path)
    kind = next((kind for start, kind in _SIGNATURES.items() if content.startswith(start)), None)
    # Files from before Stata 13 have no signature.
    kind = kind or ("Stata data" if path.suffix.lower() == ".dta" else "text")
    if sheet is not None and "workbook" not in kind:
        raise PanelError(f"--sheet applies only to workbooks, and {path.name} is {kind}.")
    try:
        match kind:
            case "an .xlsx workbook":
                frame = read_xlsx(content, columns, sheet)
            case "an .xls workbook":
                frame = read_xls(content, columns, sheet)
            case "Parquet":
                frame = _read_parquet(content, columns)
            case "Stata data":
                frame = _read_stata(content, columns)
            case _:
                frame = read_text(content, columns, encoding)
    except PanelError:
        raise
    except Exception as error:  # each library fails on a damaged file with errors of its own
        raise PanelError(
            f"Cannot read {path.name} as {kind}. It may be damaged or protected by a password ({error})."
        ) from error
    frame.attrs["decimal"] = decimal
    return frame


def _read_bytes(path: Path) -> bytes:
    try:
        check_file_size(path.stat().st_size, path.name)
        with path.open("rb") as file:
            # A pipe reports no size beforehand.
            content = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise PanelError(f"Cannot read {path}: {error.strerror}.") from None
    check_file_size(len(content), path.name)
    if content.startswith((b"\x1f\x8b", b"\xfd7zXZ")):
        raise PanelError(f"{path.name} is compressed. Unpack it first.")
    return content


def _read_parquet(content: bytes, columns: Sequence[str]) -> pd.DataFrame:
    from pyarrow import parquet

    file = parquet.ParquetFile(io.BytesIO(content))
    check_value_count(file.metadata.num_rows * max(len(columns) - 2, 1))
    names = file.schema_arrow.names
    stored = [names[position] for position in find_columns(columns, names)]
    frame = pd.read_parquet(io.BytesIO(content), columns=stored)
    frame = frame.reset_index([name for name in stored if name not in frame.columns])
    return _numbered(frame[stored], columns)


def _read_stata(content: bytes, columns: Sequence[str]) -> pd.DataFrame:
    with pd.read_stata(io.BytesIO(content), iterator=True) as reader:
        names = list(reader.variable_labels())
    stored = [names[position] for position in find_columns(columns, names)]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pd.errors.CategoricalConversionWarning)
        try:
            frame = pd.read_stata(io.BytesIO(content), columns=stored)
        except ValueError:
            # Stata lets two codes share a label, and pandas does not.
            frame = pd.read_stata(io.BytesIO(content), columns=stored, convert_categoricals=False)
    return _numbered(frame, columns)


def _numbered(frame: pd.DataFrame, columns: Sequence[str]) -> pd.DataFrame:
    frame = frame.set_axis(list(columns), axis=1).set_axis(pd.RangeIndex(1, len(frame) + 1, name="row"))
    frame.attrs = {}
    return frame

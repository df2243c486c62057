"""Reading Excel workbooks.

The cells come straight from openpyxl and xlrd, because pandas turns #DIV/0! into a missing value.
"""

import io
import warnings
import zipfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import pandas as pd

from cointsim._core.errors import PanelError, suggest
from cointsim.panels._limits import check_file_size
from cointsim.panels._rows import Row, collect_rows, find_header

_EXCEL_ROWS = 1_048_576

Sheets = Mapping[str, Callable[[], Iterator[Row]]]


def read_xlsx(content: bytes, columns: Sequence[str], sheet: str | int | None) -> pd.DataFrame:
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_file_size(sum(member.file_size for member in archive.infolist()), "The unpacked workbook")
        if not any(name.endswith("workbook.xml") for name in archive.namelist()):
            raise PanelError("The file is an archive but not an .xlsx workbook. Save it as .xlsx or CSV.")
    with warnings.catch_warnings():
        # These are about styles and extensions, which do not affect the values.
        warnings.filterwarnings("ignore", category=UserWarning, module="openpyxl")
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
        return _read_sheet(
            {page.title: partial(_xlsx_rows, page) for page in book.worksheets}, columns, sheet
        )


def read_xls(content: bytes, columns: Sequence[str], sheet: str | int | None) -> pd.DataFrame:
    import xlrd

    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO())
    sheets = {page.name: partial(_xls_rows, page, book.datemode) for page in book.sheets()}
    return _read_sheet(sheets, columns, sheet)


def _xlsx_rows(page: Any) -> Iterator[Row]:
    # Some programs declare too small a range, which would cut the table short.
    page.reset_dimensions()
    for number, cells in enumerate(page.iter_rows(values_only=True), 1):
        if number > _EXCEL_ROWS:
            raise PanelError(f"The sheet '{page.title}' has more rows than Excel allows.")
        yield number, cells


def _xls_rows(page: Any, datemode: int) -> Iterator[Row]:
    import xlrd

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, datemode)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code[cell.value]
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    for number, cells in enumerate(page.get_rows(), 1):
        yield number, [value(cell) for cell in cells]


def _read_sheet(sheets: Sheets, columns: Sequence[str], sheet: str | int | None) -> pd.DataFrame:
    candidates = list(sheets) if sheet is None else [_sheet_name(sheet, list(sheets))]
    headers = {name: find_header(sheets[name](), columns) for name in candidates}
    complete = [name for name, header in headers.items() if header.matches == len(columns)]
    if len(complete) > 1:
        raise PanelError(
            f"Several sheets have these columns: {', '.join(complete)}. Choose one with --sheet."
        )
    name = max(headers, key=lambda candidate: headers[candidate].rank)
    below = (row for row in sheets[name]() if row[0] > headers[name].number)
    frame = collect_rows(below, headers[name], columns, delimited=False)
    for column in columns:
        if len(frame) and frame[column].isna().all():
            raise PanelError(
                f"The column '{column}' of sheet '{name}' is empty. If it holds formulas, open the workbook "
                "in a spreadsheet program and save it, so that their results are stored."
            )
    if sheet is not None and str(sheet) != name:
        frame.attrs["notes"].append(f"--sheet {sheet} is the sheet '{name}'")
    frame.attrs["point_is_usual"] = False
    return frame


def _sheet_name(sheet: str | int, names: Sequence[str]) -> str:
    if isinstance(sheet, str):
        for name in names:
            if name.strip().casefold() == sheet.strip().casefold():
                return name
    if str(sheet).isdecimal() and 1 <= int(sheet) <= len(names):
        return names[int(sheet) - 1]
    raise PanelError(f"--sheet {sheet} is not a sheet's name or its number from 1. {suggest(sheet, names)}")

"""A user's data as a checked panel on a common calendar."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cointsim._core.errors import PanelError, suggest
from cointsim.panels._calendar import Calendar, build_calendar
from cointsim.panels._checks import check_series
from cointsim.panels._dates import parse_dates
from cointsim.panels._files import read_frame
from cointsim.panels._limits import MAX_MAGNITUDE, MAX_PERIODS, MAX_REGRESSORS, check_value_count
from cointsim.panels._names import bare_spelling, find_column, fold, label_units, tidy
from cointsim.panels._numbers import parse_columns
from cointsim.panels._sources import long_table

__all__ = ["Panel", "load_panel", "read_frame"]

_MISSING_CODES = (-99, -999, -9999, -99999)


@dataclass(frozen=True)
class Panel:
    values: np.ndarray  # (units, variables, periods), y first; 0.0 outside a unit's span
    factors: np.ndarray  # (observed common factors, periods)
    spans: tuple[tuple[int, int], ...]  # for each unit, [start, stop) on the calendar
    units: tuple[str, ...]
    dates: tuple[str, ...]
    variables: tuple[str, ...]
    notes: tuple[str, ...]


@dataclass(frozen=True)
class _Layout:
    """Where each row of the long table belongs."""

    ids: tuple[str, ...]
    units: tuple[str, ...]  # as messages name them
    calendar: Calendar
    unit_of_row: np.ndarray
    period_of_row: np.ndarray

    def name(self, unit: int, period: int) -> str:
        return f"{self.units[unit]}, {self.calendar.labels[period]}"

    def name_row(self, row: int) -> str:
        return self.name(self.unit_of_row[row], self.period_of_row[row])


def load_panel(
    data: Any,
    *,
    y: str,
    x: str | Sequence[str] = (),
    unit: str | None = None,
    time: str | None = None,
    factors: Sequence[str] = (),
    log: bool | Sequence[str] = False,
    encoding: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    date_format: str | None = None,
) -> Panel:
    """Read a DataFrame, an xarray Dataset or a file, and raise PanelError unless it can be tested."""
    variables = [y, *_as_list(x)]
    names = [*variables, *_as_list(factors)]
    if len(variables) - 1 > MAX_REGRESSORS:
        raise PanelError(f"There are {len(variables) - 1} regressors, and the limit is {MAX_REGRESSORS}.")
    if decimal not in (None, ".", ","):
        raise PanelError(f"--decimal must be a point or a comma, not '{decimal}'.")
    logged = _logged_columns(log, names)

    table = _without_empty_rows(long_table(data, unit, time, names, encoding=encoding, sheet=sheet))
    names = [str(name) for name in names]
    layout = _lay_out(table, date_format)
    cells, number_notes = parse_columns(
        {name: table.iloc[:, position] for position, name in enumerate(names, 2)},
        layout.name_row,
        decimal=decimal or table.attrs.get("decimal"),
        point_is_usual=table.attrs.get("point_is_usual", True),
    )
    grid = np.full((len(layout.units), len(names), len(layout.calendar.labels)), np.nan)
    grid[layout.unit_of_row, :, layout.period_of_row] = cells.T
    _check_magnitudes(grid, layout, names)

    usable = ~np.isnan(grid).any(axis=1)
    spans = _find_spans(grid, usable, layout, names)
    first, last = min(start for start, _ in spans), max(stop for _, stop in spans)
    notes = [*table.attrs.get("notes", ()), *number_notes, *_span_notes(grid, spans, layout, names)]
    if layout.calendar.skips:
        notes.append(f"The dates are {layout.calendar.step} apart; each step counts as one period")
    grid = np.where(usable[:, None, :], grid, np.nan)
    notes += _missing_code_notes(grid, layout, names)
    for column in range(len(variables), len(names)):
        _check_common(grid[:, column], layout, names[column])
    for column in logged:
        grid[:, column] = _logarithm(grid[:, column], layout, names[column])
    check_series(grid, spans, layout.units, names)

    grid = grid[:, :, first:last]
    return Panel(
        values=np.ascontiguousarray(np.nan_to_num(grid[:, : len(variables)])),
        factors=np.ascontiguousarray(np.fmax.reduce(grid[:, len(variables) :], axis=0)),
        spans=tuple((start - first, stop - first) for start, stop in spans),
        units=layout.ids,
        dates=layout.calendar.labels[first:last],
        variables=tuple(names[: len(variables)]),
        notes=tuple(notes),
    )


def _as_list(names: str | Sequence[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def _logged_columns(log: bool | Sequence[str], names: Sequence[str]) -> list[int]:
    if isinstance(log, bool | np.bool_):
        return list(range(len(names))) if log else []
    for name in _as_list(log):
        if fold(name) not in map(fold, names):
            raise PanelError(f"--log names '{name}', which the test does not use. {suggest(name, names)}")
    return sorted({find_column(name, list(dict.fromkeys(names))) for name in _as_list(log)})


def _without_empty_rows(table: pd.DataFrame) -> pd.DataFrame:
    empty = np.arange(len(table))
    for position in range(table.shape[1]):
        empty = empty[_is_blank(table.iloc[empty, position])]
    if len(empty) == len(table):
        raise PanelError("There are no rows of data.")
    return table.iloc[np.delete(np.arange(len(table)), empty)] if len(empty) else table


def _is_blank(column: pd.Series) -> np.ndarray:
    try:
        codes, cells = pd.factorize(column)
    except TypeError:
        raise PanelError("A column holds lists or other containers. Each cell must be one value.") from None
    return np.array([*(not tidy(cell) for cell in cells), True])[codes]


def _lay_out(table: pd.DataFrame, date_format: str | None) -> _Layout:
    def number(row: int) -> str:
        return f"{table.index.name} {table.index[row]}"

    unit_of_row, ids = label_units(table.iloc[:, 0])
    units = tuple(f"Unit {label}" if label.isdigit() else label for label in ids)
    for row in np.flatnonzero(unit_of_row < 0).tolist():
        raise PanelError(
            f"{number(row).capitalize()} has no unit. Every row must name its own, also under a merged cell. "
            "If the unit is NA (Namibia) and pandas read the file, give it keep_default_na=False."
        )
    for row in np.flatnonzero(_is_blank(table.iloc[:, 1])).tolist():
        raise PanelError(f"{units[unit_of_row[row]]}, {number(row)}: the date is missing.")
    codes, cells = pd.factorize(table.iloc[:, 1])
    if len(cells) > 2 * MAX_PERIODS:  # allowing for a date spelled in two ways
        raise PanelError(
            f"There are {len(cells):,} different dates, and the limit is {MAX_PERIODS:,} periods."
        )

    def locate(code: int) -> str:
        row = int(np.argmax(codes == code))
        return f"{units[unit_of_row[row]]}, {number(row)}"

    positions, calendar = build_calendar(parse_dates(list(cells), locate, date_format), locate)
    check_value_count(len(units) * len(calendar.labels) * (table.shape[1] - 2))
    layout = _Layout(ids, units, calendar, unit_of_row, positions[codes])
    slots = unit_of_row * len(calendar.labels) + layout.period_of_row
    for slot in np.flatnonzero(np.bincount(slots) > 1):
        row, again = np.flatnonzero(slots == slot)[:2]
        raise PanelError(
            f"{layout.name_row(row)}: the row is repeated ({number(row)} and {number(again)}). "
            "A unit can have only one row for each date."
        )
    _check_spellings(layout)
    return layout


def _check_spellings(layout: _Layout) -> None:
    """Korea until 1980 and KOREA afterwards would otherwise pass as two short units."""
    seen: dict[str, int] = {}
    for unit, label in enumerate(layout.ids):
        other = seen.setdefault(bare_spelling(label), unit)
        if other == unit:
            continue
        periods = [layout.period_of_row[layout.unit_of_row == index] for index in (other, unit)]
        if not np.isin(*periods).any():
            raise PanelError(
                f"'{layout.ids[other]}' and '{label}' look like one unit spelled in two ways. "
                "Use one spelling, or clearly different names."
            )


def _check_magnitudes(grid: np.ndarray, layout: _Layout, names: Sequence[str]) -> None:
    for unit, column, period in np.argwhere(np.abs(grid) > MAX_MAGNITUDE):
        value = grid[unit, column, period]
        cause = "not finite" if np.isinf(value) else f"above the limit of {MAX_MAGNITUDE:g} in size"
        raise PanelError(f"{layout.name(unit, period)}: {names[column]} is {value:g}, which is {cause}.")


def _flagged(names: Sequence[str], flags: np.ndarray) -> str:
    return ", ".join(name for name, flag in zip(names, flags, strict=True) if flag)


def _find_spans(
    grid: np.ndarray, usable: np.ndarray, layout: _Layout, names: Sequence[str]
) -> list[tuple[int, int]]:
    """From each unit's first complete row to its last, with no gap between them."""
    for unit in np.flatnonzero(~usable.any(axis=1)).tolist():
        absent = _flagged(names, np.isnan(grid[unit]).all(axis=1))
        cause = f"it has no values of {absent}" if absent else "no date has a value of every variable"
        raise PanelError(f"{layout.units[unit]} has no usable rows: {cause}. Leave out the unit.")
    starts = usable.argmax(axis=1)
    stops = usable.shape[1] - usable[:, ::-1].argmax(axis=1)
    labels = layout.calendar.labels
    for unit in np.flatnonzero(usable.sum(axis=1) < stops - starts).tolist():
        period = starts[unit] + usable[unit, starts[unit] :].argmin()
        resumes = period + usable[unit, period:].argmax()
        rows = layout.period_of_row == period
        advice = "Fill the gap or shorten the sample."
        if (rows & (layout.unit_of_row == unit)).any():
            cause = f"there is no value of {_flagged(names, np.isnan(grid[unit, :, period]))}"
        elif rows.any():
            cause = "the unit has no row for this date"
        else:
            cause = f"no unit has a row for this date, on a calendar in steps of {layout.calendar.step}"
            if layout.calendar.step.endswith("day"):
                advice += " To pass over holidays, number the periods 1, 2, 3."
            elif "period" in layout.calendar.step and int(labels[0]) > MAX_PERIODS:
                advice += " If these numbers are a spreadsheet's day counts, format them as dates."
        raise PanelError(
            f"{layout.name(unit, period)}: {cause}. That leaves a gap between {labels[period - 1]} and "
            f"{labels[resumes]}, and the tests need consecutive periods. {advice}"
        )
    for offset in np.flatnonzero(~usable[:, starts.min() : stops.max()].any(axis=0)):
        period = starts.min() + offset
        later = np.where(starts > period, starts, len(labels)).argmin()
        raise PanelError(
            f"There is a gap at {labels[period]}, for which no unit has values: "
            f"{layout.units[np.argmax(stops == period)]} ends in {labels[period - 1]} and "
            f"{layout.units[later]} starts in {labels[starts[later]]}."
        )
    return list(zip(starts.tolist(), stops.tolist(), strict=True))


def _span_notes(
    grid: np.ndarray, spans: Sequence[tuple[int, int]], layout: _Layout, names: Sequence[str]
) -> list[str]:
    labels = layout.calendar.labels
    affected = defaultdict(list)
    for unit, (start, stop) in enumerate(spans):
        for outside, edge, side, verb in (
            (slice(0, start), start, "before", "start"),
            (slice(stop, len(labels)), stop - 1, "after", "end"),
        ):
            if outside.start == outside.stop:
                continue
            missing = np.isnan(grid[unit, :, outside])
            what = (
                "no values" if missing.all() else f"missing values of {_flagged(names, missing.any(axis=1))}"
            )
            affected[f"{what} {side} {labels[edge]}", verb].append(layout.units[unit])
    notes = []
    for (cause, verb), units in affected.items():
        effect = f"its sample {verb}s" if len(units) == 1 else f"their samples {verb}"
        notes.append(f"{', '.join(units)}: {cause}; {effect} there")
    return notes


def _missing_code_notes(grid: np.ndarray, layout: _Layout, names: Sequence[str]) -> list[str]:
    notes = []
    for column, name in enumerate(names):
        series = grid[:, column]
        if (lowest := np.nanmin(series)) in _MISSING_CODES:
            notes.append(
                f"{layout.name(*np.argwhere(series == lowest)[0])}: {name} is {lowest:g}, which is used as "
                "a number; empty such cells if they stand for missing values"
            )
    return notes


def _check_common(factor: np.ndarray, layout: _Layout, name: str) -> None:
    for period in np.flatnonzero(np.fmax.reduce(factor) > np.fmin.reduce(factor)):
        low, high = np.nanargmin(factor[:, period]), np.nanargmax(factor[:, period])
        raise PanelError(
            f"The factor {name} must be the same for every unit, but in {layout.calendar.labels[period]} "
            f"it is {factor[low, period]} for {layout.units[low]} "
            f"and {factor[high, period]} for {layout.units[high]}."
        )


def _logarithm(series: np.ndarray, layout: _Layout, name: str) -> np.ndarray:
    for unit, period in np.argwhere(series <= 0):
        raise PanelError(
            f"{layout.name(unit, period)}: {name} is {series[unit, period]:g}, but --log needs it above 0."
        )
    return np.log(series)

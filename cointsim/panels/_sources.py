"""Bringing a file, a DataFrame or a Dataset to one long table: unit, time, then the variables."""

import math
import os
import sys
from collections.abc import Sequence
from typing import Any

import pandas as pd

from cointsim._core.errors import PanelError
from cointsim.panels._dates import parse_dates
from cointsim.panels._files import read_frame
from cointsim.panels._limits import MAX_PERIODS, check_value_count
from cointsim.panels._names import find_column, find_columns, fold

_TIME_NAMES = {"t", "time", "date", "period", "year", "quarter", "month", "week", "day"}
_UNIT_NAMES = {"i", "id", "unit", "entity", "country", "state", "region", "firm"}
_ASK = "Name the columns that hold the unit and the date with --unit and --time (unit= and time= in Python)."


def long_table(
    data: Any,
    unit: str | None,
    time: str | None,
    variables: Sequence[str],
    *,
    encoding: str | None,
    sheet: str | int | None,
) -> pd.DataFrame:
    """The table, with an index that names its rows for error messages."""
    if isinstance(data, str | os.PathLike):
        if unit is None or time is None:
            raise PanelError(_ASK)
        return read_frame(data, columns=[unit, time, *variables], encoding=encoding, sheet=sheet)
    # Whoever holds a Dataset has imported xarray already.
    if "xarray" in sys.modules and isinstance(data, sys.modules["xarray"].Dataset):
        data = _from_dataset(data, [name for name in (unit, time) if name is not None], variables)
    if not isinstance(data, pd.DataFrame):
        raise PanelError(
            f"The data must be a DataFrame, an xarray Dataset or a path, not {type(data).__name__}."
        )
    check_value_count(len(data) * len(variables))
    return _from_frame(data, unit, time, variables)


def _from_dataset(dataset: Any, keys: Sequence[str], variables: Sequence[str]) -> pd.DataFrame:
    names = list(dict.fromkeys([*dataset.variables, *dataset.dims]))
    wanted = [names[position] for position in find_columns([*variables, *keys], names)]
    chosen = dataset[[name for name in wanted if name in dataset.variables]]
    if len(chosen.sizes) > 2:
        chosen = chosen.squeeze(drop=True)
    if not 1 <= len(chosen.sizes) <= 2:
        raise PanelError(
            f"The variables have the dimensions ({', '.join(map(str, chosen.sizes))}), "
            "but a panel has two: unit and time."
        )
    check_value_count(math.prod(chosen.sizes.values()) * len(variables))
    return chosen.to_dataframe()


def _from_frame(
    frame: pd.DataFrame, unit: str | None, time: str | None, variables: Sequence[str]
) -> pd.DataFrame:
    levels = [frame.index.get_level_values(level) for level in range(frame.index.nlevels)]
    # A level that is also a column, as after set_index(drop=False), counts once.
    named = [level for level in levels if level.name is not None and level.name not in list(frame.columns)]
    header = [*frame.columns, *(level.name for level in named)]
    series = [*(frame.iloc[:, position] for position in range(frame.shape[1])), *named]
    if unit is None or time is None:
        keys = _keys_from_levels(levels, unit, time)
        find_columns([*(key.name for key in keys if key.name is not None), *variables], header)
        chosen = [*keys, *(series[position] for position in find_columns(variables, header))]
    else:
        chosen = [series[position] for position in find_columns([unit, time, *variables], header)]
    table = pd.DataFrame({position: column.array for position, column in enumerate(chosen)})
    from_file = "decimal" in frame.attrs and frame.index.name in ("line", "row")
    table.index = frame.index if from_file else pd.RangeIndex(len(table), name="row at position")
    table.attrs = dict(frame.attrs) if from_file else {}
    return table


def _keys_from_levels(levels: Sequence[pd.Index], unit: str | None, time: str | None) -> list[pd.Index]:
    if len(levels) != 2:
        raise PanelError(_ASK)
    names = [level.name for level in levels]
    if time is not None:
        position = find_column(time, names)
    elif unit is not None:
        position = 1 - find_column(unit, names)
    else:
        position = _time_level(levels)
    return [levels[1 - position], levels[position]]


def _time_level(levels: Sequence[pd.Index]) -> int:
    """Which of two levels holds the dates. Their order is no guide, since both orders are common."""
    for looks_like_time in (
        lambda level: isinstance(level, pd.DatetimeIndex | pd.PeriodIndex),
        lambda level: fold(level.name) in _TIME_NAMES,
        lambda level: fold(level.name) not in _UNIT_NAMES,
        _holds_dates,
    ):
        first, second = map(looks_like_time, levels)
        if first != second:
            return int(second)
    raise PanelError(
        f"It is not clear which of '{levels[0].name}' and '{levels[1].name}' is the time. "
        "Give unit= and time=, after naming the index levels if they have no names."
    )


def _holds_dates(level: pd.Index) -> bool:
    try:
        parse_dates(list(level.dropna().unique()[:MAX_PERIODS]), str, None)
    except PanelError:
        return False
    return True

"""Steps that put a unit's data into a workspace."""

from cointsim._core.jit import inlined, step
from cointsim._core.lanes import LaneArray, splat


@step
def load_deterministic(series: LaneArray, terms: int, periods: int) -> None:
    """A constant in row 0 if terms ≥ 1, and a centred trend in row 1 if terms = 2."""
    for row in range(terms):
        for t in range(periods):
            series[row, t] = splat(1.0 if row == 0 else t - 0.5 * (periods - 1))


@step
def load_level(source: LaneArray, centre: bool, out: LaneArray) -> None:
    """Copy a series, less its first value if a constant absorbs that: the subtraction is exact."""
    origin = source[0] if centre else splat(0.0)
    for t in range(len(source)):
        out[t] = source[t] - origin


@inlined
def load_difference(source: LaneArray, out: LaneArray) -> None:
    """out[t] = Δsource[t], and 0 at t = 0."""
    out[0] = splat(0.0)
    for t in range(len(source) - 1):
        out[t + 1] = source[t + 1] - source[t]


@step
def load_static(unit: LaneArray, first: int, stop: int, terms: int, series: LaneArray) -> int:
    """Rows [deterministic, x, y] of the cointegrating regression; returns their number."""
    load_deterministic(series, terms, stop - first)
    for v in range(len(unit)):
        load_level(unit[(v + 1) % len(unit), first:stop], terms > 0, series[terms + v])
    return terms + len(unit)


@step
def load_changes(unit: LaneArray, first: int, stop: int, series: LaneArray) -> None:
    """Rows [Δx, Δy], each with a leading zero."""
    for v in range(len(unit)):
        load_difference(unit[(v + 1) % len(unit), first:stop], series[v])

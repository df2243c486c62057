"""Gregory and Hansen's (1996) tests with one break at an unknown date, pooled as in Gutierrez (2005)."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, ClassVar, Literal, NamedTuple

import numpy as np
from pydantic import Field, field_validator
from scipy.special import ndtr

from cointsim._core.curves import QuantileCurve
from cointsim._core.jit import inlined, kernel, step
from cointsim._core.lanes import LaneArray, Lanes, as_lanes, fma, splat, sqrt, store, where
from cointsim._core.options import Help, Real
from cointsim._core.panels import Array, Design, Panels
from cointsim._core.records import by_unit
from cointsim.statistics._base import (
    Asymptotics,
    Column,
    Evaluator,
    Finder,
    Findings,
    Remarks,
    Sources,
    Statistic,
    Test,
    Traits,
    normal_limit,
)
from cointsim.statistics._options import (
    AdfLags,
    LongRun,
)
from cointsim.statistics._pooling import POOLINGS, normal_scores, pooled, table_lengths, unit_draws
from cointsim.statistics.numerics._least_squares import (
    ORDER,
    Work,
    cholesky,
    clear,
    coefficients,
    cross_products,
    new_work,
    partial_out,
    subtract,
)
from cointsim.statistics.numerics._residuals import RESIDUAL_ROWS, add_move, residual_regressions, uncorrected
from cointsim.statistics.numerics._rules import Plan, Plans, Rules, widest
from cointsim.statistics.numerics._series import load_static


class _Least(NamedTuple):
    value: Lanes
    date: Lanes
    order: Lanes  # the lags or the bandwidth at that date


class _Breaks(NamedTuple):
    adf: _Least
    zt: _Least
    za: _Least


@step
def _add_to_second_regime(static: Work, base: int, shifted: int, t: int) -> None:
    """Columns are [base, dummy × the first `shifted` of them, y]; period t now has its dummy at 1."""
    series, gram, y = static.series, static.gram, base + shifted
    for a in range(shifted):
        value = series[a, t]
        for b in range(base):
            gram[base + a, b] = fma(value, series[b, t], gram[base + a, b])
        for b in range(a + 1):
            gram[base + a, base + b] = gram[base + a, b]
        gram[y, base + a] = fma(value, series[base, t], gram[y, base + a])


@step
def _break_residual(static: Work, base: int, shifted: int, split: int, out: LaneArray) -> None:
    """From the coefficients in `static.vector`, which this uses up."""
    series, weights = static.series, static.vector
    for first, stop in ((0, split), (split, len(out))):
        # With one regressor a single pass forms the residual.
        part, y, last = out[first:stop], series[base, first:], series[base - 1, first:]
        intercept, slope = weights[0], weights[base - 1] if base > 1 else splat(0.0)
        for t in range(len(part)):
            part[t] = (y[t] - intercept) - slope * last[t]
        for a in range(1, base - 1):
            subtract(part, weights[a], series[a, first:])
        for a in range(shifted):
            weights[a] += weights[base + a]


@step
def _break_sums(static: Work, shifted: int, split: int, periods: int) -> tuple:
    """With one regressor, no lags and no bandwidth, the residual's sums are enough and it is never stored."""
    x, y, weights, zero = static.series[1], static.series[2], static.vector, splat(0.0)
    sums, level = (zero, zero, zero), (y[0] - weights[0]) - weights[1] * x[0]
    for first, stop in ((1, split), (split, periods)):
        intercept, slope = weights[0], weights[1]
        for t in range(first, stop):
            following = (y[t] - intercept) - slope * x[t]
            sums, level = add_move(sums, level, following - level), following
        for a in range(shifted):
            weights[a] += weights[2 + a]
    return sums


@inlined
def _lesser(least: _Least, value: Lanes, date: int, order: Lanes) -> _Least:
    """A value of NaN, from a break that cannot be fitted, is passed over."""
    new = value <= where(least.value == least.value, least.value, np.inf)  # it is NaN until one is found
    return _Least(
        where(new, value, least.value), where(new, date, least.date), where(new, order, least.order)
    )


@step
def _search_breaks(static: Work, work: Work, base: int, shifted: int, trim: float, plan: Plan) -> _Breaks:
    periods, y = plan.stop - plan.first, base + shifted
    cross_products(static.series, static.columns, base + 1, 0, periods, static.factor)
    clear(static.gram, y + 1)
    for a in range(base + 1):
        for b in range(a + 1):
            static.gram[a if a < base else y, b if b < base else y] = static.factor[a, b]
    least_adf = least_zt = least_za = _Least(splat(np.nan), splat(np.nan), splat(np.nan))
    # Each regime must be able to identify its own coefficients.
    margin = max(int(trim * periods + 0.5), shifted)
    for split in range(periods - 1, margin - 1, -1):
        _add_to_second_regime(static, base, shifted, split)
        if split <= periods - margin:
            cholesky(static.gram, static.columns[ORDER], y + 1, static.factor)
            coefficients(static.factor, y, y, static.vector)
            if base == 2 and plan.bandwidth == 0 and plan.lag_high == 0:
                z, adf = uncorrected(_break_sums(static, shifted, split, periods), periods)
            else:
                _break_residual(static, base, shifted, split, work.series[0, :periods])
                z, adf = residual_regressions(work, plan)
            corrected, date = z.covariation - z.correction, plan.first + split - 1
            t = adf.slope * sqrt(adf.variation * (adf.rows - adf.columns) / adf.rss)
            least_adf = _lesser(least_adf, t, date, adf.lags)
            least_zt = _lesser(least_zt, corrected / sqrt(z.long_run * z.variation), date, z.bandwidth)
            least_za = _lesser(least_za, periods * corrected / z.variation, date, z.bandwidth)
    return _Breaks(least_adf, least_zt, least_za)


@kernel
def _unit_kernel(
    values: Array, plans: Plans, terms: int, shifted: int, trim: float, shifts: int, out: Array
) -> None:
    panels, results = as_lanes(values), as_lanes(out)
    rows = terms + values.shape[2]
    static = new_work(rows, values.shape[3], rows + shifted)
    work = new_work(RESIDUAL_ROWS, values.shape[3], 1 + shifts)
    for group in range(len(panels)):
        for i in range(len(plans)):
            plan = plans[i]
            load_static(panels[group, i], plan.first, plan.stop, terms, static.series)
            partial_out(static.series, rows, plan.stop - plan.first, static.vector)
            store(_search_breaks(static, work, rows - 1, shifted, trim, plan), results[group, i])


class _BreakSearch(LongRun, AdfLags):
    shift: Annotated[
        Literal["level", "trend", "regime", "regime-trend"],
        Help(
            "What breaks: the intercept, the intercept beside an unbroken trend, the slopes too, or the "
            "slopes and a trend too."
        ),
    ] = "level"
    trim: Annotated[Real, Field(gt=0, le=0.45), Help("The share of dates at each end with no break.")] = 0.15

    def _layout(self, regressors: int) -> tuple[int, int]:
        """The numbers of deterministic terms and of coefficients that shift."""
        terms = 2 if self.shift.endswith("trend") else 1
        return terms, terms + regressors if self.shift.startswith("regime") else 1

    def rules(self, design: Design) -> Rules:
        base = sum(self._layout(design.regressors)) + design.regressors
        return Rules(self.lags, 0, self.max_lags, self.bandwidth, self.kernel, base_columns=base)

    def search(self, values: Array, plans: Plans) -> _Breaks:
        layout = self._layout(values.shape[2] - 1)
        return by_unit(_unit_kernel, _Breaks, values, plans, *layout, self.trim, widest(plans))


class GregoryHansenUnit(_BreakSearch, Statistic):
    """ADF*, Zt* and Za* of the first unit."""

    def check(self, design: Design) -> None:
        self.rules(design).plans(design)

    def columns(self, design: Design) -> tuple[Column, ...]:
        return tuple(map(Column, _Breaks._fields))

    def evaluator(self, design: Design, sources: Sources) -> Evaluator:
        plans = self.rules(design).plans(design)[:1]
        return lambda panels: np.hstack([least.value for least in self.search(panels.values, plans)])


class GregoryHansen(_BreakSearch, Test):
    """Gregory and Hansen's (1996) tests of no cointegration against a break, pooled as in Gutierrez (2005).

    ADF*, Zt* and Za* are the least statistics over the break dates. Their p-values, simulated at each
    unit's length, are pooled in three ways. `result.units` gives each break as the last date of the
    first regime.
    """

    title: ClassVar[str] = "Gregory–Hansen cointegration tests with a break, pooled as in Gutierrez (2005)"
    alternative: ClassVar[str] = "cointegration, with one break at an unknown date, in some units"

    deterministic: Annotated[Literal["constant"], Help("Always a constant; shift adds a trend.")] = "constant"
    surface: Annotated[
        str | None, Help("A required experiment whose surface gives the unit p-values.", on_data=False)
    ] = None

    @field_validator("deterministic", mode="before")
    @classmethod
    def _shift_decides(cls, value: Any) -> Any:
        if value != "constant":
            raise ValueError("this test always has a constant; for a trend use shift='trend'")
        return value

    @property
    def traits(self) -> Traits:
        deterministic = "trend" if self.shift.endswith("trend") else "constant"
        return Traits(deterministic, unit_columns=(Column("adf"),))

    def required(self) -> str | None:
        return self.surface

    def columns(self, design: Design) -> tuple[Column, ...]:
        return tuple(
            Column(f"{test}_{name}", tail) for test in _Breaks._fields for name, tail in POOLINGS.items()
        )

    def _scorers(self, design: Design, sources: Sources) -> dict[str, Callable[[Array], Array]]:
        unit = GregoryHansenUnit(**self.options_for(GregoryHansenUnit))
        lengths = design.lengths if self.surface else table_lengths(design, sources)
        if self.surface:
            curves = {
                n: sources.surface(self.surface, unit, n, design.regressors) for n in set(lengths.tolist())
            }
        else:
            curves = {
                n: [*map(QuantileCurve.of_draws, d.T)] for n, d in unit_draws(unit, design, sources).items()
            }
        return {
            test: normal_scores({n: c[k] for n, c in curves.items()}, lengths)
            for k, test in enumerate(_Breaks._fields)
        }

    def finder(self, design: Design, sources: Sources) -> Finder:
        plans, scorers = self.rules(design).plans(design), self._scorers(design, sources)

        def find(panels: Panels) -> Findings:
            breaks, values = self.search(panels.values, plans), []
            table = {"lags": breaks.adf.order, "bandwidth": breaks.zt.order}
            for test, least in breaks._asdict().items():
                scores = scorers[test](least.value)
                values += pooled(scores)
                table |= {test: least.value, f"{test}_p": ndtr(scores), f"{test}_break": least.date}
            return Findings(np.column_stack(values), table)

        return find

    def remarks(self, rejects: Mapping[str, bool]) -> Remarks:
        return Remarks(
            ("A break date is the last date of the first regime; the shift starts one period later.",)
        )

    def asymptotics(self, design: Design, sources: Sources) -> Asymptotics:
        return normal_limit(self.columns(design))

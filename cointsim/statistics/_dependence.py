"""Pesaran's (2004) CD test of cross-section dependence."""

from collections.abc import Iterator
from itertools import combinations_with_replacement
from typing import Annotated, ClassVar

import numpy as np

from cointsim._core.errors import PanelError
from cointsim._core.jit import kernel
from cointsim._core.lanes import as_lanes
from cointsim._core.options import Help
from cointsim._core.panels import Array, Design, Integers, Panels, by_replication
from cointsim.statistics._base import (
    Asymptotics,
    Column,
    Finder,
    Findings,
    Sources,
    Test,
    Traits,
    normal_limit,
)
from cointsim.statistics.numerics._least_squares import copy, new_work, partial_out
from cointsim.statistics.numerics._rules import TERMS, Rules
from cointsim.statistics.numerics._series import load_static

_FEWEST_SHARED = 4


@kernel
def _residual_kernel(values: Array, spans: Integers, terms: int, out: Array) -> None:
    panels, residuals = as_lanes(values), as_lanes(out)
    work = new_work(terms + values.shape[2], values.shape[3], terms + values.shape[2])
    for group in range(len(panels)):
        for i in range(len(spans)):
            first, stop = spans[i, 0], spans[i, 1]
            rows = load_static(panels[group, i], first, stop, terms, work.series)
            partial_out(work.series, rows, stop - first, work.vector)
            copy(work.series[rows - 1, : stop - first], residuals[group, i, first:])


def unit_residuals(values: Array, spans: Integers, deterministic: str) -> Array:
    """(replications, units, periods) residuals of y on x, with NaN where the series are collinear."""
    out = np.zeros(values[:, :, 0].shape)
    _residual_kernel(values, spans, TERMS[deterministic], out)
    return by_replication(out)


def _overlaps(spans: Integers) -> Iterator[tuple[Integers, Integers, slice]]:
    """Pairs of groups of units with equal spans, and the dates they share."""
    kinds, kind = np.unique(spans, axis=0, return_inverse=True)
    members = [np.flatnonzero(kind == k) for k in range(len(kinds))]
    for a, b in combinations_with_replacement(range(len(kinds)), 2):
        first, stop = max(kinds[a, 0], kinds[b, 0]), min(kinds[a, 1], kinds[b, 1])
        if stop - first >= _FEWEST_SHARED and (a != b or len(members[a]) > 1):
            yield members[a], members[b], slice(first, stop)


def _standardised(residuals: Array) -> Array:
    centred = residuals - residuals.mean(axis=2, keepdims=True)
    return centred / np.sqrt(np.einsum("rit,rit->ri", centred, centred))[:, :, None]


class Cd(Test):
    """Pesaran's (2004) test of cross-section dependence in y, or in the residuals of y on x, unit by unit.

    CD = Σ_{i<j} √T_ij ρ_ij / √(number of pairs), over the pairs that share at least four dates. The
    simulated p-value takes the levels to be random walks. For stationary data use the asymptotic one.
    """

    title: ClassVar[str] = "Pesaran (2004) CD test of cross-section dependence"
    null: ClassVar[str] = "the units are independent"
    alternative: ClassVar[str] = "the units' residuals are correlated on average"
    is_cointegration: ClassVar[bool] = False
    can_be_bootstrapped: ClassVar[bool] = False
    has_robust_p_values: ClassVar[bool] = False
    why_no_bootstrap: ClassVar[str] = (
        "The bootstrap keeps the dependence between units, so it cannot test for it."
    )

    difference: Annotated[bool, Help("Correlate the first differences.")] = False

    @property
    def traits(self) -> Traits:
        return Traits(self.deterministic, unit_columns=())

    def columns(self, design: Design) -> tuple[Column, ...]:
        return (Column("cd", "both"),)

    def rules(self, design: Design) -> Rules:
        return Rules(base_columns=TERMS[self.deterministic] + design.regressors)

    def _spans(self, design: Design) -> Integers:
        return design.span_array() + np.array([int(self.difference), 0])

    def check(self, design: Design) -> None:
        super().check(design)
        if next(_overlaps(self._spans(design)), None) is None:
            raise PanelError(f"The CD test needs two units that share at least {_FEWEST_SHARED} dates.")

    def _by_unit(self, panels: Panels, design: Design) -> tuple[Array, Array, Array]:
        """For each unit, over its partners j: Σ √T_ij ρ_ij, Σ ρ_ij, and their number."""
        values, spans = panels.values, self._spans(design)
        if self.difference:
            values = np.diff(values, axis=3, prepend=0.0)
        residuals = unit_residuals(values, spans, self.deterministic)
        scaled, plain, partners = np.zeros((3, *residuals.shape[:2]))
        for left, right, dates in _overlaps(spans):
            same = left is right
            u = _standardised(residuals[:, left, dates])
            v = u if same else _standardised(residuals[:, right, dates])
            # A correlation with a sum of series is the sum of the correlations: no N × N matrix is needed.
            for units, own, other in [(left, u, v), (right, v, u)][: 1 if same else 2]:
                total = np.einsum("rit,rt->ri", own, other.sum(axis=1)) - same
                scaled[:, units] += np.sqrt(dates.stop - dates.start) * total
                plain[:, units] += total
                partners[:, units] += other.shape[1] - same
        return scaled, plain, partners

    def finder(self, design: Design, sources: Sources) -> Finder:
        def find(panels: Panels) -> Findings:
            scaled, plain, partners = self._by_unit(panels, design)
            cd = scaled.sum(axis=1) / np.sqrt(2 * partners.sum(axis=1))
            return Findings(
                cd[:, None], {"partners": partners, "mean_correlation": plain / np.maximum(partners, 1)}
            )

        return find

    def asymptotics(self, design: Design, sources: Sources) -> Asymptotics:
        return normal_limit(self.columns(design))

"""The Levin–Lin–Chu test."""

from typing import ClassVar

import numpy as np

from cointsim._core.panels import Array, Design, Panels
from cointsim.statistics._base import (
    Asymptotics,
    Column,
    Finder,
    Findings,
    Sources,
    normal_limit,
)
from cointsim.statistics._options import (
    AdfLags,
    Bandwidth,
    LongRun,
)
from cointsim.statistics.unit_roots._adf import COMMON_ROOT, Adf, AdfUnit, Pieces, UnitRootTest, unit_table


def adjusted_t(adf: Adf, mu: Array, sigma: Array) -> Array:
    """t* = (t - N T S μ* se(δ)/σ²)/σ* of Levin, Lin and Chu (2002, equation 12), with μ* and σ* by unit."""
    unit = adf.pieces
    covariation, variation, rows = (
        part.sum(axis=1) for part in (unit.covariation, unit.variation, unit.rows)
    )
    total = np.sum(adf.fit.rss / adf.variance + unit.t**2, axis=1)
    variance = (total - covariation**2 / variation) / rows
    centre = rows * np.mean(mu * unit.scale / unit.rows, axis=1)
    return (covariation - centre) / np.sqrt(variance * np.sum(sigma**2 * unit.variation, axis=1))


def adjustments(null: Pieces) -> tuple[float, float]:
    """The μ* and σ* that give t* mean 0 and variance 1 as N grows, from null draws of one unit."""
    covariation, variation = np.nanmean(null.covariation), np.nanmean(null.variation)
    mu = covariation / np.nanmean(null.scale)
    variance = 1 + (np.nanmean(null.t**2) - covariation**2 / variation) / np.nanmean(null.rows)
    return float(mu), float(np.sqrt(np.nanvar(null.covariation - mu * null.scale) / (variance * variation)))


class Llc(LongRun, AdfLags, UnitRootTest):
    """Levin, Lin and Chu's (2002) panel unit-root test.

    The pooled t ratio's adjustments for bias are simulated at each unit's length and rules.
    """

    title: ClassVar[str] = "Levin–Lin–Chu (2002) panel unit-root test"
    alternative: ClassVar[str] = COMMON_ROOT

    bandwidth: Bandwidth = "cube-root"

    @property
    def _unit(self) -> AdfUnit:
        return super()._unit.model_copy(update={"dof_correction": False})

    def columns(self, design: Design) -> tuple[Column, ...]:
        return (Column("t_star"),)

    def finder(self, design: Design, sources: Sources) -> Finder:
        by_length = {n: adjustments(null) for n, null in self._unit.null_pieces(design, sources).items()}
        mu, sigma = np.transpose([by_length[n] for n in design.lengths])
        fit = self._unit.fitter(design)

        def find(panels: Panels) -> Findings:
            adf = fit(panels)
            return Findings(adjusted_t(adf, mu, sigma)[:, None], unit_table(adf))

        return find

    def asymptotics(self, design: Design, sources: Sources) -> Asymptotics:
        return normal_limit(self.columns(design))

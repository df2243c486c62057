"""The Im–Pesaran–Shin test."""

from typing import ClassVar

import numpy as np

from cointsim._core.panels import Design, Panels
from cointsim.statistics._base import Asymptotics, Column, Finder, Findings, Sources, normal_limit
from cointsim.statistics._options import AdfLags
from cointsim.statistics._pooling import table_lengths
from cointsim.statistics.unit_roots._adf import UnitRootTest, unit_table


class Ips(AdfLags, UnitRootTest):
    """Im, Pesaran and Shin's (2003) panel unit-root test.

    `value` is t-bar, the mean ADF t ratio. `z` is W-t-bar, with moments simulated at each unit's length
    and lag rule.
    """

    title: ClassVar[str] = "Im–Pesaran–Shin (2003) panel unit-root test"

    def columns(self, design: Design) -> tuple[Column, ...]:
        return (Column("t_bar"),)

    def finder(self, design: Design, sources: Sources) -> Finder:
        fit = self._unit.fitter(design)

        def find(panels: Panels) -> Findings:
            adf = fit(panels)
            return Findings(adf.pieces.t.mean(axis=1, keepdims=True), unit_table(adf))

        return find

    def asymptotics(self, design: Design, sources: Sources) -> Asymptotics:
        draws = self._unit.null_pieces(design, sources)
        moments = {n: (np.nanmean(null.t), np.nanvar(null.t)) for n, null in draws.items()}
        mean, variance = np.mean([moments[n] for n in table_lengths(design, sources)], axis=0)
        return normal_limit(self.columns(design), mean, np.sqrt(variance / design.units))

"""Null draws from a panel's own innovations, and from each draw's own in turn.

A panel statistic multiplies by √N any error that its units share, such as the bias of a fitted model. The
second level differs from the first as the first differs from the truth, which measures that error.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from cointsim._core.errors import InputError
from cointsim._core.panels import Array, Design, Panels
from cointsim.dgp._streams import Streams
from cointsim.nulls.robust._model import Model, runs_of_signs
from cointsim.nulls.robust._tuning import Tuning, tune
from cointsim.statistics._base import Evaluator, Statistic, Test

_SECOND = "second level"


@dataclass(frozen=True)
class Scheme:
    """What the draws depend on. Statistics with equal schemes can share them."""

    design: Design
    keeps_drift: bool

    @classmethod
    def of(cls, statistic: Statistic, design: Design) -> "Scheme":
        if not statistic.can_be_bootstrapped:
            raise InputError("Robust p-values keep the dependence between units, so they cannot test for it.")
        if not isinstance(statistic, Test):
            return cls(design, False)
        seen = design if statistic.takes_regressors else Design(design.spans, 0)
        return cls(seen, statistic.traits.deterministic == "trend")

    def source(self, observed: Panels, replication: int = 0) -> "Wild":
        one = observed.one(replication, 1 + self.design.regressors)
        tuning = tune(one.values, self.design)
        return Wild(self, tuning, self.fitted(one, tuning))

    def fitted(self, panels: Panels, tuning: Tuning) -> list[Model]:
        """Of the units, and then of any observed factors, which each stand as a unit of one series."""
        models = [Model.fitted(panels.values, self.design.span_array(), tuning, self.keeps_drift)]
        for k in range(self.design.factors):
            alone = replace(tuning, held=np.zeros((1, 1), np.int64), common=np.ones(1, np.int64))
            levels, spans = panels.factors[:, k, None, None].copy(), np.array([[0, self.design.periods]])
            alone.held[:] = len(np.unique(levels[0, ..., 0])) == 2
            models.append(Model.fitted(levels, spans, alone, self.keeps_drift))
        return models


@dataclass(frozen=True)
class Wild:
    """Every unit and variable takes the same sign at a date, and no date moves."""

    scheme: Scheme
    tuning: Tuning
    models: list[Model]

    @property
    def design(self) -> Design:
        return self.scheme.design

    def draw(self, streams: Streams) -> Panels:
        first = self._resigned(self.models, streams)
        first.derived[_SECOND] = self._resigned(self.scheme.fitted(first, self.tuning), streams)
        return first

    def _resigned(self, models: list[Model], streams: Streams) -> Panels:
        signs = runs_of_signs(streams, self.design.periods, self.tuning.run_length)
        values, *factors = (model.resigned(signs) for model in models)
        return Panels(values, np.concatenate([values[:, 0, :0], *(one[:, 0] for one in factors)], axis=1))


def at_both_levels(evaluate: Evaluator) -> Callable[[Panels], Array]:
    """To (replications, 2, columns) values."""
    return lambda panels: np.stack([evaluate(panels), evaluate(panels.derived[_SECOND])], axis=1)


def corrected(both: Array) -> tuple[Array, Array]:
    """The first level's draws less their bias, and what each draw contributed to that correction."""
    first, gaps = both[:, 0], both[:, 0] - both[:, 1]
    valid = np.isfinite(gaps)
    shift = np.sum(gaps, axis=0, where=valid) / np.maximum(valid.sum(axis=0), 1)
    return first + shift, np.where(valid, gaps - shift, 0.0)

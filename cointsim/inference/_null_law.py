"""The null distribution behind a p-value, and the critical values that come from the same source."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from cointsim._core.errors import PanelError
from cointsim._core.panels import Array, Design, Panels
from cointsim.dgp._draws import replicate_in_parallel
from cointsim.dgp._streams import stream_key
from cointsim.inference._options import Inference
from cointsim.nulls._gaussian import Inputs
from cointsim.nulls.bootstrap._schemes import resamplers
from cointsim.statistics._base import Asymptotics, Column, NoAsymptoticsError, Test
from cointsim.statistics.numerics._counting import critical_value, tail_probability


@dataclass(frozen=True)
class NullLaw:
    columns: tuple[Column, ...]
    draws: Array | None  # None for asymptotic inference
    asymptotics: Asymptotics | None
    why_no_asymptotics: str = ""

    def standardised(self, values: Array) -> tuple[Array, Array]:
        """z and the asymptotic p-value, for one value a column."""
        if self.asymptotics is None:
            return np.full_like(values, np.nan), np.full_like(values, np.nan)
        z, p = self.asymptotics(values[None])
        return z[0], p[0]

    def p_values(self, values: Array) -> tuple[Array, Array]:
        """The p-values and their Monte Carlo standard errors."""
        if self.draws is None:
            return self.standardised(values)[1], np.full_like(values, np.nan)
        p = tail_probability(self.draws.T, [column.tail for column in self.columns])(values[None])[0]
        return p, np.sqrt(p * (1 - p) / np.isfinite(self.draws).sum(axis=0))

    def critical(self, level: float) -> tuple[Array, Array]:
        """Critical values and their standard errors. A two-sided test compares its absolute value."""
        if self.draws is not None:
            pairs = zip(self.draws.T, self.columns, strict=True)
            value, error = np.transpose(
                [critical_value(draws, column.tail, level) for draws, column in pairs]
            )
            return value, error
        # The asymptotic p-value is monotone, so bisection inverts it whatever its form.
        outward = np.array([-1.0 if column.tail == "left" else 1.0 for column in self.columns])
        inside = np.array([0.0 if column.tail == "both" else -1e9 for column in self.columns])
        outside = np.full(len(outward), 1e9)
        for _ in range(90):
            middle = (inside + outside) / 2
            rejects = self.standardised(outward * middle)[1] <= level
            inside, outside = np.where(rejects, inside, middle), np.where(rejects, middle, outside)
        return np.where(inside < 1e8, outward * inside, np.nan), np.full(len(outward), np.nan)

    def critical_values(self, levels: Sequence[float]) -> pd.DataFrame:
        table = {"tail": [column.tail for column in self.columns]}
        for level in levels:
            name, (value, error) = f"cv{100 * level:g}", self.critical(level)
            table |= {name: value, f"{name}_se": error, f"{name}_z": self.standardised(value)[0]}  # type: ignore[dict-item]
        return pd.DataFrame(table, pd.Index([column.name for column in self.columns], name="statistic"))


def null_law(
    test: Test, design: Design, inference: Inference, inputs: Inputs, observed: Panels | None
) -> NullLaw:
    asymptotics, why_not, draws = None, "", None
    try:
        asymptotics = test.asymptotics(design, inputs)
    except NoAsymptoticsError as reason:
        if inference.p_value == "asymptotic":
            raise
        why_not = str(reason)
    if inference.p_value == "simulated":
        draws = inputs.null_draws(test, design, inference.replications, inference.seed)
    elif inference.p_value == "bootstrap" and observed is not None:
        source, key = resamplers(test, observed, design, 1)[0], stream_key(inference.seed, "bootstrap")
        evaluate = test.evaluator(design, inputs)
        draws = replicate_in_parallel(source, evaluate, key, inference.replications, inputs.workers)
    if draws is not None and np.isfinite(draws).mean(axis=0).min() < 0.5:
        raise PanelError(
            f"Most {inference.p_value} draws cannot be tested, so there is no p-value. A series may "
            "change by the same amount in every period, or the panel may be too short for these options."
        )
    return NullLaw(test.columns(design), draws, asymptotics, why_not)

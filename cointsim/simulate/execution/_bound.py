"""A statistic made ready for one design, with the ways from its values to its p-values."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from cointsim._core.panels import Array, Design
from cointsim.nulls._gaussian import Inputs
from cointsim.nulls._joint import (
    UnitLaw,
    WithUnits,
    bonferroni,
    gaussian_draws,
    has_units,
    joint_columns,
    overall_p_value,
)
from cointsim.simulate.summaries._specs import RejectionSpec
from cointsim.statistics._base import Column, Evaluator, NoAsymptoticsError, Statistic
from cointsim.statistics.numerics._counting import tail_probability

PValues = Callable[[Array], Array]


@dataclass(frozen=True)
class Bound:
    statistic: Statistic
    design: Design
    columns: tuple[Column, ...]
    evaluate: Evaluator  # the columns, and then the units' own if `is_joint`
    is_joint: bool
    p_values: dict[str, PValues] = field(default_factory=dict)  # the methods that need only those values

    def counted(self, draws: Array, own: Array | None = None) -> PValues:
        width, statistic = len(self.columns), self.statistic
        each = tail_probability(draws.T[:width], [column.tail for column in self.columns])
        if not self.is_joint:
            return each
        overall, units = (
            overall_p_value(self.columns, draws[:, :width], None if own is None else own[:, :width]),
            None,
        )
        if has_units(statistic):
            by_unit = None if own is None else self._by_unit(own)
            units = UnitLaw.of(statistic.traits.unit_columns, self._by_unit(draws), by_unit)

        def p_values(values: Array) -> Array:
            any_unit = [units.least_adjusted(self._by_unit(values))] if units else []
            return np.column_stack([each(values[:, :width]), overall(values[:, :width]), *any_unit])

        return p_values

    def asymptotic(self, inputs: Inputs) -> PValues:
        width = len(self.columns)
        try:
            standardise = self.statistic.asymptotics(self.design, inputs)
        except NoAsymptoticsError:  # validation lets this through only beside another method
            standardise = None

        def p_values(values: Array) -> Array:
            found = np.full((len(values), width + self.is_joint * len(joint_columns(self.statistic))), np.nan)
            if standardise:
                found[:, :width] = standardise(values[:, :width])[1]
            if self.is_joint:
                found[:, width] = bonferroni(found[:, :width])
            return found

        return p_values

    def reported(self, values: Array, p_values: Array) -> Array:
        """A joint row has no value apart from its p-value."""
        return np.hstack([values[:, : len(self.columns)], p_values[:, len(self.columns) :]])

    def _by_unit(self, values: Array) -> Array:
        return values[:, len(self.columns) :].reshape(len(values), -1, self.design.units)


def bind(
    statistic: Statistic, design: Design, inputs: Inputs, rejection: RejectionSpec | None, seed: int
) -> Bound:
    is_joint, methods = bool(rejection and rejection.joint), rejection.p_values if rejection else ()
    whole = WithUnits(test=statistic) if is_joint and has_units(statistic) else statistic
    bound = Bound(statistic, design, statistic.columns(design), whole.evaluator(design, inputs), is_joint)
    if "asymptotic" in methods:
        bound.p_values["asymptotic"] = bound.asymptotic(inputs)
    if rejection and "simulated" in methods:
        draws = gaussian_draws(whole, inputs, design, rejection.simulated_draws, seed)
        bound.p_values["simulated"] = bound.counted(draws)
    return bound

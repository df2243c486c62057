"""The null draws for one observed panel, of each kind."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from cointsim._core.panels import WIDTH, Array, Design, Panels
from cointsim.dgp._draws import replicate_in_parallel
from cointsim.dgp._streams import stream_key
from cointsim.inference._options import Inference
from cointsim.nulls._gaussian import Inputs
from cointsim.nulls._joint import WithUnits, gaussian_draws, has_units
from cointsim.nulls.bootstrap._schemes import resamplers
from cointsim.nulls.robust._tuning import Tuning
from cointsim.nulls.robust._two_levels import Nulls, Scheme, corrected, null_kinds
from cointsim.statistics._base import Statistic, Test

# The units' own statistics are kept for the first draws only, so that memory does not grow with the rest.
_UNIT_VALUES, _FEWEST_UNIT_DRAWS, _MOST_UNIT_DRAWS = 1_000_000, 125 * WIDTH, 625 * WIDTH


class Drawn(NamedTuple):
    draws: Array
    unit_draws: Array | None
    corrections: Array | None = None
    tuning: Tuning | None = None


def null_draws(test: Test, design: Design, inference: Inference, inputs: Inputs, observed: Panels) -> Drawn:
    key, tunings = stream_key(inference.seed, inference.p_value), []

    def simulated(statistic: Statistic, start: int, count: int) -> Array:
        return gaussian_draws(statistic, inputs, design, count, inference.seed)[start:]

    def bootstrap(statistic: Statistic, start: int, count: int) -> Array:
        source, evaluate = resamplers(test, observed, design, 1)[0], statistic.evaluator(design, inputs)
        return replicate_in_parallel(source, evaluate, key, count, inputs.workers, start, may_show=True)

    def robust(statistic: Statistic, start: int, count: int) -> Array:
        source = Nulls.of(Scheme.of(test, design), observed, null_kinds(statistic, design))
        tunings.append(source.tuning)
        evaluate = source.at_both_levels(statistic.evaluator(design, inputs))
        return replicate_in_parallel(
            source, evaluate, key, count, inputs.workers, start, passes=3, may_show=True
        )

    draw = {"simulated": simulated, "bootstrap": bootstrap, "robust": robust}[inference.p_value]
    draws, units = _with_units(draw, test, design, inference.replications)
    if not tunings:
        return Drawn(draws, units)
    draws, corrections = corrected(draws)
    return Drawn(draws, None if units is None else corrected(units)[0], corrections, tunings[0])


def _with_units(
    draw: Callable[[Statistic, int, int], Array], test: Test, design: Design, count: int
) -> tuple[Array, Array | None]:
    if not has_units(test):
        return draw(test, 0, count), None
    whole, shape = WithUnits(test=test), (len(test.traits.unit_columns), design.units)
    room = WIDTH * (_UNIT_VALUES // (WIDTH * shape[0] * shape[1]))
    wide = draw(whole, 0, min(count, max(room, _FEWEST_UNIT_DRAWS), _MOST_UNIT_DRAWS))
    values, units = np.split(wide, [len(test.columns(design))], axis=-1)
    if len(wide) < count:
        values = np.concatenate([values, draw(test, len(wide), count)])
    return np.ascontiguousarray(values), units.reshape(*units.shape[:-1], *shape)

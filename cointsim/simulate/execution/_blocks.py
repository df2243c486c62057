"""The work of one block: draw panels, evaluate the statistics and their p-values, summarise."""

import json
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cointsim._core.panels import WIDTH, Array, Design, Panels
from cointsim.dgp._base import Process
from cointsim.dgp._draws import batches, replicate
from cointsim.dgp._streams import Words, stream_key
from cointsim.nulls._gaussian import Inputs
from cointsim.nulls.bootstrap._schemes import resamplers, scheme
from cointsim.simulate.config._experiment import Cell
from cointsim.simulate.config._schema import Config
from cointsim.simulate.summaries._summariser import State, Summariser
from cointsim.statistics._base import Evaluator, NoAsymptoticsError, Statistic
from cointsim.statistics.numerics._counting import tail_probability


@dataclass(frozen=True)
class _Bound:
    """A statistic made ready for one design."""

    statistic: Statistic
    evaluate: Evaluator
    tails: list[str]
    p_values: dict[str, Callable[[Array], Array]]  # the methods that need only the statistic's value


@dataclass(frozen=True)
class Job:
    """Everything a worker needs for any block of one cell."""

    process: Process
    key: Words
    seed: int
    bound: list[_Bound]
    summariser: Summariser
    bootstrap_draws: int

    def values(self, first: int, count: int) -> tuple[Array, dict[str, Array]]:
        """(replications, columns) values, and p-values by method."""
        values, bootstrapped = [], []
        with np.errstate(all="ignore"):
            for start, panels in batches(self.process, self.key, self.seed, first, count):
                values.append([part.evaluate(panels) for part in self.bound])
                if self.bootstrap_draws:
                    bootstrapped.append(self._bootstrap(panels, start, values[-1]))
            by_part = [np.concatenate(part)[:count] for part in zip(*values, strict=True)]
            p_values = {
                method: np.hstack(
                    [part.p_values[method](found) for part, found in zip(self.bound, by_part, strict=True)]
                )
                for method in self.bound[0].p_values
            }
        if bootstrapped:
            p_values["bootstrap"] = np.concatenate(bootstrapped)[:count]
        return np.hstack(by_part), p_values

    def block(self, first: int, count: int) -> State:
        return self.summariser.summarise(*self.values(first, count))

    def probe(self) -> Array:
        """The first replications' values and p-values: what this code computes, for a resume to compare."""
        values, p_values = self.values(0, WIDTH)
        return np.hstack([values, *p_values.values()])

    def _bootstrap(self, panels: Panels, start: int, observed: list[Array]) -> Array:
        design, found = self.process.design, [np.empty_like(values) for values in observed]
        sharing: dict[tuple, list[int]] = {}
        for k, part in enumerate(self.bound):
            sharing.setdefault(scheme(part.statistic, design), []).append(k)
        for members in sharing.values():
            parts = [self.bound[k] for k in members]
            tails = [tail for part in parts for tail in part.tails]
            edges = np.cumsum([len(part.tails) for part in parts])[:-1]

            def evaluate(resampled: Panels, parts: list[_Bound] = parts) -> Array:
                return np.hstack([part.evaluate(resampled) for part in parts])

            for row, source in enumerate(resamplers(parts[0].statistic, panels, design)):
                key = stream_key(self.key.tolist(), "bootstrap", start + row)
                draws = replicate(source, evaluate, key, 0, self.bootstrap_draws)
                p = tail_probability(draws.T, tails)(np.hstack([observed[k][row] for k in members])[None])
                for k, own in zip(members, np.split(p[0], edges), strict=True):
                    found[k][row] = own
        return np.hstack(found)


def make_job(config: Config, cell: Cell, inputs: Inputs) -> Job:
    summariser, rejection = Summariser(config.summaries, cell.columns), config.summaries.rejection
    design, methods = cell.process.design, summariser.methods
    bound = []
    for statistic in cell.statistics.values():
        tails: list[str] = [column.tail for column in statistic.columns(design)]
        p_values = {}
        if "asymptotic" in methods:
            p_values["asymptotic"] = _asymptotic(statistic, design, inputs)
        if rejection and "simulated" in methods:
            draws = inputs.null_draws(statistic, design, rejection.simulated_draws, config.seed)
            p_values["simulated"] = tail_probability(draws.T, tails)
        bound.append(_Bound(statistic, statistic.evaluator(design, inputs), tails, p_values))
    # The statistics are not part of the key: cells that differ only in them see the same panels.
    key = stream_key(config.seed, json.dumps(cell.resolved["process"], sort_keys=True))
    resamples = rejection.bootstrap_draws if rejection and "bootstrap" in methods else 0
    return Job(cell.process, key, config.seed, bound, summariser, resamples)


def _asymptotic(statistic: Statistic, design: Design, inputs: Inputs) -> Callable[[Array], Array]:
    try:
        standardise = statistic.asymptotics(design, inputs)
    except NoAsymptoticsError:  # validation lets this through only beside another method
        return lambda values: np.full_like(values, np.nan)
    return lambda values: standardise(values)[1]

"""Independent random walks: the null of every test, and the Brownian motions of the limit tables."""

from functools import cached_property
from typing import Annotated, Self

from pydantic import Field, model_validator

from cointsim._core.jit import kernel, step
from cointsim._core.lanes import LaneArray, as_lanes, splat
from cointsim._core.options import Whole
from cointsim._core.panels import Array, Design, Integers, Panels
from cointsim.dgp._base import Missing, ShockedProcess, filtered, trimmed
from cointsim.dgp._streams import Streams, Words, fill_normal

_CHUNK = 256  # cumulated while it is still in L1


@step
def _fill_walk(words: LaneArray, first: int, stop: int, out: LaneArray) -> None:
    level = splat(0.0)
    for t in range(first):
        out[t] = level
    for t in range(stop, len(out)):
        out[t] = level
    for start in range(first, stop, _CHUNK):
        chunk = out[start : min(start + _CHUNK, stop)]
        fill_normal(words, chunk)
        for t in range(len(chunk)):
            level = chunk[t] = level + chunk[t]


@kernel
def _gaussian_kernel(state: Words, spans: Integers, values: Array, factors: Array) -> None:
    for group in range(len(state)):
        words = as_lanes(state)[group]
        for k in range(factors.shape[1]):
            _fill_walk(words, 0, factors.shape[2], as_lanes(factors)[group, k])
        for i in range(len(spans)):
            for v in range(values.shape[2]):
                _fill_walk(words, spans[i, 0], spans[i, 1], as_lanes(values)[group, i, v])


class RandomWalks(ShockedProcess):
    """y, the regressors and the common factors are independent walks, each starting from zero."""

    regressors: Annotated[Whole, Field(le=40)] = 1
    factors: Annotated[Whole, Field(le=40)] = 0
    missing: Missing = ()

    @classmethod
    def like(cls, design: Design) -> "RandomWalks":
        missing = (
            ()
            if design.is_balanced
            else tuple((first, design.periods - stop) for first, stop in design.spans)
        )
        # Not validated: the limits on a config do not apply to a design that has already been accepted.
        return cls.model_construct(
            units=design.units,
            periods=design.periods,
            regressors=design.regressors,
            factors=design.factors,
            missing=missing,
        )

    @model_validator(mode="after")
    def _spans_fill_the_calendar(self) -> Self:
        firsts, stops = zip(*self.design.spans, strict=True)
        if min(firsts) > 0 or max(stops) < self.periods or min(self.design.lengths) < 2:
            raise ValueError(
                "missing: each unit needs two dates, and some unit the first date and some the last"
            )
        return self

    @cached_property
    def design(self) -> Design:
        return Design(trimmed(self.units, self.periods, self.missing), self.regressors, self.factors)

    def draw(self, streams: Streams) -> Panels:
        if self.innovations == "normal":
            panels = Panels.empty(self.design, streams.groups)
            _gaussian_kernel(streams.state, self.design.span_array(), panels.values, panels.factors)
            return panels
        steps = self.shocks(streams, self.units, 1 + self.regressors, self.periods)
        for i, (first, _) in enumerate(self.design.spans):
            steps[:, i, :, :first] = 0.0
        return Panels(filtered(steps, 1.0), filtered(self.shocks(streams, self.factors, self.periods), 1.0))

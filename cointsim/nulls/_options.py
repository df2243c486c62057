"""The kinds of p-value, and the defaults of their draws."""

from typing import Annotated, Literal

from pydantic import Field

from cointsim._core.options import Count

DEFAULT_SEED = 1
DEFAULT_DRAWS = 4999

Method = Literal["robust", "simulated", "bootstrap", "asymptotic"]
Draws = Annotated[Count, Field(ge=19, le=10_000_000)]

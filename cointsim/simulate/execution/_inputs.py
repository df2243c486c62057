"""What an experiment's statistics read from the experiments that it requires."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import xarray as xr

from cointsim._core.curves import QuantileCurve
from cointsim._core.errors import InputError
from cointsim.nulls._gaussian import Inputs
from cointsim.simulate.store._surface import curves_of
from cointsim.statistics._base import Statistic


@dataclass(frozen=True)
class StoredInputs(Inputs):
    datasets: Mapping[str, xr.Dataset] = field(default_factory=dict)

    def stored(self, name: str) -> xr.Dataset:
        return self.datasets[name]

    def surface(self, name: str, statistic: Statistic, periods: int, regressors: int) -> list[QuantileCurve]:
        try:
            return curves_of(self.stored(name), statistic, periods, regressors)
        except InputError as error:
            raise InputError(f"surface: {error}") from None

"""The options common to tests built on the conditional error-correction regression."""

from typing import Self

from pydantic import model_validator

from cointsim.statistics._base import Test
from cointsim.statistics._options import EcmOrder, LeadOrder, MaxOrder


class EcmTest(Test):
    lags: EcmOrder = "aic"
    leads: LeadOrder = 0
    max_lags: MaxOrder = None

    @model_validator(mode="after")
    def _one_criterion(self) -> Self:
        if {self.lags, self.leads} == {"aic", "bic"}:
            raise ValueError(
                f"lags ({self.lags}) and leads ({self.leads}) are chosen together, by one criterion"
            )
        return self

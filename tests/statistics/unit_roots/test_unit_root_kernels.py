"""The unit-root regressions against other libraries and slow versions."""

import numpy as np
import pytest
import slow
from arch.unitroot import ADF
from arch.unitroot.cointegration import engle_granger
from helpers import KINDS, make, units_of, values_of, walks
from numpy.testing import assert_allclose
from statsmodels.tsa.stattools import adfuller


@pytest.mark.parametrize(("kind", "trend"), [("none", "n"), ("constant", "c"), ("trend", "ct")])
@pytest.mark.parametrize(("lags", "method"), [("aic", "aic"), ("bic", "bic"), ("step-down", "t-stat")])
@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_adf_agrees_with_statsmodels(kind, trend, lags, method):
    y, x, f = walks(3, 80, 0)
    units = units_of(make("ips", deterministic=kind, lags=lags, max_lags=5), y, x, f)
    expected = np.array([tuple(adfuller(series, 5, trend, method))[:3] for series in y.reshape(-1, 80)])
    assert len(set(expected[:, 2])) > 1
    assert_allclose(units["lags"].ravel(), expected[:, 2])
    assert_allclose(units["t"].ravel(), expected[:, 0], 1e-8)


def test_adf_and_engle_granger_agree_with_arch():
    y, x, f = walks(1, 90, 2)
    assert_allclose(
        values_of(make("adf_unit", lags=3), y, x, f)[:, 0], [ADF(s[0], lags=3).stat for s in y], 1e-8
    )
    expected = [engle_granger(y[r, 0], x[r, 0], trend="ct", lags=2).stat for r in range(8)]
    assert_allclose(
        values_of(make("engle_granger_unit", deterministic="trend", lags=2), y, x, f)[:, 0], expected, 1e-8
    )


@pytest.mark.parametrize("kind", KINDS)
def test_harris_tzavalis_is_the_pooled_slope(kind):
    y, x, f = walks(5, 12, 0)
    lagged, current = (
        np.array([slow.residual(s, slow.deterministic(11, kind)) for s in part])
        for part in (y[0, :, :-1], y[0, :, 1:])
    )
    assert_allclose(
        values_of(make("harris_tzavalis", deterministic=kind), y, x, f)[0, 0],
        np.sum(lagged * current) / np.sum(lagged**2),
    )

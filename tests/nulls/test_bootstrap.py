"""Bootstrap panels keep what their scheme promises."""

import numpy as np
import slow
from helpers import as_panels, drawn
from numpy.testing import assert_allclose, assert_array_equal

from cointsim.dgp._catalogue import PROCESSES
from cointsim.nulls.bootstrap._schemes import resamplers
from cointsim.statistics._catalogue import TESTS


def resampled(name, y, x, common, **options):
    panels, design = as_panels(*(np.repeat(part[None], 8, axis=0) for part in (y, x[..., None], common)))
    return drawn(resamplers(TESTS[name](**options), panels, design)[0], 20)


def test_the_sieve_keeps_serial_and_cross_section_dependence_and_drops_the_drift():
    settings = {"units": 2, "periods": 2000, "slope": 0, "ar": 0.5, "factor_loading": 1.0}
    y, x, _ = (part[0] for part in drawn(PROCESSES["triangular"](**settings), 1))
    y = y + np.arange(2000)
    factor = x.mean(axis=0)[:, None]
    new_y, new_x, new_factor = resampled("guw", y, x, factor, factors="observed")
    dy = np.diff(new_y)
    assert_allclose(np.mean(dy[..., 1:] * dy[..., :-1]) / dy.var(), 0.5, atol=0.04)
    assert_allclose(
        np.corrcoef(dy[:, 0].ravel(), dy[:, 1].ravel())[0, 1], np.corrcoef(np.diff(y))[0, 1], atol=0.04
    )
    assert np.corrcoef(np.diff(new_x.mean(axis=1)).ravel(), np.diff(new_factor).ravel())[0, 1] > 0.98
    assert abs(dy.mean()) < 0.02
    assert_array_equal(new_y[:, :, 0], np.tile(y[:, 0], (160, 1)))
    assert_allclose(np.diff(resampled("hidden", y, x, factor[:, :0])[0]).mean(), np.diff(y).mean(), atol=0.02)


def test_westerlunds_scheme_keeps_the_conditional_model_with_its_leads():
    rng = np.random.default_rng(0)
    dx, dy = rng.normal(size=(2, 3000))
    for t in range(1, 2999):
        dy[t] += 0.4 * dy[t - 1] + 0.8 * dx[t + 1] - 0.5 * dx[t] + 0.3 * dx[t - 1]
    y, x, _ = resampled(
        "westerlund", dy.cumsum()[None], dx.cumsum()[None], np.empty((3000, 0)), lags=1, leads=1
    )
    found = np.mean(
        [slow.ecm(y[r, 0], x[r, 0, :, None], None, "none", 1, 1)["b"][2:] for r in range(10)], axis=0
    )
    assert_allclose(found, [0.4, 0.8, -0.5, 0.3], atol=0.05)

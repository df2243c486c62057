"""Response surfaces."""

import math

import numpy as np
import pytest
import xarray as xr
from helpers import command, write_yaml
from numpy.testing import assert_allclose
from scipy import stats

import cointsim
from cointsim.simulate.config._schema import SurfaceSpec
from cointsim.simulate.summaries._surfaces import with_surfaces

CONFIG = {
    "name": "df",
    "replications": 50_000,
    "process": {"name": "random_walks", "regressors": 0},
    "grid": {"periods": [20, 30, 50, 100, 200]},
    "statistics": {"adf_unit": {"lags": 0}},
    "summaries": {"moments": {}, "quantiles": {"count": 399}},
    "surface": {"periods": 2},
}


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    folder = tmp_path_factory.mktemp("surface")
    cointsim.run(CONFIG, folder, progress=False)
    return folder / "stores/df.zarr"


def test_gls_recovers_coefficients_with_honest_errors_and_detects_a_missing_term():
    periods, units = xr.DataArray([20, 40, 80, 160], dims="periods"), xr.DataArray([5, 10, 30], dims="units")
    noise = xr.DataArray(
        np.random.default_rng(0).normal(size=(2000, 4, 3)), dims=("statistic", "periods", "units")
    )
    errors = (0.02 / np.sqrt(units)).broadcast_like(noise)
    truth = -2 + 3 / periods + 40 / periods**2 - 1 / units + 5 / (periods * units)
    data = xr.Dataset(
        {"mean": truth + errors * noise, "mean_se": errors}, {"periods": periods, "units": units}
    )
    fit = with_surfaces(data, SurfaceSpec(periods=2, units=1))
    z = (fit["mean_coefficient"] - np.array([-2, 3, 40, -1, 5])) / fit["mean_coefficient_se"]
    assert_allclose([z.mean("statistic"), z.std("statistic")], [[0] * 5, [1] * 5], atol=0.08)
    assert stats.kstest(fit["mean_fit_p"], "uniform").pvalue > 1e-3
    assert with_surfaces(data, SurfaceSpec(periods=1, units=1))["mean_fit_p"].median() < 0.2


def test_p_values_are_uniform_at_a_length_left_out_of_the_fit(store, tmp_path):
    fresh = {"replications": 5000, "grid": {"periods": [37]}, "summaries": "draws", "surface": None}
    draws = cointsim.run(CONFIG | fresh, tmp_path, progress=False)["draws"].sel(statistic="t").values.ravel()
    with pytest.warns(cointsim.ExtrapolationWarning, match="probabilities from 0.0025"):
        p_values = cointsim.surface(store, statistic="t").p_value(draws, periods=37)
    assert stats.kstest(p_values, "uniform").pvalue > 0.01


def test_the_functions_are_monotone_inverse_to_each_other_and_know_their_range(store):
    surface, levels = cointsim.surface(store, statistic="t"), np.linspace(0.003, 0.997, 3000)
    values = surface.critical_value(levels, periods=60)
    assert (np.diff(values) > 0).all()
    assert_allclose(surface.p_value(values, periods=60), levels)
    with pytest.warns(cointsim.ExtrapolationWarning, match="periods from 20 to 200"):
        assert surface.critical_value(0.05, periods=math.inf) == pytest.approx(
            -2.86154, abs=0.03
        )  # MacKinnon (2010)
    with pytest.raises(cointsim.InputError, match="Say which statistic"):
        cointsim.surface(store)
    with pytest.raises(cointsim.InputError, match="needs a positive periods"):
        surface.p_value(-2)


def test_a_surface_serves_only_the_options_it_was_simulated_with(tmp_path, capsys):
    unit = {"name": "gregory_hansen_unit", "lags": 0, "bandwidth": 0}
    walks = {"name": "random_walks", "regressors": 1}
    first = CONFIG | {"name": "first", "process": walks, "statistics": [unit], "replications": 5000}
    status, output, _ = command(capsys, "run", write_yaml(tmp_path / "first.yaml", first), "--out", tmp_path)
    assert (status, output.split()[1]) == (0, str(tmp_path / "figures/first_residuals.png"))

    def size(lags):
        test = unit | {"name": "gregory_hansen", "lags": lags, "surface": "p"}
        config = {
            "process": walks | {"units": 5, "periods": 40},
            "statistics": [test],
            "summaries": "rejection",
        }
        requires = {"requires": {"p": str(tmp_path / "stores/first.zarr")}, "replications": 2000}
        return cointsim.run(config | requires, tmp_path / str(lags), progress=False)["rejection"]

    assert size(0).sel(statistic="za_normal").item() == pytest.approx(0.05, abs=0.02)
    with pytest.raises(cointsim.InputError, match="only for the options"):
        size(1)

"""Experiments: reproducibility, resuming, precision targets and users' own functions."""

import numba
import numpy as np
import pytest
from helpers import ROOT, assert_identical, command, files_of, study, write_yaml
from numpy.testing import assert_allclose, assert_array_equal

import cointsim
from cointsim.simulate.store import _provenance


def run(config, out, **options):
    return cointsim.run(config, out, progress=False, **options)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return run(study(), tmp_path_factory.mktemp("whole"), workers=1)


def test_any_number_of_workers_gives_the_same_bits(whole, tmp_path):
    assert_identical(run(study(), tmp_path / "two", workers=2), whole)
    assert_identical(run(study(), tmp_path / "five", workers=5), whole)
    assert not np.array_equal(run(study(), tmp_path / "seed", seed=2)["mean"], whole["mean"])


def test_a_top_up_and_a_larger_grid_equal_one_whole_run(whole, tmp_path):
    run(study(grid={"rho": [1], "periods": [40]}), tmp_path, replications=130)
    run(study(), tmp_path, replications=201)
    assert_identical(run(study(), tmp_path), whole)
    assert_identical(run(study(), tmp_path, replications=100), whole)


def test_a_listed_grid_and_another_statistic_see_the_same_panels(whole, tmp_path):
    cells = [{"rho": 0.7, "periods": 40}, {"rho": 1, "periods": 30}]
    statistics = {"pedroni": {"lags": 1}, "kao": None}
    listed = run(study(grid=cells, statistics=statistics, summaries=["moments"]), tmp_path)
    assert listed["periods"].values.tolist() == [40, 30]
    assert_array_equal(
        listed["mean"].sel(cell=0, statistic="pedroni_group_t"),
        whole["mean"].sel(rho=0.7, periods=40, statistic="group_t"),
    )


def test_summaries_agree_with_the_raw_draws(tmp_path):
    found = run(study(summaries=study()["summaries"] | {"draws": True}), tmp_path).sel(
        periods=30, statistic="group_t"
    )
    null, alternative = found["draws"].values
    assert_allclose(found["mean"], [null.mean(), alternative.mean()])
    assert_allclose(found["quantile"].sel(rho=1, probability=0.05), np.quantile(null, 0.05, method="hazen"))
    assert_allclose(
        found["adjusted_power"].values.ravel(),
        [0.05, np.mean(alternative < np.quantile(null, 0.05))],
        atol=0.005,
    )


def test_a_precision_target_stops_each_cell_alike_for_any_workers(tmp_path):
    def config(se):
        target = {"of": "rejection", "se": se, "at_least": 80}
        return study(
            replications=4000,
            precision=target,
            summaries=["rejection"],
            grid={"rho": [1, 0.7], "periods": [30]},
        )

    one = run(config(0.012), tmp_path / "one", workers=1)
    assert one["rejection_se"].max() <= 0.012
    assert 80 < one["replications"][0] < one["replications"][1] < 4000
    run(config(0.03), tmp_path / "four", workers=3)
    assert_identical(run(config(0.012), tmp_path / "four", workers=4), one)
    assert run(config(1e-4), tmp_path / "capped")["replications"].values.ravel().tolist() == [4000, 4000]


def test_a_dependent_experiment_starts_again_when_its_input_changes(tmp_path, capsys):
    config = ROOT / "configs/guw2008/experiments/panel_limit.yaml"
    run(config, tmp_path / "stepwise", replications=8)
    stepwise = run(config, tmp_path / "stepwise", replications=16)
    assert "starts again" in capsys.readouterr().err
    assert len(list((tmp_path / "stepwise/stores").glob("*superseded*"))) == 1
    assert_identical(stepwise, run(config, tmp_path / "direct", replications=16))


def last_value(y, x, scale=1.0):
    return {"y": scale * y[0, -1], "x": x[0, -1, 0]}


@numba.njit
def compiled_last_value(y, x):
    return y[0, -1]


def steps_of(rng, units, periods, spread):
    return rng.normal(0, spread, (units, periods)).cumsum(axis=1), rng.normal(size=(units, periods, 2))


def test_own_statistics_and_processes_get_the_engines_services(tmp_path):
    config = {
        "replications": 2000,
        "process": {"name": steps_of, "periods": 25},
        "grid": {"spread": [1, 2], "scale": [1, 3]},
        "statistics": [last_value, compiled_last_value],
        "summaries": ["moments"],
    }
    found = run(config, tmp_path / "whole")
    last = found.sel(statistic="last_value_y")
    assert (
        abs(last["variance"] - 25 * (last["spread"] * last["scale"]) ** 2) < 4 * last["variance_se"]
    ).all()
    assert_array_equal(found["mean"].sel(statistic="compiled_last_value", scale=3), last["mean"].sel(scale=1))
    run(config, tmp_path / "resumed", replications=700, workers=1)
    assert_identical(run(config, tmp_path / "resumed"), found)


def own_study(function):
    process = {"name": "random_walks", "periods": 20}
    return {"replications": 400, "process": process, "statistics": {"own": function}, "summaries": "moments"}


def test_failed_replications_are_counted_and_not_redrawn(tmp_path, capsys):
    def fragile(y, x):
        if y[0, 0] > 1:
            raise np.linalg.LinAlgError
        return np.nan if y[0, 0] < -1 else y[0, 0]

    found = run(own_study(fragile), tmp_path / "fragile")
    draws = run(own_study(lambda y, x: y[0, 0]) | {"summaries": "draws"}, tmp_path / "all")["draws"].values
    assert (found["valid"].item(), found["failed"].item()) == (
        np.sum(abs(draws) <= 1),
        np.sum(abs(draws) > 1),
    )
    assert "replications failed" in capsys.readouterr().err


def test_a_resume_never_mixes_code_that_computes_different_things(tmp_path, monkeypatch):
    setting = {"scale": 1}

    def scaled(y, x):
        return setting["scale"] * y[0, -1]

    run(own_study(scaled), tmp_path, replications=100)
    before = files_of(tmp_path)
    setting["scale"] = 2  # the same source, other values: only the probe can tell
    for replications in (100, 400):
        with pytest.raises(cointsim.StoreError, match="computes something else"):
            run(own_study(scaled), tmp_path, replications=replications)
    setting["scale"] = 1
    monkeypatch.setattr(_provenance, "KERNEL_REVISION", 10**6)
    with pytest.raises(cointsim.StoreError, match="computes something else"):
        run(own_study(scaled), tmp_path)
    assert files_of(tmp_path) == before


def test_two_configs_may_each_have_a_module_of_the_same_name(tmp_path):
    for value in (1, 2):
        (folder := tmp_path / str(value)).mkdir()
        (folder / "mine.py").write_text(f"def constant(y, x):\n    return {value}\n")
        assert (
            run(write_yaml(folder / "own.yaml", own_study("mine:constant")), folder)["mean"].item() == value
        )


def test_an_error_in_a_users_function_names_its_line(tmp_path, capsys):
    (tmp_path / "faulty.py").write_text(
        "def statistic(y, x):\n    return y[0, 0] if y[0, 0] < 2.5 else y[99]\n"
    )
    config = write_yaml(tmp_path / "own.yaml", own_study("faulty:statistic") | {"replications": 5000})
    status, _, errors = command(capsys, "run", config, "--out", tmp_path)
    assert status == 1
    assert "IndexError at faulty.py, line 2" in errors

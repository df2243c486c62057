"""Experiments: reproducibility, resuming, the store, precision targets and users' own functions."""

import json
import os
import warnings

import numba
import numpy as np
import pytest
import xarray as xr
from helpers import ROOT, assert_identical, command, files_of, study, write_yaml
from numpy.testing import assert_allclose, assert_array_equal

import cointsim
from cointsim.simulate.execution import _engine, _pools
from cointsim.simulate.store import _provenance, _zarr
from cointsim.statistics.limits import _moments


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


def test_a_store_explains_itself_to_plain_xarray(tmp_path):
    returned = run(
        study(grid=[{"rho": 1, "periods": 30}, {"rho": 0.7, "periods": 30}], summaries="moments"), tmp_path
    )
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        opened = xr.open_zarr(tmp_path / "stores/study.zarr").load()
    assert_identical(opened, returned)
    assert "rho" in opened.coords
    assert (opened.attrs["status"], opened.attrs["seed"], opened.attrs["cointsim_format"]) == (
        "complete",
        1,
        1,
    )
    assert json.loads(opened.attrs["config"])["replications"] == 500
    assert json.loads(opened.attrs["versions"])["numba"] == numba.__version__


def test_the_file_count_does_not_grow_with_the_work(tmp_path):
    run(study(), tmp_path / "small", replications=40)
    run(study(grid={"rho": [1, 0.7], "periods": list(range(30, 40))}), tmp_path / "large", replications=1000)
    assert len(files_of(tmp_path / "small")) == len(files_of(tmp_path / "large")) < 60


@pytest.mark.parametrize(
    "change",
    [{"seed": 2}, {"statistics": {"pedroni": {"lags": 2}}}, {"summaries": ["moments"]}, {"block_size": 80},
     {"process": {"name": "triangular", "units": 4}}, {"grid": {"rho": [1], "periods": [30]}}],
)  # fmt: skip
def test_a_different_experiment_is_refused_and_changes_nothing(change, tmp_path):
    run(study(), tmp_path, replications=40)
    before = files_of(tmp_path)
    with pytest.raises(cointsim.StoreError, match="different experiment"):
        run(study(**change), tmp_path)
    assert files_of(tmp_path) == before


def test_a_folder_that_is_not_a_store_is_left_alone(tmp_path):
    (tmp_path / "stores/study.zarr").mkdir(parents=True)
    (tmp_path / "stores/study.zarr/thesis.txt").write_text("mine")
    with pytest.raises(cointsim.StoreError, match="not a cointsim store"):
        run(study(), tmp_path)
    assert (tmp_path / "stores/study.zarr/thesis.txt").read_text() == "mine"


def test_a_write_cut_short_at_any_step_leaves_a_whole_store(tmp_path, monkeypatch):
    small = study(summaries="moments", grid={"periods": [30]})
    old = run(small, tmp_path / "old", replications=40)
    new = run(small | {"grid": {"periods": [30, 40]}}, tmp_path / "new")
    path, replace, seen = tmp_path / "store.zarr", os.replace, []
    _zarr.write_store(path, old, b"old")

    def look_first(source, target):
        dataset, state = _zarr.read_store(path, with_state=True)
        assert_identical(dataset, {b"old": old, b"new": new}[state])
        seen.append(state)
        replace(source, target)

    monkeypatch.setattr(os, "replace", look_first)
    _zarr.write_store(path, new, b"new")
    assert seen == sorted(seen, reverse=True)
    assert min(seen.count(b"old"), seen.count(b"new")) > 5


@pytest.mark.parametrize("array", ["mean", "state/bytes", "replications"])
@pytest.mark.parametrize("harm", ["flip", "truncate", "delete"])
def test_a_damaged_chunk_is_detected(array, harm, tmp_path):
    run(study(), tmp_path, replications=40)
    (chunk,) = (
        path for path in (tmp_path / "stores/study.zarr" / array).iterdir() if path.name != "zarr.json"
    )
    content = chunk.read_bytes()
    chunk.unlink()
    if harm != "delete":
        chunk.write_bytes(content[:9] + (bytes([content[9] ^ 1]) + content[10:] if harm == "flip" else b""))
    elif array == "mean":
        assert xr.open_zarr(tmp_path / "stores/study.zarr")["mean"].isnull().all()
    with pytest.raises(cointsim.StoreError, match="damaged"):
        run(study(), tmp_path)


def test_the_format_1_store_opens_whole(capsys):
    path = ROOT / "tests/stores/format1.zarr"
    dataset, state = _zarr.read_store(path, with_state=True)
    expected = json.loads((ROOT / "tests/stores/format1.json").read_text())
    assert {name: np.nansum(dataset[name].values) for name in dataset.data_vars} == pytest.approx(expected)
    assert [progress.count for progress in _engine.unpack(state).values()] == [100] * 6
    assert cointsim.surface(path, statistic="group_t", rho=1).critical_value(0.05, periods=35) < 0
    assert "complete" in command(capsys, "show", path)[1]


def test_a_later_format_is_refused_by_name(whole, tmp_path):
    _zarr.write_store(tmp_path / "later.zarr", whole.assign_attrs(cointsim_format=99), None)
    with pytest.raises(cointsim.StoreError, match="format 99"):
        _zarr.read_store(tmp_path / "later.zarr")


def test_a_huge_plan_starts_at_once_with_few_blocks_in_flight(tmp_path, monkeypatch):
    submit, result, counts = _pools._LocalPool.submit, _pools._LocalPool.result, {"out": 0, "back": 0}

    def counted_submit(*arguments):
        counts["out"] += 1
        assert counts["out"] - counts["back"] <= 12
        if counts["out"] == 200:
            raise KeyboardInterrupt
        return submit(*arguments)

    def counted_result(*arguments):
        found = result(*arguments)
        counts["back"] += found is not None
        return found

    monkeypatch.setattr(_pools._LocalPool, "submit", counted_submit)
    monkeypatch.setattr(_pools._LocalPool, "result", counted_result)
    with pytest.raises(KeyboardInterrupt):
        run(study(replications=10**11), tmp_path, workers=2)
    stored = xr.open_zarr(tmp_path / "stores/study.zarr")
    assert (stored.attrs["status"], int(stored["replications"].sum())) == ("unfinished", 40 * counts["back"])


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


def test_a_finished_store_says_when_this_version_computes_otherwise(tmp_path, monkeypatch, capsys):
    config = study(summaries={"rejection": {"p_values": ["asymptotic"]}}, replications=40)
    old, before = run(config, tmp_path), files_of(tmp_path)
    monkeypatch.setattr(_provenance, "moments_hash", lambda: "newer")
    run(config, tmp_path)
    assert "another version" not in capsys.readouterr().err
    read = _moments.read_table
    monkeypatch.setattr(_moments, "read_table", lambda *name: {k: 1.01 * v for k, v in read(*name).items()})
    assert_identical(run(config, tmp_path), old)
    assert "another version" in capsys.readouterr().err
    assert files_of(tmp_path) == before


def test_a_state_of_many_chunks_resumes(whole, tmp_path, monkeypatch):
    monkeypatch.setattr(_zarr, "_LONGEST_CHUNK", 5000)
    run(study(), tmp_path, replications=130)
    assert len(list((tmp_path / "stores/study.zarr/state/bytes").iterdir())) > 5
    assert_identical(run(study(), tmp_path), whole)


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

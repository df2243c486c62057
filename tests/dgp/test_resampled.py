"""Panels with a file's texture."""

import numpy as np
import pytest
from helpers import command, drawn, frame, write_yaml
from numpy.testing import assert_allclose

import cointsim
from cointsim.dgp._catalogue import PROCESSES

NAMES = {"y": "y", "x": "x1", "unit": "unit", "time": "year"}


@pytest.fixture
def file(tmp_path):
    frame(3, 30).to_csv(tmp_path / "panel.csv", index=False)
    return tmp_path / "panel.csv"


def changes_and_dates(file, **settings):
    real = np.diff(frame(3, 30)[["y", "x1"]].to_numpy().reshape(3, 30, 2), axis=1)
    y, x, _ = drawn(PROCESSES["resampled"](file=str(file), **NAMES, **settings), 40)
    dates = np.abs(np.diff(x[:, 0])[..., None] - real[0, :, 1]).argmin(axis=2)
    return real, dates, y, x


@pytest.mark.parametrize("block", [1, 5])
def test_all_series_take_the_same_dates_in_blocks_that_wrap_round(file, block):
    real, dates, y, x = changes_and_dates(file, block=block)
    for v, levels in enumerate((y, x)):
        assert_allclose(np.diff(levels).swapaxes(0, 1), real[:, dates, v], atol=1e-9)
    assert np.mean(np.diff(dates) % 29 == 1) == pytest.approx(1 - (1 - 1 / 29) / block, abs=0.015)
    assert np.ptp(np.bincount(dates.ravel())) < 0.35 * dates.size / 29


def test_the_alternative_has_the_stated_root(file):
    real, dates, y, x = changes_and_dates(file, rho=0.8)
    slopes = np.sum(real[..., 0] * real[..., 1], axis=1) / np.sum(real[..., 1] ** 2, axis=1)
    rest, gap = real[..., 0] - slopes[:, None] * real[..., 1], y - slopes[:, None] * x
    rest -= rest.mean(axis=1, keepdims=True)
    assert_allclose((gap[..., 1:] - 0.8 * gap[..., :-1]).swapaxes(0, 1), rest[:, dates], atol=1e-9)


def test_an_unbalanced_file_keeps_its_spans_and_each_units_own_changes(tmp_path):
    data = frame(3, 30).query("unit != 'u1' or year >= 1985")
    data.to_csv(tmp_path / "panel.csv", index=False)
    process = PROCESSES["resampled"](file=str(tmp_path / "panel.csv"), **NAMES)
    assert process.design.spans == ((0, 30), (15, 30), (0, 30))
    own = np.diff(data.query("unit == 'u1'")["y"])
    assert np.abs(np.diff(drawn(process, 2)[0][:, 1, 15:])[..., None] - own).min(axis=2).max() < 1e-9


def config(**process):
    rejection = {
        "p_values": ["robust", "simulated", "asymptotic"],
        "bootstrap_draws": 19,
        "simulated_draws": 99,
        "joint": "units",
    }
    return {
        "name": "mine",
        "process": {"name": "resampled", "file": "panel.csv", **NAMES, **process},
        "statistics": {"kao": {"lags": 0}, "ips": {"lags": 0}},
        "summaries": {"rejection": rejection},
        "replications": 16,
    }


def test_a_study_follows_its_data_and_not_their_place(file, tmp_path, capsys):
    path, out = write_yaml(tmp_path / "mine.yaml", config()), tmp_path / "out"
    found = cointsim.run(path, out, progress=False)
    rows = ["kao_adf", "kao_overall", "kao_any_unit", "ips_t_bar", "ips_overall", "ips_any_unit"]
    assert found["statistic"].values.tolist() == rows
    assert (found["rejection_valid"].sel(p_value=["robust", "simulated"]) == 16).all()
    (tmp_path / "data").mkdir()
    moved = file.rename(tmp_path / "data/panel.csv")
    status, _, errors = command(capsys, "run", path, "--out", out, "--data", moved.parent)
    assert (status, "already complete" in errors) == (0, True)
    frame(3, 30, seed=1).to_csv(moved, index=False)
    status, _, errors = command(capsys, "run", path, "--out", out, "--data", moved.parent)
    assert (status, "different experiment" in errors) == (2, True)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"file": "lost.csv"}, "lost.csv"),
        ({"y": "z"}, "'z'"),
        ({"units": 4}, "only 3"),
        ({"blocks": 2}, "Did you mean 'block'"),
    ],
)
def test_mistakes_are_named(file, tmp_path, change, expected):
    with pytest.raises(cointsim.ConfigError, match=expected):
        cointsim.run(write_yaml(tmp_path / "mine.yaml", config(**change)), tmp_path / "out")


def test_a_layout_is_skipped_without_its_data(tmp_path, capsys):
    status, output, _ = command(capsys, "reproduce", "textures_real", "--out", tmp_path)
    assert (status, "skipped; give --data a folder with oecd_health.csv" in output) == (0, True)

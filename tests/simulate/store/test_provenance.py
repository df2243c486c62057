"""What a store records of its origin, and what may continue it."""

import json
import shutil

import pytest
from compatibility import programs
from helpers import ROOT, assert_identical, files_of, study

import cointsim
from cointsim.simulate.execution import _dispatch, _tasks
from cointsim.simulate.store import _provenance
from cointsim.statistics.limits import _moments


def run(config, out, **options):
    return cointsim.run(config, out, progress=False, **options)


@pytest.mark.parametrize(
    "change",
    [{"seed": 2}, {"statistics": {"pedroni": {"lags": 2}}}, {"summaries": ["moments"]}, {"block_size": 80},
     {"process": {"name": "triangular", "units": 4}}, {"grid": {"rho": [1], "periods": [30]}}],
)  # fmt: skip
def test_a_different_experiment_is_refused_and_changes_nothing(change, begun, tmp_path):
    shutil.copytree(begun, tmp_path, dirs_exist_ok=True)
    before = files_of(tmp_path)
    with pytest.raises(cointsim.StoreError, match="different experiment"):
        run(study(**change), tmp_path)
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


def test_every_kind_of_cpu_is_recorded_and_a_mixture_is_told(begun, tmp_path, monkeypatch, capsys):
    shutil.copytree(begun, tmp_path, dirs_exist_ok=True)
    here = _tasks.cpu_kind()
    assert json.loads(run(study(), tmp_path, replications=40).attrs["cpus"]) == [here]
    for module in (_tasks, _dispatch):
        monkeypatch.setattr(module, "cpu_kind", lambda: "~another")
    assert json.loads(run(study(), tmp_path, replications=80).attrs["cpus"]) == [here, "~another"]
    assert "several kinds of CPU" in capsys.readouterr().err


def test_a_released_store_does_not_claim_this_cpu_for_its_old_blocks(tmp_path):
    shutil.copytree(ROOT / "tests/compatibility/begun_by_0_1_0", tmp_path, dirs_exist_ok=True)
    topped_up = run(programs.STUDY, tmp_path, replications=32)
    assert set(json.loads(topped_up.attrs["cpus"])) == {"unrecorded", _tasks.cpu_kind()}

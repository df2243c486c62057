"""What release 0.1.0 gave, later versions give too. They may add columns and keys, but no rows."""

import json
import shutil
from pathlib import Path

import pytest
from compatibility import programs
from helpers import assert_identical

import cointsim

HERE = Path(__file__).parent
RECORD = json.loads((HERE / "release_0_1_0.json").read_text(encoding="utf-8"))


def assert_kept(old, new, path=()):
    if isinstance(old, dict):
        for key, value in old.items():
            assert key in new, (*path, key)
            assert_kept(value, new[key], (*path, key))
    elif isinstance(old, list):
        assert len(old) == len(new), path
        for place, pair in enumerate(zip(old, new, strict=True)):
            assert_kept(*pair, (*path, place))
    else:  # kinds of CPU differ in the last bits
        assert new == (pytest.approx(old, rel=1e-6, abs=1e-9) if isinstance(old, float) else old), path


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("release")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        programs.write_files()
        yield folder


def test_signatures():
    assert_kept(RECORD["signatures"], programs.signatures())


@pytest.mark.parametrize("k", range(len(programs.CALLS)))
def test_calls(k, files):
    assert_kept(RECORD[f"call {k}"], programs.call(*programs.CALLS[k]))


@pytest.mark.parametrize("k", range(len(programs.LINES)))
def test_command_lines(k, files):
    old, new = RECORD[f"line {k}"], programs.printed_table(programs.LINES[k])
    assert_kept(old, new)
    assert all(list(old[column]) == list(new[column]) for column in old)


@pytest.mark.parametrize("name", programs.CONFIGS)
def test_configs(name, files):
    assert_kept(RECORD[f"config {name}"], programs.experiment(name))


def test_other_functions(files):
    assert_kept(RECORD["other functions"], programs.other_functions())


def test_other_commands(files):
    assert [line for line in programs.COMMANDS if programs.command(line)[0] != 0] == []


def test_a_released_store_is_topped_up_to_the_figures_of_one_whole_run(tmp_path):
    shutil.copytree(HERE / "begun_by_0_1_0", tmp_path / "out")
    as_stored = cointsim.run(programs.STUDY, tmp_path / "out", replications=24, progress=False)
    assert (as_stored["replications"] == 24).all()
    topped_up = cointsim.run(programs.STUDY, tmp_path / "out", progress=False)
    assert topped_up.attrs["created"] == as_stored.attrs["created"]
    assert_kept(RECORD["config study"], programs.estimates(topped_up))
    assert_identical(topped_up, cointsim.run(programs.STUDY, tmp_path / "out", progress=False))

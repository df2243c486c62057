"""Cluster profiles. The tests marked `cluster` start a one-node SLURM on loopback: `make test-cluster`."""

import getpass
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from helpers import (
    COMMAND,
    ROOT,
    assert_identical,
    command,
    process,
    saved_replications,
    study,
    wait_for,
    write_yaml,
)

import cointsim
from cointsim.simulate.execution._profiles import Profile
from cointsim.simulate.store._zarr import read_store

DIRECTIVES = {
    "slurm": "#SBATCH -p normal",
    "pbs": "#PBS -q normal",
    "sge": "#$ -q normal",
    "lsf": "#BSUB -q normal",
}


@pytest.mark.parametrize("kind", DIRECTIVES)
def test_a_dry_run_prints_the_job_script(kind, tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    config = write_yaml(tmp_path / "study.yaml", study(grid={"periods": [30]}, summaries="moments"))
    status, output, _ = command(
        capsys, "run", config, "--dry-run", "--cluster", ROOT / f"configs/clusters/{kind}.yaml"
    )
    assert status == 0
    assert all(
        part in output
        for part in (DIRECTIVES[kind], "tls://", "--tls-cert", "--lifetime 6900s", "--no-dashboard")
    )
    assert list(tmp_path.iterdir()) == [config]


@pytest.mark.parametrize(
    "setting",
    [
        {"queue": "a\nid"},
        {"queue": "a\n"},
        {"account": "$(id)"},
        {"log_directory": "a; id"},
        {"memory": "lots"},
        {"walltime": 3600},
        {"job": 2},
    ],
)
def test_a_profiles_text_cannot_become_a_command(setting, tmp_path, capsys):
    config, profile = (
        write_yaml(tmp_path / "study.yaml", study()),
        write_yaml(tmp_path / "cluster.yaml", {"kind": "slurm"} | setting),
    )
    status, _, errors = command(capsys, "run", config, "--dry-run", "--cluster", profile)
    assert (status, f"cluster.yaml: {next(iter(setting))}" in errors) == (2, True)


def test_an_adaptive_size_follows_the_work_left():
    profile = Profile(kind="slurm", cores=2, adapt={"minimum": 2, "maximum": 9})
    assert [profile.wanted_jobs(seconds) for seconds in (0, 600, 1e6)] == [2, 5, 9]


def test_local_worker_processes_give_the_same_bits(tmp_path):
    ended = process(
        "run",
        write_yaml(tmp_path / "study.yaml", study()),
        "--out",
        tmp_path,
        "--cluster",
        ROOT / "configs/clusters/local.yaml",
    )
    assert ended.returncode == 0, ended.stderr
    assert_identical(
        read_store(tmp_path / "stores/study.zarr")[0], cointsim.run(study(), tmp_path / "threads", workers=1)
    )


def test_a_missing_batch_system_gives_a_message(tmp_path):
    profile = write_yaml(tmp_path / "cluster.yaml", {"kind": "slurm", "host": "127.0.0.1"})
    config = write_yaml(tmp_path / "study.yaml", study())
    ended = process(
        "run", config, "--cluster", profile, cwd=tmp_path, env=os.environ | {"PATH": str(tmp_path)}
    )
    assert (ended.returncode, "sbatch" in ended.stderr, "Traceback" in ended.stderr) == (1, True, False), (
        ended.stderr
    )


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


SLURM_CONF = """
ClusterName=cointsim
SlurmctldHost={node}(127.0.0.1)
SlurmctldPort={controller}
SlurmdPort={daemon}
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser={user}
SlurmdUser={user}
AuthInfo=socket={folder}/munge.socket
StateSaveLocation={folder}/state
SlurmdSpoolDir={folder}/spool
SlurmctldPidFile={folder}/slurmctld.pid
SlurmdPidFile={folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
ReturnToService=2
NodeName={node} NodeAddr=127.0.0.1 CPUs=4 RealMemory=8000
PartitionName=normal Nodes={node} Default=YES State=UP
"""


@pytest.fixture
def slurm(spawn, monkeypatch):
    """Returns a function that lists the states of jobs."""
    for program in ("munged", "mungekey", "slurmctld", "slurmd"):
        assert shutil.which(program), f"{program} is missing: install Debian's slurm-wlm and munge"
    node = socket.gethostname().split(".")[0]
    assert socket.gethostbyname(node).startswith("127."), (
        "SLURM listens on the host name's address, which must be loopback"
    )
    with tempfile.TemporaryDirectory() as folder:  # short, because it holds a Unix socket
        Path(folder).chmod(0o755)
        settings = {
            "node": node,
            "controller": free_port(),
            "daemon": free_port(),
            "user": getpass.getuser(),
            "folder": folder,
        }
        Path(folder, "slurm.conf").write_text(SLURM_CONF.format(**settings))
        monkeypatch.setenv("SLURM_CONF", f"{folder}/slurm.conf")
        subprocess.run(["mungekey", "--create", f"--keyfile={folder}/key"], check=True)
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        files = {"socket": "munge.socket", "key-file": "key", "pid-file": "munge.pid", "seed-file": "seed"}
        daemons = [
            spawn(
                "munged",
                "--foreground",
                *(f"--{key}={folder}/{name}" for key, name in files.items()),
                **quiet,
            )
        ]
        wait_for(Path(folder, "munge.socket").exists, 10)
        daemons += [spawn(program, "-D", **quiet) for program in ("slurmctld", "slurmd")]

        def ask(*arguments):
            return subprocess.run([*arguments, "--noheader"], capture_output=True, text=True).stdout.split()

        wait_for(lambda: ask("sinfo", "--format=%t") == ["idle"], 60)
        yield lambda *more: ask("squeue", "--format=%T", *more)
        subprocess.run(["scancel", f"--user={getpass.getuser()}"], check=False)
        for daemon in reversed(daemons):
            daemon.terminate()
            daemon.wait(30)


def start_on_slurm(spawn, folder, config, **profile):
    settings = {
        "kind": "slurm",
        "host": "127.0.0.1",
        "queue": "normal",
        "memory": "1GB",
        "python": sys.executable,
    } | profile
    files = write_yaml(folder / "study.yaml", config), write_yaml(folder / "slurm.yaml", settings)
    return spawn(*COMMAND, "run", files[0], "--out", folder, "--cluster", files[1], cwd=folder)


@pytest.mark.cluster
def test_slurm_over_tls_gives_the_same_bits_and_closes_its_jobs(slurm, spawn, tmp_path):
    driver = start_on_slurm(spawn, tmp_path, study(replications=20_000), jobs=2)
    errors = driver.communicate(timeout=240)[1]
    assert driver.returncode == 0, errors
    assert_identical(
        read_store(tmp_path / "stores/study.zarr")[0],
        cointsim.run(study(replications=20_000), tmp_path / "here"),
    )
    wait_for(lambda: not slurm(), 30)
    assert len(slurm("--states=all")) == 2
    assert "tls://127.0.0.1" in "".join(path.read_text() for path in tmp_path.glob("slurm-*.out"))
    assert not list(tmp_path.glob("cointsim-keys-*"))


@pytest.mark.cluster
def test_jobs_that_reach_their_wall_time_or_are_cancelled_are_replaced(slurm, spawn, tmp_path):
    store = tmp_path / "stores/study.zarr"
    driver = start_on_slurm(spawn, tmp_path, study(replications=10**9), jobs=1, walltime="00:01:00")
    wait_for(lambda: sorted(slurm("--states=all")) == ["COMPLETED", "RUNNING"], 150)
    before = saved_replications(store)
    wait_for(lambda: saved_replications(store) > before)
    subprocess.run(["scancel", f"--user={getpass.getuser()}"], check=True)
    wait_for(lambda: {"CANCELLED", "RUNNING"} <= set(slurm("--states=all")), 150)
    driver.send_signal(signal.SIGTERM)
    errors = driver.communicate(timeout=60)[1]
    assert (driver.returncode, "to resume" in errors, "Traceback" in errors) == (1, True, False), errors
    wait_for(lambda: not slurm(), 30)


@pytest.mark.cluster
def test_an_adaptive_cluster_grows_and_a_refused_job_is_reported(slurm, spawn, tmp_path):
    driver = start_on_slurm(spawn, tmp_path, study(replications=10**9), adapt={"maximum": 3})
    wait_for(lambda: slurm() == ["RUNNING"] * 3)
    driver.send_signal(signal.SIGTERM)
    driver.communicate(timeout=60)
    refused = start_on_slurm(spawn, tmp_path, study(replications=10**9), queue="absent")
    errors = refused.communicate(timeout=60)[1]
    assert (refused.returncode, "invalid partition" in errors.lower(), "Traceback" in errors) == (
        1,
        True,
        False,
    ), errors

import os
import subprocess
import sys
import time

import pytest
from helpers import study

import cointsim


@pytest.fixture(scope="session")
def begun(tmp_path_factory):
    """A folder with the first block of each cell of `study`. Copy it before changing it."""
    cointsim.run(study(), folder := tmp_path_factory.mktemp("begun"), replications=40, progress=False)
    return folder


@pytest.fixture
def spawn():
    """Starts processes, and makes sure that none outlives the test."""
    started = []

    def start(*arguments, **options):
        options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True} | options
        started.append(subprocess.Popen(list(map(str, arguments)), **options))
        return started[-1]

    yield start
    for process in reversed(started):
        process.kill()
        process.communicate()


@pytest.fixture
def scheduler(spawn, tmp_path):
    """A real Dask scheduler on loopback: its file, its process, and a function that starts a worker."""
    file, dask = tmp_path / "scheduler.json", [sys.executable, "-m", "dask"]
    local = [
        "--host",
        "127.0.0.1",
        "--no-dashboard",
        "--dashboard-address",
        "127.0.0.1:0",
        "--scheduler-file",
        file,
    ]
    quiet = {
        "stdout": subprocess.DEVNULL,
        "stderr": subprocess.DEVNULL,
        "cwd": os.path.dirname(sys.executable),
    }
    process = spawn(*dask, "scheduler", "--port", "0", *local, **quiet)
    deadline = time.monotonic() + 60
    while not file.exists():
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return (
        file,
        process,
        lambda *flags, **more: spawn(
            *dask, "worker", "--nthreads", "1", "--no-nanny", *local, *flags, **quiet | more
        ),
    )

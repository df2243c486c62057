"""What the benchmarks share. Every figure is a ratio of timings made in one run."""

import os
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cointsim

ROOT = Path(__file__).resolve().parents[1]
MOMENT_TABLE = ROOT / "configs/westerlund2005/experiments/limit.yaml"
HASWELL = {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": "+avx2,+fma,+bmi2"}


def in_turn(*works: Callable[[], Any], repeats: int = 5) -> list[float]:
    """The median time of each work, after a call that compiles. Taking turns evens out a busy host."""
    timings = []
    for _ in range(1 + repeats):
        for work in works:
            start = time.perf_counter()
            work()
            timings.append(time.perf_counter() - start)
    return [statistics.median(timings[k :: len(works)][1:]) for k in range(len(works))]


def seconds(work: Callable[[], Any], repeats: int = 5) -> float:
    return in_turn(work, repeats=repeats)[0]


def run_afresh(config: Any, **options: Any) -> Any:
    with tempfile.TemporaryDirectory() as folder:
        return cointsim.run(config, folder, progress=False, **options)


def use_cores(cores: set[int]) -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, cores)


def all_cores() -> set[int]:
    return os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else {0}


def report(name: str, figure: str) -> None:
    print(f"{name:<66} {figure}", flush=True)

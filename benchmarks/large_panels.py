"""How the CPU time of a default test grows with N and with T, on unbalanced panels.

python large_panels.py [DRAWS] [TEST ...]
"""

import os
import sys
import tempfile
import time

import numpy as np
import pandas as pd
from timing import report

import cointsim
from cointsim.statistics._catalogue import TESTS

USUAL, WIDE, LONG = (200, 50), (2000, 50), (200, 500)


def unbalanced(units: int, periods: int) -> pd.DataFrame:
    """Each unit misses up to a quarter of the dates at either end."""
    rng = np.random.default_rng(0)
    y, x = rng.normal(size=(2, units, periods)).cumsum(axis=2)
    early, late = rng.integers(0, periods // 4 + 1, (2, units, 1))
    unit, date = np.indices((units, periods))
    kept = (early <= date) & (date < periods - late)
    return pd.DataFrame({"unit": unit[kept], "time": date[kept], "y": y[kept], "x": x[kept]})


def cpu_seconds(name: str, size: tuple[int, int], draws: int) -> float:
    data, x = unbalanced(*size), ["x"] * TESTS[name].takes_regressors
    with tempfile.TemporaryDirectory() as cache:  # the kernels are in memory, and no null may be read
        os.environ["COINTSIM_CACHE"], began = cache, time.process_time()
        getattr(cointsim, name)(data, "y", *x, unit="unit", time="time", replications=draws, workers=1)
        return time.process_time() - began


if __name__ == "__main__":
    draws = int(sys.argv[1]) if sys.argv[1:] else 499
    for name in sys.argv[2:] or (
        "pedroni",
        "westerlund",
        "guw",
        "kao",
        "variance_ratio",
        "ips",
        "cips",
        "cd",
    ):
        cpu_seconds(name, (10, 50), 19)
        rounds = [[cpu_seconds(name, size, draws) for size in (USUAL, WIDE, LONG)] for _ in range(3)]
        usual, wide, long = np.median(rounds, axis=0)
        report(name, f"{usual:5.1f} s; ten times N {wide / usual:4.1f}x, ten times T {long / usual:4.1f}x")

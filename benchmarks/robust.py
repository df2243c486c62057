"""What a robust test costs beside a simulated one, in CPU time and in memory."""

import itertools
import statistics
import time
import tracemalloc
from typing import Any

from speed import random_panel
from timing import report

import cointsim

SEEDS = itertools.count(time.time_ns())  # a new one each time, so that no null is read from the cache
DATA = random_panel(20, 32)[0]
# With error correction in some units, their adjusted p-values take a third panel for each draw.
COINTEGRATED = DATA.assign(y=DATA["y"].where(DATA["unit"] > 4, DATA["x"] + DATA["y"].diff().fillna(0)))


def cost(test: Any, p_value: str, **options: Any) -> float:
    start = time.process_time()
    test(
        COINTEGRATED,
        "y",
        "x",
        unit="unit",
        time="time",
        p_value=p_value,
        seed=next(SEEDS),
        workers=1,
        **options,
    )
    return time.process_time() - start


def peak_megabytes(replications: int) -> float:
    tracemalloc.start()
    cost(cointsim.kao, "robust", replications=replications)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


if __name__ == "__main__":
    for test in (cointsim.pedroni, cointsim.westerlund, cointsim.kao):
        turns = [[cost(test, kind) for kind in ("robust", "simulated")] for _ in range(8)][1:]
        robust, simulated = map(statistics.median, zip(*turns, strict=True))
        report(
            f"Robust against simulated {test.__name__}, N = 20, T = 32",
            f"{robust / simulated:8.2f}x   ({robust:.2f} s)",
        )
    few, many = peak_megabytes(4999), peak_megabytes(49_999)
    report("Memory of a robust test at ten times the draws", f"{many / few:8.2f}x   ({many:.0f} MB)")

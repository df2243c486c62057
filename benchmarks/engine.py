"""How time and memory scale, and what scheduling and storage cost."""

import json
import subprocess
import sys
import time

from distributed import Client, LocalCluster, get_task_stream
from timing import MOMENT_TABLE, ROOT, report, run_afresh, seconds

from cointsim.simulate.execution._blocks import Job

# Each case runs in its own process, so that the peak is its own. The small run loads the kernels.
MEASURE = """
import json, resource, sys, time
from timing import run_afresh
config, replications = json.loads(sys.argv[1])
run_afresh(config, replications=8)
start = time.perf_counter()
run_afresh(config, replications=replications)
scale = 1e6 if sys.platform == "darwin" else 1e3
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / scale)
"""


def study(units: int = 20, periods: int = 100, **more: object) -> dict:
    return {
        "process": {"name": "random_walks", "units": units, "periods": periods},
        "statistics": {"westerlund": {"lags": 1, "leads": 1, "bandwidth": 3}},
        "summaries": ["moments", "quantiles"],
        "replications": 8,
    } | more


def scaling(title: str, cases: dict[str, tuple]) -> None:
    base = None
    for name, case in cases.items():
        output = subprocess.check_output([sys.executable, "-c", MEASURE, json.dumps(case)], text=True)
        elapsed, megabytes = map(float, output.split())
        base = base or (elapsed, megabytes)
        figures = f"time {elapsed / base[0]:5.1f}x ({elapsed:.1f} s), "
        figures += f"memory {megabytes / base[1]:.2f}x ({megabytes:.0f} MB)"
        report(f"{title}, {name}", figures)


def overhead_on_threads(config: dict, replications: int) -> float:
    """The share of two cores' time that is not spent inside a block."""
    block, inside = Job.block, []

    def timed(*arguments: object) -> object:
        start = time.thread_time()
        found = block(*arguments)
        inside.append(time.thread_time() - start)
        return found

    Job.block, start = timed, time.perf_counter()
    run_afresh(config, replications=replications, workers=2)
    Job.block = block
    return 1 - sum(inside) / (2 * (time.perf_counter() - start))


def overhead_on_dask(client: Client, config: dict, replications: int) -> float:
    run_afresh(config, replications=8000, scheduler=client)
    with get_task_stream(client) as stream:
        start = time.perf_counter()
        run_afresh(config, replications=replications, scheduler=client)
        elapsed = time.perf_counter() - start
    spans = [span for task in stream.data for span in task["startstops"] if span["action"] == "compute"]
    return 1 - sum(span["stop"] - span["start"] for span in spans) / (2 * elapsed)


def blocks_a_second(**where: object) -> float:
    """Blocks so small that the driver is the bottleneck."""
    config, blocks = study(1, 20, block_size=8), 3000
    return blocks / seconds(lambda: run_afresh(config, replications=8 * blocks, **where), 1)


if __name__ == "__main__":
    largest = str(ROOT / "configs/guw2008/experiments/unit_limit.yaml")
    scaling(
        "Moment table",
        {"1e5 draws": (str(MOMENT_TABLE), 10**5), "ten times the draws": (str(MOMENT_TABLE), 10**6)},
    )
    scaling("Quantile table", {"1e5 draws": (largest, 10**5), "ten times the draws": (largest, 10**6)})
    sizes = {"ten times N": (study(units=200), 10**5), "ten times T": (study(periods=1000), 10**5)}
    scaling(
        "Westerlund",
        {"N = 20, T = 100, 1e5 draws": (study(), 10**5), **sizes, "ten times the draws": (study(), 10**6)},
    )
    searching = study(statistics={"westerlund": {"lags": "aic", "leads": "aic"}})
    run_afresh(searching)
    report("Scheduling and storage on two threads", f"{overhead_on_threads(searching, 400_000):8.1%}")
    report("Blocks a second, threads", f"{blocks_a_second(workers=2):8.0f}")
    local = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with (
        LocalCluster(
            n_workers=2, threads_per_worker=1, scheduler_kwargs={"dashboard": False}, **local
        ) as cluster,
        Client(cluster) as client,
    ):
        report(
            "Scheduling and storage on two Dask workers",
            f"{overhead_on_dask(client, searching, 400_000):8.1%}",
        )
        report("Blocks a second, Dask (all on this machine)", f"{blocks_a_second(scheduler=client):8.0f}")

"""The threads of this process."""

import math
import os
import threading
from collections.abc import Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from threadpoolctl import threadpool_limits

_this_thread = threading.local()
_MEMBERSHIP, _HIERARCHY = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")


def local_cores() -> int:
    """The cores that this process may run on, or fewer if a container or a batch system rations them."""
    allowed = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min([allowed, *_rations()])


@cache
def _rations() -> tuple[int, ...]:
    return tuple(_quotas())


def _quotas() -> Iterator[int]:
    """In cores. A control group is also bound by those above it, which Dask's own count overlooks."""
    for folder in _control_groups():
        for names in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):  # versions 2 and 1
            with suppress(OSError, ValueError):  # no such group here, or the word "max"
                quota, period = map(int, " ".join((folder / name).read_text() for name in names).split())
                if quota > 0:
                    yield math.ceil(quota / period)


def _control_groups() -> Iterator[Path]:
    with suppress(OSError, ValueError):
        for line in _MEMBERSHIP.read_text().splitlines():
            _, controllers, group = line.split(":", 2)
            if not controllers or "cpu" in controllers.split(","):
                own = Path(group.lstrip("/"))
                yield from (_HIERARCHY / controllers / part for part in (own, *own.parents))


@contextmanager
def threads(count: int) -> Iterator[ThreadPoolExecutor]:
    """A pool whose work stops at its next batch when the `with` block is left."""
    stop = threading.Event()
    pool = ThreadPoolExecutor(count, "cointsim", setattr, (_this_thread, "stop", stop))
    try:
        with threadpool_limits(1, "blas"):
            yield pool
    finally:
        stop.set()
        pool.shutdown(wait=False, cancel_futures=True)


def stop_if_asked() -> None:
    """Long work calls this between its batches."""
    if getattr(_this_thread, "stop", None) and _this_thread.stop.is_set():
        raise CancelledError

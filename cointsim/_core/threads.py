"""The threads of this process."""

import os
import threading
from collections.abc import Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager

from threadpoolctl import threadpool_limits

_this_thread = threading.local()


def local_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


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

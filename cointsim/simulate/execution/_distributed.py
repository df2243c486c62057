"""Blocks on Dask workers."""

import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import cloudpickle
from distributed import Client, KilledWorker
from threadpoolctl import threadpool_limits

from cointsim._core.errors import InputError, RunError, tell
from cointsim._core.resources import source_hash
from cointsim.simulate.execution._blocks import Job
from cointsim.simulate.execution._clusters import load_profile, running_cluster
from cointsim.simulate.summaries._summariser import State

_SCHEDULER_WAIT, _CONNECT_WAIT = 60.0, 10.0
_LOOK_EVERY, _REMIND_EVERY = 1.0, 60.0
_RESUBMISSIONS = 3


@cache
def _use_one_blas_thread() -> None:
    threadpool_limits(1, "blas")


def _unpack_job(packed: bytes, driver_hash: str) -> Job:
    if source_hash() != driver_hash:
        raise RunError(
            "A worker has different cointsim kernels from this driver. Install the same version on both."
        )
    _use_one_blas_thread()
    try:
        return cloudpickle.loads(packed)
    except ImportError as error:
        raise RunError(
            f"A worker cannot load your function: {error}. Install that module on the workers."
        ) from None


def _run_block(job: Job, first: int, count: int) -> State:
    return job.block(first, count)


@dataclass
class _Handle:
    task: tuple[Job, int, int]
    future: Any
    attempts: int = 0

    def cancel(self) -> None:
        self.future.release()


class DaskPool:
    """Dask computes a lost block again by itself. This adds more retries, and a time limit."""

    def __init__(self, client: Client, wait: float, resize: Callable[[float], None]) -> None:
        self._client, self._wait, self._resize = client, wait, resize
        self._shipped: tuple[Job, Any] | None = None
        self._looked = self._had_workers = self._reminded = time.monotonic()
        self.threads = sum(client.nthreads().values())

    def _future(self, job: Job, first: int, count: int) -> Any:
        if self._shipped is None or self._shipped[0] is not job:
            try:
                packed = cloudpickle.dumps(job)
            except Exception as error:
                raise RunError(f"Your function cannot be sent to the workers: {error}") from None
            # As a task, not scattered data, so that the scheduler can make it again when a worker dies.
            self._shipped = job, self._client.submit(_unpack_job, packed, source_hash(), pure=False)
        return self._client.submit(_run_block, self._shipped[1], first, count, pure=False)

    def submit(self, job: Job, first: int, count: int) -> _Handle:
        self._check_connection()
        return _Handle((job, first, count), self._future(job, first, count))

    def result(self, handle: _Handle, seconds_left: float) -> State | None:
        try:
            if time.monotonic() - self._looked > _LOOK_EVERY:
                self._look_around(seconds_left)
            return handle.future.result(timeout=0.25)
        except TimeoutError:
            return None
        except (KilledWorker, CancelledError, OSError) as error:
            self._check_connection()
            handle.attempts += 1
            if handle.attempts > _RESUBMISSIONS:
                raise RunError(
                    f"One block was lost repeatedly ({type(error).__name__}). Its workers may be running "
                    "out of memory or wall time, or may not have cointsim installed."
                ) from None
            self._shipped = None
            handle.future = self._future(*handle.task)
            return None

    def _check_connection(self) -> None:
        if self._client.status != "running":
            raise RunError("The connection to the scheduler was lost.")

    def _look_around(self, seconds_left: float) -> None:
        self._check_connection()
        self._looked = now = time.monotonic()
        self.threads = sum(
            self._client.sync(self._client.scheduler.ncores, callback_timeout=_CONNECT_WAIT).values()
        )
        self._resize(seconds_left * max(self.threads, 1))
        if self.threads:
            self._had_workers = self._reminded = now
        elif now - self._had_workers > self._wait:
            raise RunError(
                f"The scheduler has had no workers for {self._wait:.0f} s. Start some, or raise --wait."
            )
        elif now - self._reminded > min(_REMIND_EVERY, self._wait / 4):
            self._reminded = now
            tell("Waiting for workers.")


def _connect(scheduler: Any, wait: float | None) -> Client:
    address, patience = str(scheduler), min(wait or _CONNECT_WAIT, _CONNECT_WAIT)
    is_file = address.endswith(".json")
    deadline = time.monotonic() + (wait or _CONNECT_WAIT)
    while is_file and not Path(address).exists():  # Dask would wait for it for ever
        if time.monotonic() > deadline:
            raise RunError(f"The scheduler file {address} did not appear.")
        time.sleep(0.2)
    try:
        return Client(
            **{"scheduler_file" if is_file else "address": address}, timeout=patience, set_as_default=False
        )
    except (ValueError, TypeError) as error:
        raise InputError(f"scheduler: cannot use '{address}': {error}") from None
    except (OSError, RuntimeError):
        raise RunError(f"No Dask scheduler answered at {address} within {patience:.0f} s.") from None


@contextmanager
def dask_pool(scheduler: Any, cluster: Any, wait: float | None) -> Iterator[DaskPool]:
    with ExitStack() as stack:
        if isinstance(scheduler, Client):
            yield DaskPool(scheduler, wait or _SCHEDULER_WAIT, lambda seconds: None)
            return
        # Lost workers are routine here, and real failures are raised. Dask gives these their own levels.
        for logger in map(logging.getLogger, ("distributed", "distributed.client")):
            stack.callback(logger.setLevel, logger.level)
            logger.setLevel(logging.CRITICAL)
        if cluster is None:
            client, resize = _connect(scheduler, wait), lambda seconds: None
        else:
            profile = load_profile(Path(cluster))
            started, resize = stack.enter_context(running_cluster(profile))
            client, wait = Client(started, set_as_default=False), wait or profile.wait
        try:
            yield DaskPool(client, wait or _SCHEDULER_WAIT, resize)
        finally:
            with suppress(Exception):
                client.close(timeout=5)

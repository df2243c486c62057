"""Where blocks run: threads of this process, or the workers of a Dask cluster."""

import concurrent.futures
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from os import PathLike
from typing import Annotated, Any, Protocol, Self

from pydantic import Field, model_validator

from cointsim._core.options import Count, Options, Real
from cointsim._core.threads import local_cores, threads
from cointsim.simulate.execution._blocks import Job
from cointsim.simulate.summaries._summariser import State


class Where(Options):
    workers: Annotated[Count, Field(le=4096)] | None = None
    scheduler: Any = None  # an address, a scheduler file or a distributed.Client
    cluster: str | PathLike | None = None
    wait: Annotated[Real, Field(gt=0)] | None = None  # seconds without a worker before giving up

    @model_validator(mode="after")
    def _one_place(self) -> Self:
        if sum(given is not None for given in (self.workers, self.scheduler, self.cluster)) > 1:
            raise ValueError("give only one of workers, scheduler and cluster")
        return self


class Pool(Protocol):
    @property
    def threads(self) -> int: ...

    def submit(self, job: Job, first: int, count: int) -> Any:
        """Start a block. The handle has a `cancel` method."""

    def result(self, handle: Any, seconds_left: float) -> State | None:
        """The block's summary, or None if it is not ready within a moment."""


@dataclass(frozen=True)
class _LocalPool:
    """The kernels release the GIL, so threads use every core with no scheduler to start or talk to."""

    executor: concurrent.futures.Executor
    threads: int

    def submit(self, job: Job, first: int, count: int) -> Any:
        return self.executor.submit(job.block, first, count)

    def result(self, handle: Any, seconds_left: float) -> State | None:
        return handle.result() if concurrent.futures.wait([handle], 0.2).done else None


@contextmanager
def open_pool(where: Where) -> Iterator[Pool]:
    if where.scheduler is None and where.cluster is None:
        count = where.workers or local_cores()
        with threads(count) as executor:
            yield _LocalPool(executor, count)
    else:
        from cointsim.simulate.execution._distributed import dask_pool  # importing distributed takes a second

        with dask_pool(where.scheduler, where.cluster, where.wait) as pool:
            yield pool

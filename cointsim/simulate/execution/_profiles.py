"""The keys of a cluster profile."""

import math
import sys
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from cointsim._core.errors import located
from cointsim._core.options import Count, Options, Real, parse
from cointsim.simulate.config._yaml import read_yaml

LOOPBACK = "127.0.0.1"
_SECONDS_A_JOB = 60  # an adaptive cluster asks for a job for each minute of work left on that job's cores

# These reach a job script unquoted, so they may hold nothing that a shell or a scheduler would act on.
Word = Annotated[str, Field(pattern=r"^[A-Za-z0-9_./][A-Za-z0-9_.,:/@=+-]*$")]
Line = Annotated[str, Field(pattern=r"^[^\r\n]*$")]


class Adaptive(Options):
    minimum: Count = 1
    maximum: Count

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.minimum > self.maximum:
            raise ValueError("minimum is above maximum")
        return self


class Profile(Options):
    kind: Literal["slurm", "pbs", "sge", "lsf", "local"]
    jobs: Count = 1
    adapt: Adaptive | None = None
    cores: Count = 1
    memory: Annotated[str, Field(pattern=r"^[0-9]+(\.[0-9]+)? ?[KMGT]i?B$")] = "2GB"
    walltime: Annotated[str, Field(pattern=r"^[0-9]{1,4}:[0-5][0-9]:[0-5][0-9]$")] = "01:00:00"
    queue: Word | None = None
    account: Word | None = None
    host: Word | None = None
    interface: Word | None = None
    log_directory: Word | None = None
    parallel_environment: Word = "smp"  # how SGE is asked for several cores on one node
    memory_resource: Word = "mem_free"  # and for memory
    python: Line = sys.executable
    directives: tuple[Line, ...] = ()  # further lines for the batch system
    prologue: tuple[Line, ...] = ()  # shell commands, run before the worker starts
    tls: bool = True
    dashboard: Annotated[Count, Field(le=65535)] | None = None  # a port, served on loopback only
    wait: Annotated[Real, Field(gt=0)] | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.adapt and "jobs" in self.model_fields_set:
            raise ValueError("give jobs for a fixed size or adapt for an adaptive one, not both")
        if self.host and self.interface:
            raise ValueError("give host or interface, not both")
        for key in self.model_fields_set & {"parallel_environment", "memory_resource"}:
            if self.kind != "sge":
                raise ValueError(f"{key} is for the kind sge only")
        if self.seconds < 60:
            raise ValueError("walltime must be at least a minute")
        return self

    @property
    def seconds(self) -> int:
        hours, minutes, seconds = map(int, self.walltime.split(":"))
        return 3600 * hours + 60 * minutes + seconds

    def wanted_jobs(self, core_seconds: float) -> int:
        if self.adapt is None:
            return self.jobs
        return min(
            max(math.ceil(core_seconds / (self.cores * _SECONDS_A_JOB)), self.adapt.minimum),
            self.adapt.maximum,
        )


def load_profile(path: Path) -> Profile:
    with located(str(path)):
        return parse(Profile, read_yaml(path))

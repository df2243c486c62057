"""Cluster profiles: starting, sizing and closing the jobs of a batch system."""

import math
import shlex
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from cointsim._core.errors import ConfigError, RunError, located, tell
from cointsim._core.options import Count, Options, Real, parse
from cointsim.simulate.config._yaml import read_yaml

_LOOPBACK = "127.0.0.1"
_ROLES = ("client", "scheduler", "worker")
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
    python: Line = sys.executable
    directives: tuple[Line, ...] = ()  # further lines for the batch system
    prologue: tuple[Line, ...] = ()  # shell commands, run before the worker starts
    tls: bool = True
    dashboard: Annotated[Count, Field(le=65535)] | None = None  # a port, served on loopback only
    wait: Annotated[Real, Field(gt=0)] = 3600

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.adapt and "jobs" in self.model_fields_set:
            raise ValueError("give jobs for a fixed size or adapt for an adaptive one, not both")
        if self.host and self.interface:
            raise ValueError("give host or interface, not both")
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


def _jobqueue_class(profile: Profile) -> Any:
    try:
        import dask_jobqueue
    except ImportError:
        raise ConfigError("A batch system needs the extra 'hpc': install cointsim[hpc].") from None
    return getattr(dask_jobqueue, f"{profile.kind.upper()}Cluster")


def _job_options(profile: Profile) -> dict[str, Any]:
    # Workers retire shortly before the wall time, at scattered moments, and are then replaced.
    margin = min(max(profile.seconds // 10, 15), 300)
    extra = ["--lifetime", f"{profile.seconds - margin}s", "--lifetime-stagger", f"{margin // 3}s"]
    extra += ["--no-dashboard", "--dashboard-address", f"{_LOOPBACK}:0"]
    if profile.host == _LOOPBACK:
        extra += ["--host", _LOOPBACK]
    account = "project" if profile.kind in ("sge", "lsf") else "account"
    options = {
        "cores": profile.cores,
        "processes": 1,
        "memory": profile.memory,
        "walltime": profile.walltime.rpartition(":")[0] if profile.kind == "lsf" else profile.walltime,
        "queue": profile.queue,
        account: profile.account,
        "job_name": "cointsim",
        "nanny": False,
        "python": shlex.quote(profile.python),
        "interface": profile.interface,
        "log_directory": profile.log_directory,
        "job_extra_directives": list(profile.directives),
        "job_script_prologue": list(profile.prologue),
        "worker_extra_args": extra,
    }
    # Dask asks the batch system's own tools which variant it is, unless told.
    return options | ({"use_stdin": True} if profile.kind == "lsf" else {})


def job_script(profile: Profile) -> str:
    """The script that each job would run. Nothing is started."""
    if profile.kind == "local":
        return f"# No job script: {profile.wanted_jobs(0)} worker processes on this machine."
    options, protocol = _job_options(profile), "tls" if profile.tls else "tcp"
    if profile.tls:
        options["worker_extra_args"] += [
            part for name in ("ca-file", "cert", "key") for part in (f"--tls-{name}", "FILE")
        ]
    if directory := options.pop("log_directory"):  # Dask would create it
        tell(f"Job logs will go to {directory}.")
    return (
        _jobqueue_class(profile)
        .job_cls(f"{protocol}://SCHEDULER:PORT", name="worker", **options)
        .job_script()
    )


def _security(folder: Path) -> Any:
    """A key and certificate for this run alone, as files that the jobs can read."""
    from distributed import Security

    made, key, certificate = Security.temporary(), folder / "key.pem", folder / "certificate.pem"
    key.write_text(made.tls_worker_key)
    certificate.write_text(made.tls_worker_cert)
    files = {f"tls_{role}_key": str(key) for role in _ROLES} | {
        f"tls_{role}_cert": str(certificate) for role in _ROLES
    }
    return Security(require_encryption=True, tls_ca_file=str(certificate), **files)


def _start(profile: Profile, keys: Path) -> Any:
    web = {"dashboard_address": f"{_LOOPBACK}:{profile.dashboard or 0}"}
    if profile.kind == "local":
        from distributed import LocalCluster

        return LocalCluster(
            n_workers=0,
            threads_per_worker=profile.cores,
            memory_limit=profile.memory,
            host=_LOOPBACK,
            silence_logs=50,
            worker_dashboard_address=f"{_LOOPBACK}:0",
            scheduler_kwargs={"dashboard": bool(profile.dashboard)},
            **web,
        )
    return _jobqueue_class(profile)(
        security=_security(keys) if profile.tls else None,
        protocol="tls://" if profile.tls else "tcp://",
        silence_logs=50,
        scheduler_options=web
        | {"dashboard": bool(profile.dashboard)}
        | ({"host": profile.host} if profile.host else {}),
        **_job_options(profile),
    )


@contextmanager
def running_cluster(profile: Profile) -> Iterator[tuple[Any, Callable[[float], None]]]:
    """The cluster, and a function that sizes it for the core-seconds of work left. Its jobs end on exit."""
    # Workers read their TLS keys from here, so it must be shared with the nodes. Only its owner can open it.
    with tempfile.TemporaryDirectory(
        prefix="cointsim-keys-", dir=None if profile.kind == "local" else "."
    ) as keys:
        try:
            cluster = _start(profile, Path(keys).resolve())
        except ConfigError:
            raise
        except (OSError, RuntimeError, ValueError, ImportError) as error:
            raise RunError(f"The cluster's scheduler cannot start: {error.__cause__ or error}") from None
        size = 0

        def resize(core_seconds: float) -> None:
            # Never below the size reached: a job that has left the queue is worth more than it costs.
            nonlocal size
            size = max(size, profile.wanted_jobs(core_seconds))
            try:
                cluster.sync(_scale, cluster, size)
            except (OSError, RuntimeError) as error:
                raise RunError(
                    f"The batch system did not accept a job: {str(error).strip()[-400:]}"
                ) from None

        try:
            resize(0)
            yield cluster, resize
        finally:
            with suppress(Exception):
                cluster.close()


async def _scale(cluster: Any, jobs: int) -> None:
    """Bring the cluster to this size, which also replaces jobs that have ended, and surface any failure."""
    while len(cluster.worker_spec) < jobs:
        cluster.worker_spec.update(cluster.new_worker_spec())
    await cluster._correct_state()

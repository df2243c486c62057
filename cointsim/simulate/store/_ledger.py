"""How far each cell has come, and that progress as a dataset and as bytes."""

import io
import json
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from cointsim._core.panels import Array
from cointsim.simulate.config._experiment import Cell, Experiment
from cointsim.simulate.summaries._summariser import VARIABLES, State, Summariser, merge


@dataclass(frozen=True, eq=False)
class Progress:
    """A cell's merged whole blocks, and apart from them a last, short one.

    A top-up computes the short block again in full, so that blocks are always merged the same way.
    """

    whole: State = field(default_factory=dict)
    short: State = field(default_factory=dict)
    probe: Array | None = None

    @property
    def resume_at(self) -> int:
        return int(self.whole.get("count", 0))

    @property
    def count(self) -> int:
        return self.resume_at + int(self.short.get("count", 0))

    @cached_property
    def state(self) -> State:
        return merge(self.whole, self.short)

    def packed(self) -> bytes:
        buffer = io.BytesIO()
        arrays = {
            f"{part}/{key}": array
            for part in ("whole", "short")
            for key, array in getattr(self, part).items()
        }
        np.savez(buffer, probe=np.asarray(self.probe), **arrays)  # type: ignore[arg-type]
        return buffer.getvalue()

    @classmethod
    def unpack(cls, packed: bytes) -> "Progress":
        with np.load(io.BytesIO(packed), allow_pickle=False) as arrays:
            whole, short = (
                {key.removeprefix(part): arrays[key] for key in arrays if key.startswith(part)}
                for part in ("whole/", "short/")
            )
            return cls(whole, short, arrays["probe"])


def pack(progress: dict[str, Progress]) -> bytearray:
    """One line of JSON, {cell identity: length}, then each cell's .npz archive."""
    state = bytearray()  # grown in place, because a large grid's state is hundreds of megabytes
    lengths = {}
    for identity, cell in progress.items():
        if cell.count:
            state += (packed := cell.packed())
            lengths[identity] = len(packed)
    state[:0] = json.dumps(lengths).encode() + b"\n"
    return state


def unpack(state: bytes) -> dict[str, Progress]:
    buffer = io.BytesIO(state)
    return {
        identity: Progress.unpack(buffer.read(length))
        for identity, length in json.loads(buffer.readline()).items()
    }


class Ledger:
    """The progress of every cell. Estimates are computed again only for cells that have moved."""

    def __init__(self, experiment: Experiment, stored: dict[str, Progress]) -> None:
        self.experiment = experiment
        self.progress = {cell.identity: stored.get(cell.identity, Progress()) for cell in experiment.cells}
        shapes = dict.fromkeys(cell.columns for cell in experiment.cells)
        self._summarisers = {columns: Summariser(experiment.config.summaries, columns) for columns in shapes}
        self._estimates: dict[str, tuple[Progress, dict[str, Array]]] = {}

    def add(self, cell: Cell, block: State, probe: Array) -> None:
        whole = self.progress[cell.identity].whole
        is_whole = block["count"] == cell.block_size
        self.progress[cell.identity] = (
            Progress(merge(whole, block), {}, probe) if is_whole else Progress(whole, block, probe)
        )

    def estimates(self, cell: Cell) -> dict[str, Array]:
        progress = self.progress[cell.identity]
        if self._estimates.get(cell.identity, [None])[0] is not progress:
            self._estimates[cell.identity] = (
                progress,
                self._summarisers[cell.columns].estimates(progress.state),
            )
        return self._estimates[cell.identity][1]

    def is_precise(self, cell: Cell) -> bool:
        target, count = self.experiment.config.precision, self.progress[cell.identity].count
        if target is None or count < target.at_least:
            return False
        errors = self.estimates(cell)[f"{target.of}_se"]
        # A rate of exactly 0 or 1 has an estimated error of zero, but is known only to about 1/n.
        least = 1 / count if target.of == "rejection" else 0.0
        return bool(np.isfinite(errors).any() and max(np.nanmax(errors), least) <= target.se)

    def is_done(self, cell: Cell) -> bool:
        progress = self.progress[cell.identity]
        # A target is met only at the end of a whole block, as it would be under a higher cap.
        return progress.count >= self.experiment.config.replications or (
            not progress.short and self.is_precise(cell)
        )

    def dataset(self) -> xr.Dataset:
        axes, cells = self.experiment.axes, self.experiment.cells
        grid, labels = {axis.name: axis.labels for axis in axes}, self._row_labels()
        trailing = self._trailing_labels()
        places = {
            columns: tuple(
                np.array([found.index(dict(row.case, statistic=row.name)[dim]) for row in summariser.rows])
                for dim, found in labels.items()
            )
            for columns, summariser in self._summarisers.items()
        }
        shape = tuple(map(len, (grid | labels).values()))
        arrays = {name: np.full(shape, np.nan) for name in ("valid", "failed")}
        dims: dict[str, tuple[str, ...]] = dict.fromkeys(arrays, ())
        by_position = {cell.position: cell for cell in cells}
        for cell in (cell for cell in cells if self.progress[cell.identity].count):
            for name, values in (self.estimates(cell) | self._power(cell, by_position)).items():
                if name not in arrays:
                    dims[name] = VARIABLES[name.removesuffix("_se")]
                    arrays[name] = np.full(shape + tuple(len(trailing[dim]) for dim in dims[name]), np.nan)
                index: Any = (*cell.position, *places[cell.columns], *map(slice, values.shape[1:]))
                arrays[name][index] = values
        variables: dict[str, Any] = {name: ([*grid, *labels, *dims[name]], arrays[name]) for name in arrays}
        counts = np.array([self.progress[cell.identity].count for cell in cells], dtype=np.int64)
        variables["replications"] = list(grid), counts.reshape(shape[: len(grid)])
        coords: dict[str, Any] = (
            grid | labels | {dim: trailing[dim] for used in dims.values() for dim in used}
        )
        for axis in axes:
            for key, linked in axis.companions().items():
                if key not in coords and key not in variables:
                    coords[key] = axis.name, linked
        return xr.Dataset(variables, coords)

    def _row_labels(self) -> dict[str, list[Any]]:
        labels: dict[str, dict[Any, None]] = {}
        for summariser in self._summarisers.values():
            for row in summariser.rows:
                for dim, label in (*row.case, ("statistic", row.name)):
                    labels.setdefault(dim, {})[label] = None
        return {dim: list(found) for dim, found in labels.items()}

    def _trailing_labels(self) -> dict[str, Any]:
        summariser = next(iter(self._summarisers.values()))
        return {
            "other": summariser.joint_names,
            "probability": summariser.spec.quantiles.points if summariser.spec.quantiles else [],
            "p_value": summariser.methods,
            "level": summariser.levels,
            "replication": range(max(progress.count for progress in self.progress.values())),
        }

    def _power(self, cell: Cell, by_position: dict[tuple[int, ...], Cell]) -> dict[str, Array]:
        if self.experiment.config.summaries.adjusted_power is None:
            return {}
        null = by_position[self.experiment.null_position(cell)]
        own_state, null_state = self.progress[cell.identity].state, self.progress[null.identity].state
        if not null_state:
            return {}
        return self._summarisers[cell.columns].adjusted_power(
            own_state, self._summarisers[null.columns], null_state
        )

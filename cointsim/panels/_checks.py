"""Refusing series that no test can use: constant, collinear or vanishingly small ones."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from cointsim._core.errors import PanelError
from cointsim.panels._limits import MIN_MAGNITUDE

# The relative error that a few arithmetic operations leave in a stored value.
_ROUNDING = 4 * np.finfo(np.float64).eps
# Below this singular value, a moment matrix is singular in double precision.
_SINGULAR = 1e-8


def check_series(
    values: np.ndarray, spans: Sequence[tuple[int, int]], units: Sequence[str], names: Sequence[str]
) -> None:
    """Check `values` (units, variables, periods), taking the units that share a span together."""
    members = defaultdict(list)
    for index, span in enumerate(spans):
        members[span].append(index)
    for (start, stop), indices in members.items():
        block = values[indices, :, start:stop]
        labels = [units[index] for index in indices]
        # A unit too short for a check is refused by each test, which knows how many periods it needs.
        if stop - start > 1:
            _check_variation(block, labels, names)
        if stop - start > len(names) + 1:
            _check_rank(block, labels, names)


def _check_variation(block: np.ndarray, units: Sequence[str], names: Sequence[str]) -> None:
    size = np.abs(block).max(axis=2)
    for unit, variable in np.argwhere(np.ptp(block, axis=2) <= _ROUNDING * size):
        raise PanelError(f"{units[unit]}: {names[variable]} is constant. Leave it or the unit out.")
    for unit, variable in np.argwhere(size < MIN_MAGNITUDE):
        raise PanelError(f"{units[unit]}: {names[variable]} stays below {MIN_MAGNITUDE:g}. Rescale it.")


def _check_rank(block: np.ndarray, units: Sequence[str], names: Sequence[str]) -> None:
    # For a large level with small movements, subtracting the first value is exact and the mean is not.
    centred = block - block[:, :, :1]
    centred -= centred.mean(axis=2, keepdims=True)
    length = np.linalg.norm(centred, axis=2)
    vectors, singular, _ = np.linalg.svd(centred / length[:, :, None], full_matrices=False)
    weights = np.abs(vectors[:, :, -1])
    # An exact relation among large levels holds only up to the rounding of those levels.
    noise = (weights * _ROUNDING * np.linalg.norm(block, axis=2) / length).sum(axis=1)
    for unit in np.flatnonzero(singular[:, -1] <= _SINGULAR + noise).tolist():
        involved = [name for name, weight in zip(names, weights[unit], strict=True) if weight > 1e-6]
        if len(involved) == 1:
            raise PanelError(f"{units[unit]}: {involved[0]} is constant, apart from rounding.")
        raise PanelError(
            f"{units[unit]}: {', '.join(involved[:-1])} and {involved[-1]} are collinear: one is a constant "
            "plus a linear combination of the rest. Leave out the unit or one of the variables."
        )

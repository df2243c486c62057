"""Series that pass as data but that a test's own transforms or regressions leave with nothing to fit."""

import numpy as np

from cointsim._core.errors import PanelError
from cointsim._core.panels import Array, Design, Panels
from cointsim.panels._panel import Panel
from cointsim.statistics._base import Fields, Test
from cointsim.statistics._dependence import unit_residuals
from cointsim.statistics.numerics._transforms import period_demeaned, signed_components

_ROUNDING = 1e-9  # a transformed series that varies less than this share of the original is rounding error


def _ranges(values: Array, panel: Panel) -> Array:
    return np.array(
        [np.ptp(unit[:, first:stop], axis=1) for unit, (first, stop) in zip(values, panel.spans, strict=True)]
    )


def _tested_series(test: Test, panels: Panels, design: Design) -> dict[str, Array]:
    """The values that reach the regressions, by a description of how they were made."""
    if not test.traits.signs:
        return {"after common movements are removed": test.prepared(panels, design).values}
    whole = period_demeaned(panels, design) if test.demean else panels
    parts = signed_components(whole, design, test.traits.decomposition)
    return {f"in its {sign} component": parts[sign] for sign in test.traits.signs}


def check_tested_series(test: Test, panel: Panel, panels: Panels, design: Design) -> list[str]:
    """Raise for a series that has become constant or collinear; return notes on those that do no harm."""
    notes, original = [], _ranges(panel.values, panel)
    for how, values in _tested_series(test, panels, design).items():
        constant = _ranges(values[0, ..., 0], panel) <= _ROUNDING * original
        for unit, variable in np.argwhere(constant):
            problem = f"Unit '{panel.units[unit]}': {panel.variables[variable]} is constant {how}"
            if constant[:, variable].all() or not test.traits.pools_slopes:
                raise PanelError(f"{problem}, so it cannot be tested.")
            notes.append(problem)
        residuals = unit_residuals(values, design.span_array(), test.traits.deterministic)[0]
        for unit in np.flatnonzero(np.isnan(residuals).any(axis=1)):
            raise PanelError(
                f"Unit '{panel.units[unit]}': {', '.join(panel.variables)} "
                "and the deterministic terms are collinear."
            )
    return notes


def check_unit_fits(panel: Panel, fields: Fields, values: Array) -> None:
    causes = (
        "A series may be an exact trend, be constant over the dates that the lags leave, "
        "or be the same in every unit and so equal to its cross-section average."
    )
    for unit in np.flatnonzero(~np.isfinite([field[0] for field in fields.values()]).all(axis=0)):
        raise PanelError(
            f"Unit '{panel.units[unit]}': its regression is collinear, or fits exactly. {causes}"
        )
    if not np.isfinite(values).all():
        raise PanelError(f"The pooled regression is collinear, or fits exactly. {causes}")

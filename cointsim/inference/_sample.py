"""From a call's data and keywords to a panel that its test can use."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cointsim._core.declarations import declared
from cointsim._core.errors import InputError, PanelError, suggest
from cointsim._core.panels import Design, Panels
from cointsim.inference._degeneracy import check_tested_series
from cointsim.inference._options import Inference, own_models, parse_keywords
from cointsim.panels._options import Reading, Variables
from cointsim.panels._panel import Panel, load_panel
from cointsim.statistics._base import Test
from cointsim.statistics.numerics._rules import TooShortError

_FACTOR_KINDS = ("averages", "components", "none")


@dataclass(frozen=True)
class Sample:
    panel: Panel
    design: Design
    panels: Panels  # the panel as the kernels take it
    test: Test
    inference: Inference
    options: dict[str, Any]  # as the result reports them
    notes: tuple[str, ...]


def checked_sample(kind: type[Test], data: Any, keywords: Mapping[str, Any]) -> Sample:
    keywords = dict(keywords)
    observed_factors = _observed_factors(keywords)
    names, reading, inference, test, *differencing = parse_keywords(
        keywords, Variables, Reading, Inference, *own_models(kind)
    )
    x = () if names.x is None else [names.x] if isinstance(names.x, str | int) else list(names.x)
    if x and not kind.takes_regressors:
        raise InputError("A unit-root test looks at y alone; leave out x.")
    try:
        panel = load_panel(
            data, **names.model_dump() | reading.model_dump() | {"x": x}, factors=observed_factors
        )
    except PanelError as error:
        if len(observed_factors) == 1 and f"'{observed_factors[0]}'" in str(error):
            raise PanelError(
                f"{error} For estimated factors: {suggest(observed_factors[0], _FACTOR_KINDS)}"
            ) from None
        raise
    options = test.model_dump(include={option.name for option in declared(kind)}) | {"log": reading.log}
    if differencing and differencing[0].difference:
        options["difference"] = True
        panel, test = _differenced(panel, test)
    design, panels = _checked_design(panel, test), _centred(panel, test)
    notes = tuple(f"{note}." for note in (*panel.notes, *check_tested_series(test, panel, panels, design)))
    return Sample(panel, design, panels, test, inference, options, notes)


def _observed_factors(keywords: dict[str, Any]) -> list[str]:
    """Column names given as `factors`; the test itself then learns only that they are observed."""
    given = keywords.get("factors", "none")
    if isinstance(given, str) and given in _FACTOR_KINDS:
        return []
    names = [given] if isinstance(given, str) else given
    if given == "observed" or not isinstance(names, list | tuple) or not names:
        raise InputError(
            "factors is 'averages', 'components', 'none', or the names of columns of observed factors."
        )
    keywords["factors"] = "observed"
    return list(names)


def _checked_design(panel: Panel, test: Test) -> Design:
    design = Design(panel.spans, len(panel.variables) - 1, len(panel.factors))
    try:
        test.check(design)
    except TooShortError as error:
        first, stop = panel.spans[error.unit]
        dates = f" ({panel.dates[first]} to {panel.dates[stop - 1]})" if stop > first else ""
        raise PanelError(f"Unit '{panel.units[error.unit]}'{dates} {error.problem}.") from None
    return design


def _centred(panel: Panel, test: Test) -> Panels:
    """Less each unit's first values if a constant absorbs them, so that large means round no average."""
    first = panel.values[np.arange(len(panel.spans)), :, [first for first, _ in panel.spans]]
    return Panels.of_one(
        panel.values - first[:, :, None] * (test.traits.deterministic != "none"), panel.factors
    )


def _differenced(panel: Panel, test: Test) -> tuple[Panel, Test]:
    """The null is then that the differences have a unit root, so any split by sign comes first."""
    panels, design = _centred(panel, test), _checked_design(panel, test)
    check_tested_series(test, panel, panels, design)
    split_only = test.model_copy(update={"demean": False})
    values = np.diff(split_only.prepared(panels, design).values[0, ..., 0], axis=2)
    spans = tuple((first, stop - 1) for first, stop in panel.spans)
    changes = replace(panel, values=values, spans=spans, dates=panel.dates[1:])
    return changes, test.model_copy(update={"component": None})

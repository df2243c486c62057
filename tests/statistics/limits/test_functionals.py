"""The limit functionals against slow, obvious versions."""

import numpy as np
import pytest
import slow
from helpers import KINDS, make, values_of, walks
from numpy.testing import assert_allclose

from cointsim._core.panels import Design
from cointsim.statistics.limits._guw import GuwAverageLimit


def test_limit_functionals():
    y, x, f = walks(1, 150, 3)
    for name, version in (
        ("westerlund_limit", slow.ecm_functionals),
        ("pedroni_limit", slow.residual_functionals),
    ):
        expected = [
            [version(y[r, 0], x[r, 0, :, :k], kind) for kind in KINDS for k in range(4)] for r in range(8)
        ]
        assert_allclose(
            values_of(make(name, regressors=[0, 1, 2, 3]), y, x, f), np.reshape(expected, (8, -1)), 1e-7
        )


@pytest.mark.parametrize("model", [1, 2, 3])
def test_the_panel_limit_conditions_every_unit_on_the_shared_walks(model):
    y, x, f = walks(3, 70, 1, factors=2)
    expected = [
        [slow.ecm_functionals(y[r, i], np.hstack([x[r, i], f[r]]), KINDS[model - 1])[3] for i in range(3)]
        for r in range(8)
    ]
    assert_allclose(values_of(GuwAverageLimit(model=model), y, x, f)[:, 0], np.mean(expected, axis=1), 1e-8)


@pytest.mark.parametrize("model", [1, 2, 3, 4, 5])
def test_the_wald_limit_is_the_explained_sum_of_squares(model):
    y, x, f = walks(1, 120, 2)
    levels = np.vstack([np.zeros(3), np.column_stack([y[0, 0], x[0, 0]])])
    terms = slow.deterministic(120, KINDS[{4: 1, 5: 2}.get(model, model - 1)])
    kept, dy = terms[:, : terms.shape[1] - (model > 3)], np.diff(levels[:, 0])
    expected = np.sum(slow.residual(dy, kept) ** 2) - np.sum(
        slow.residual(dy, np.hstack([terms, levels[:-1]])) ** 2
    )
    limit = make("guw_unit_limit", regressors=2)
    wanted = [
        c.name == "wald" and dict(c.case)["model"] == model for c in limit.columns(Design.balanced(1, 120, 2))
    ]
    assert_allclose(values_of(limit, y, x, f)[0, wanted], expected, 1e-8)

"""One unit's error-correction model at a given rank."""

import numpy as np
import pytest
import slow_further
from numpy.testing import assert_allclose
from statsmodels.tsa.vector_ar.vecm import VECM

from cointsim.statistics.estimators._vecm import fit_vecm

LEVELS = 5 + np.random.default_rng(0).normal(0.1, 1, size=(60, 3)).cumsum(axis=0)


@pytest.mark.parametrize(("case", "terms"), [(1, "n"), (2, "ci"), (3, "co"), (4, "coli"), (5, "colo")])
@pytest.mark.parametrize("rank", [1, 2])
def test_it_is_that_of_statsmodels(case, terms, rank):
    ours, theirs = (
        fit_vecm(LEVELS, rank, 2, case),
        VECM(LEVELS, k_ar_diff=2, coint_rank=rank, deterministic=terms).fit(),
    )
    assert_allclose(ours.alpha @ ours.beta.T, theirs.alpha @ theirs.beta.T, atol=1e-8)
    assert_allclose(np.hstack(ours.short_run), theirs.gamma, atol=1e-8)
    assert_allclose(ours.residuals, theirs.resid, atol=1e-7)


@pytest.mark.parametrize("case", range(1, 6))
@pytest.mark.parametrize("lags", [0, 2])
def test_its_parts_rebuild_the_series_and_its_likelihoods_give_the_trace(case, lags):
    fits = [fit_vecm(LEVELS, rank, lags, case) for rank in range(4)]
    for fit in fits:
        path = list(LEVELS[: lags + 1])
        for shock in fit.deterministic + fit.residuals:
            past = sum(matrix @ (path[-1 - j] - path[-2 - j]) for j, matrix in enumerate(fit.short_run))
            path.append(path[-1] + fit.alpha @ fit.beta.T @ path[-1] + past + shock)
        assert_allclose(path, LEVELS, atol=1e-8)
    logs = np.array([np.linalg.slogdet(fit.residuals.T @ fit.residuals)[1] for fit in fits])
    trace, largest = slow_further.johansen(LEVELS, case, lags)
    assert_allclose((59 - lags) * (logs[:3] - logs[3]), trace)
    assert_allclose(-(59 - lags) * np.log(1 - fits[0].eigenvalues), largest)


@pytest.mark.parametrize("levels", [LEVELS[:9], np.column_stack([LEVELS, 2 * LEVELS[:, 0]])])
def test_a_short_or_singular_unit_is_refused(levels):
    with pytest.raises(np.linalg.LinAlgError):
        fit_vecm(levels, 1, 1, 3)

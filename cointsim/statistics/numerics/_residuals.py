"""Unit-root regressions on the residual of a cointegrating regression."""

from typing import NamedTuple

from cointsim._core.jit import step
from cointsim._core.lanes import Lanes, fma, splat
from cointsim.statistics.numerics._dynamic import Fit, Shape, fit_best
from cointsim.statistics.numerics._least_squares import Work
from cointsim.statistics.numerics._long_run import long_run_variance
from cointsim.statistics.numerics._rules import Plan

RESIDUAL_ROWS = 3


class PhillipsPerron(NamedTuple):
    variation: Lanes  # Σ e[t-1]²
    covariation: Lanes  # Σ e[t-1] Δe[t]
    correction: Lanes  # T λ, with λ = (σ² - s²)/2
    long_run: Lanes  # σ²
    bandwidth: Lanes


@step
def residual_regressions(work: Work, plan: Plan) -> tuple[PhillipsPerron, Fit]:
    """Both regressions for the residual e in row 0 of the workspace."""
    periods = plan.stop - plan.first
    level, change, error = work.series[0, :periods], work.series[1], work.series[2, : periods - 1]
    variation = covariation = total = change[0] = splat(0.0)
    for t in range(periods - 1):
        move = change[t + 1] = level[t + 1] - level[t]
        variation, covariation = fma(level[t], level[t], variation), fma(level[t], move, covariation)
        total = fma(move, move, total)
    slope, rows, zero = covariation / variation, splat(periods - 1), splat(0.0)
    adf = Fit(zero, zero, rows, splat(1.0), slope, variation, total - slope * covariation)
    short_run = long_run = adf.rss / rows
    bandwidth = zero
    if plan.bandwidth != 0:
        for t in range(periods - 1):
            error[t] = change[t + 1] - slope * level[t]
        long_run, bandwidth = long_run_variance(error, plan.bandwidth, plan.window)
    if plan.lag_high + plan.lead_high > 0:  # otherwise the ADF regression is the one above
        adf = fit_best(work, Shape(1, 0, 0), plan)[0]
    correction = 0.5 * periods * (long_run - short_run)
    return PhillipsPerron(variation, covariation, correction, long_run, bandwidth), adf

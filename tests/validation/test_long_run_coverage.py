"""The published coverage of the long-run intervals, measured again on other panels."""

import runpy

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT

pytestmark = pytest.mark.validation


@pytest.mark.parametrize("design", ["endogenous", "common_factor"])
def test_coverage_is_as_published(design):
    published = pd.read_csv(ROOT / "results/tables/long_run_coverage.csv", index_col="method")
    published = published[(published["design"] == design) & (published["T"] == 30)]
    study = runpy.run_path(str(ROOT / "benchmarks/long_run_coverage.py"))["study"]
    again = study(design, 30, 200, list(published.index), seed=2)
    for name in ("coverage", "bias"):
        error = np.hypot(again[f"{name}_se"], published[f"{name}_se"])
        assert (abs(again[name] - published[name]) < 3.5 * error).all(), name

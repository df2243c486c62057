"""The example panel."""

from pathlib import Path

import pandas as pd


def example_panel() -> pd.DataFrame:
    """Output, government consumption, saving and investment of 25 OECD countries, 1960 to 2017.

    Derived from the Penn World Table 9.1 (Feenstra, Inklaar and Timmer, 2015), under CC BY 4.0.
    `output` and `government` are levels at constant prices; `saving` and `investment` are shares of output.
    """
    return pd.read_csv(Path(__file__).with_name("oecd_example.csv"))

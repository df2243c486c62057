"""The largest panel and file that are accepted."""

from cointsim._core.errors import PanelError
from cointsim._core.panels import MAX_VALUES

MAX_PERIODS = 10_000
MAX_REGRESSORS = 12
MAX_FILE_BYTES = 250_000_000
# Between these bounds, fourth powers summed over a sample neither overflow nor vanish.
MAX_MAGNITUDE = 1e60
MIN_MAGNITUDE = 1e-60


def check_value_count(count: int) -> None:
    if count > MAX_VALUES:
        raise PanelError(
            f"The panel is too large: the limit is {MAX_VALUES:,} values (units x periods x variables)."
        )


def check_file_size(size: int, what: str) -> None:
    if size > MAX_FILE_BYTES:
        raise PanelError(
            f"{what} is too large: {size / 1e6:,.0f} MB, and the limit is {MAX_FILE_BYTES / 1e6:,.0f} MB. "
            "Save only the rows and columns that the test uses."
        )

"""`cointsim long-run`. Its options are loaded only when it is named."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

import cointsim
from cointsim._core.errors import tell
from cointsim.cli._tests import Format

NAME = "long-run"


def option_groups() -> dict[str, list[Any]]:
    from cointsim._core.declarations import declared
    from cointsim.inference._long_run import Intervals
    from cointsim.panels._options import Reading, Variables
    from cointsim.statistics.estimators._methods import Estimator

    return {
        "Variables": declared(Variables),
        "The estimator": declared(Estimator, Intervals),
        "Reading the file": declared(Reading),
    }


def flags() -> list[Any]:
    from cointsim.cli._flags import flags_of

    return [flag for options in option_groups().values() for flag in flags_of(options)]


def _estimate(
    keywords: dict[str, Any],
    file: Annotated[str, typer.Argument(help="A panel's file, as for a test; or 'example'.")],
    format: Annotated[Format, typer.Option(rich_help_panel="Output")] = Format.text,
    by_unit: Annotated[
        bool,
        typer.Option(
            "--by-unit", help="For csv and latex: the units' slopes instead.", rich_help_panel="Output"
        ),
    ] = False,
) -> None:
    from cointsim._core.text import as_csv, one_line
    from cointsim.inference._long_run import estimate_long_run

    if "method" in keywords:
        keywords["method"] = str(keywords["method"]).replace("-", "_")
    packaged = file == "example" and not Path(file).is_file()
    result = estimate_long_run(cointsim.example_panel() if packaged else file, keywords)
    if format == "csv":
        print(as_csv((result.units if by_unit else result.table).reset_index()), end="")
        tell("\n".join(map(one_line, result.notes)))
    else:
        print(
            result.to_latex(by_unit)
            if format == "latex"
            else result.to_json()
            if format == "json"
            else result.summary()
        )


def add_long_run(app: typer.Typer, is_named: bool) -> None:
    run: Callable = lambda: None  # noqa: E731 (it is only listed)
    if is_named:
        from cointsim.cli._flags import with_flags

        run = with_flags(option_groups(), _estimate)
    app.command(NAME, help="Estimate the long-run relation of a panel.")(run)

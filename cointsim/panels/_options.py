"""The options that say how to read a user's data."""

from collections.abc import Sequence
from typing import Annotated, Any, Literal

from cointsim._core.options import Help, Options


class Variables(Options):
    y: Annotated[str | int, Help("The dependent variable's column.", str)]
    x: Annotated[Any, Help("The regressors' columns.", str | Sequence[str])] = ()
    unit: Annotated[str | int | None, Help("The column that names the unit.", str | None)] = None
    time: Annotated[str | int | None, Help("The column that holds the date.", str | None)] = None


class Reading(Options):
    log: Annotated[
        bool | str | tuple[str, ...],
        Help("Take natural logarithms of every variable, or of the columns named.", bool | Sequence[str]),
    ] = False
    encoding: Annotated[
        str | None, Help("A text file's encoding, such as cp1252; a byte-order mark overrides it.")
    ] = None
    decimal: Annotated[Literal[".", ","] | None, Help("The decimal mark.")] = None
    sheet: Annotated[str | int | None, Help("A workbook's sheet: its name, or its number from 1.")] = None
    date_format: Annotated[
        str | None, Help("A strptime format, such as %d/%m/%Y; %y gives no year after the current one.")
    ] = None

"""Tables as text. Whatever a user wrote stays text: never markup, a command or a formula."""

import html
import re
from collections.abc import Callable
from typing import Any

import pandas as pd
from tabulate import tabulate

_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "–": "--"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},  # at the start of a row these would be options of \\
}
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")

# Where a spreadsheet would start a formula. In many countries it splits a CSV file at semicolons.
_FORMULA = re.compile(r'(^|[;\t\r\n])(?=[\s"]*[=+\-@])')


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def one_line(text: Any) -> str:
    """Without line breaks or the control characters that a terminal would act on."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]", " ", str(text))


def latex_text(text: Any) -> str:
    text = one_line(text)
    if text.startswith("-") and _NUMBER.fullmatch(text):
        return f"$-${text[1:]}"
    return "".join(_LATEX.get(sign, sign) for sign in text)


def markdown_text(text: Any) -> str:
    return re.sub(
        r"([\\`*\[\]|#~$]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", html.escape(one_line(text), quote=False)
    )


def _csv_text(text: Any) -> Any:
    is_words = isinstance(text, str) and not _NUMBER.fullmatch(text)
    return _FORMULA.sub(r"\1'", text) if is_words else text


def _escaped(frame: pd.DataFrame, escape: Callable[[Any], Any]) -> pd.DataFrame:
    frame = frame.map(escape).rename(index=escape, columns=escape)
    names = [[name and escape(name) for name in axis.names] for axis in frame.axes]
    return frame.rename_axis(index=names[0], columns=names[1])


def formatted(frame: pd.DataFrame, digits: int = 4) -> pd.DataFrame:
    """Every cell as a string; a missing number is blank."""

    def cell(value: Any) -> str:
        if pd.isna(value):
            return ""
        if not isinstance(value, float):
            return str(value)
        return f"{value:.{digits}f}" if value == 0 or 1e-4 <= abs(value) < 1e7 else f"{value:.{digits - 1}e}"

    return frame.astype(object).map(cell)


def as_csv(frame: pd.DataFrame) -> str:
    """The columns only, without the index."""
    return _escaped(frame, _csv_text).to_csv(index=False, lineterminator="\n")


def _flat(frame: pd.DataFrame, escape: Callable[[Any], str], style: str) -> str:
    labels = frame.index.nlevels
    heads = [", ".join(map(str, head)) if isinstance(head, tuple) else head for head in frame.columns]
    flat = frame.set_axis(range(len(heads)), axis=1).reset_index().astype(str).map(escape)
    headers = [escape(head or "") for head in (*frame.index.names, *heads)]
    alignment = ["left"] * labels + ["right"] * len(heads)
    return tabulate(flat.values.tolist(), headers, style, disable_numparse=True, colalign=alignment)


def as_text(frame: pd.DataFrame) -> str:
    return _flat(frame, one_line, "simple")


def as_markdown(frame: pd.DataFrame) -> str:
    return _flat(frame, markdown_text, "pipe")


def as_latex(frame: pd.DataFrame) -> str:
    """A booktabs tabular."""
    alignment = "l" * frame.index.nlevels + "r" * frame.shape[1]
    return _escaped(frame, latex_text).to_latex(
        column_format=alignment, multirow=False, multicolumn_format="c"
    )


def latex_table(title: str, frame: pd.DataFrame, notes: str) -> str:
    return (
        f"\\begin{{table}}\n\\centering\n\\caption{{{latex_text(title)}}}\n{as_latex(frame)}"
        f"\\par\\smallskip{{\\footnotesize {latex_text(notes)}}}\n\\end{{table}}\n"
    )

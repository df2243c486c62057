"""LaTeX tables that fit the page of a standard article, and need only booktabs.

A table that is too wide or too long goes on in further floats, under the same number.
"""

import textwrap
from collections.abc import Iterator
from itertools import groupby

import pandas as pd

from cointsim._core.text import latex_text
from cointsim.report._grid import head_rows, row_labels

# In points: the narrowest standard text block (article, 10pt), and a generous letter of \footnotesize.
_WIDTH, _HEIGHT, _LETTER, _DIGIT, _GAP, _LINE = 345, 550, 4.7, 4.3, 6, 9.5
_NOTE_LETTERS, _LABEL_LETTERS = 78, 30  # in a line


def _lines(head: str, letters: int) -> list[str]:
    return textwrap.wrap(head, letters, break_long_words=letters >= _LABEL_LETTERS) or [""]


def _stacked(lines: list[str], side: str) -> str:
    body = r" \\ ".join(map(latex_text, lines))
    return body if len(lines) == 1 else rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{body}\end{{tabular}}"


def _width(cells: list[str], head: str) -> float:
    own = (
        len(cell) * (_LETTER if any(map(str.isalpha, cell)) else _DIGIT) + 3 * cell.startswith("-")
        for cell in cells
    )
    return _GAP + max(*own, _LETTER * max(map(len, _lines(head, 1))))


def _blocks(heads: list[tuple[str, ...]], widths: list[float], room: float) -> Iterator[list[int]]:
    """The columns of each float. Those under one head stay together if they can."""
    block: list[int] = []
    for _, members in groupby(range(len(heads)), lambda k: heads[k][0]):
        group = list(members)
        for part in [group] if sum(widths[k] for k in group) <= room else [[k] for k in group]:
            if block and sum(widths[k] for k in block + part) > room:
                yield block
                block = []
            block += part
    yield block


def _head(heads: list[tuple[str, ...]], widths: list[float], names: list[str]) -> tuple[list[str], int]:
    """Its rows, and their height in lines."""
    rows, height = [], 0
    for depth, spans in enumerate(head_rows(heads), 1):
        is_last, place, cells, rules, tallest = depth == len(heads[0]), 0, [], "", 1
        for head, span in spans:
            lines = _lines(head, max(1, int((sum(widths[place : place + span]) - _GAP) / _LETTER + 0.01)))
            cells.append(
                _stacked(lines, "r") if is_last else rf"\multicolumn{{{span}}}{{c}}{{{_stacked(lines, 'c')}}}"
            )
            if head and not is_last:
                rules += rf"\cmidrule(lr){{{len(names) + place + 1}-{len(names) + place + span}}}"
            place, tallest = place + span, max(tallest, len(lines))
        corner = [_stacked(_lines(name, 1), "l") if is_last else "" for name in names]
        rows.append(" & ".join([*corner, *cells]) + rf" \\{rules}")
        height += tallest + 1
    return rows, height


def fitted_table(title: str, frame: pd.DataFrame, notes: str) -> str:
    """Of a frame of strings."""
    heads = [head if isinstance(head, tuple) else (head,) for head in frame.columns]
    keys = [key if isinstance(key, tuple) else (key,) for key in frame.index]
    names = [str(name or "") for name in frame.index.names]
    wrapped = [[_lines(label, _LABEL_LETTERS) for label in key] for key in keys]
    label_widths = [
        _width([line for row in wrapped for line in row[k]], name) for k, name in enumerate(names)
    ]
    widths = [_width(list(frame.iloc[:, k]), head[-1]) for k, head in enumerate(heads)]
    floats: list[str] = []
    for block in _blocks(heads, widths, _WIDTH - sum(label_widths)):
        head, height = _head([heads[k] for k in block], [widths[k] for k in block], names)
        room = int(_HEIGHT / _LINE) - 7 - height - 2 * (len(title) // 60) - len(notes) // _NOTE_LETTERS
        each = max(1, room // max(len(lines) for row in wrapped for lines in row))
        step = -(-len(keys) // -(-len(keys) // each))  # even parts, so that no float has a stray row
        for first in range(0, len(keys), step):
            labels, cells = row_labels(keys[first : first + step]), frame.iloc[first : first + step, block]
            body = [
                " & ".join(
                    [*(_stacked(_lines(label, _LABEL_LETTERS), "l") for label in own), *map(latex_text, row)]
                )
                + r" \\"
                for own, row in zip(labels, cells.to_numpy(), strict=True)
            ]
            tabular = [
                rf"\begin{{tabular}}{{{'l' * len(names)}{'r' * len(block)}}}",
                r"\toprule",
                *head,
                r"\midrule",
                *body,
            ]
            floats.append(_float(title, tabular, notes, is_first=not floats))
    return "\n".join(floats)


def _float(title: str, tabular: list[str], notes: str, is_first: bool) -> str:
    caption = latex_text(title)
    lines = [
        r"\begin{table}[htp]",
        r"\centering",
        rf"\caption{{{caption}}}"
        if is_first
        else rf"\addtocounter{{table}}{{-1}}\caption[]{{{caption} (continued)}}",
        rf"\footnotesize\setlength{{\tabcolsep}}{{{_GAP // 2}pt}}",
        *tabular,
        r"\bottomrule",
        r"\end{tabular}",
        rf"\par\smallskip {latex_text(notes)}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"

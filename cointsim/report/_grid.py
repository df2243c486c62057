"""Nested labels as print sets them: a head spans its columns, and a row does not repeat the one above."""

from collections.abc import Sequence
from itertools import groupby

Key = tuple[str, ...]


def head_rows(heads: Sequence[Key]) -> list[list[tuple[str, int]]]:
    """For each level, its heads with the number of columns under each."""
    return [
        [(prefix[-1], len(list(group))) for prefix, group in groupby(head[:depth] for head in heads)]
        if depth < len(heads[0])
        else [(head[-1], 1) for head in heads]
        for depth in range(1, len(heads[0]) + 1)
    ]


def row_labels(keys: Sequence[Key]) -> list[list[str]]:
    return [
        ["" if key[: k + 1] == above[: k + 1] else label for k, label in enumerate(key)]
        for key, above in zip(keys, [(), *keys], strict=False)
    ]

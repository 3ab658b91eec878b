"""What the later rules work on: a population that has been read, and may still change."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lexprob._files.table import pick
from lexprob._matrix import Array

# Rows are moved so many at a time, which spares a copy of the matrix.
_ROWS_AT_ONCE = 512


@dataclass
class Draft:
    """The rows of one group."""

    scores: Array
    names: list[str]
    criteria: list[str]
    place: Callable[[int, int], str]
    """Says where a score is in the file."""
    tags: list[str] = field(default_factory=list)
    """The first cell of each row, where that is neither a score nor the name."""
    left_out: list[str] = field(default_factory=list)
    group: str | None = None
    keys: dict[str, Any] = field(default_factory=dict)
    lines: range = range(0)
    """The part of the file from its first row to its last."""

    def keep(self, rows: Sequence[int], columns: list[int]) -> None:
        """Drop all but some rows, in rising order, and some columns, in place to spare memory."""
        place, scores, kept = self.place, np.require(self.scores, requirements="W"), set(columns)
        span = range(min(columns), min(columns) + len(columns))
        self.scores = scores[: len(rows), span.start : span.stop]
        # The first rows of neighbouring columns are in their places already.
        if columns != list(span) or (rows and rows[-1] >= len(rows)):
            for start in range(0, len(rows), _ROWS_AT_ONCE):
                some = slice(start, start + _ROWS_AT_ONCE)
                self.scores[some] = pick(scores[rows[some]], columns)
        self.place = lambda i, c: place(rows[i], columns[c])
        self.names = [self.names[i] for i in rows]
        self.left_out += [label for c, label in enumerate(self.criteria) if c not in kept]
        self.criteria = [self.criteria[c] for c in columns]

    def keep_criteria(self, columns: list[int]) -> None:
        """Drop all but some columns."""
        self.keep(range(len(self.names)), columns)

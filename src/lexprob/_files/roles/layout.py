"""What the rules work on: first a table's columns, and then the populations read from them."""

import functools
import itertools
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from lexprob._files.cells import Kind, column_kind, verdict_columns, whole_values
from lexprob._files.faults import Doubt, FileError, quote
from lexprob._files.labels import GROUPING, SUMMARY
from lexprob._files.options import Options, expand, find_columns, items_of
from lexprob._files.table import Table, pick
from lexprob._matrix import Array


class Layout:
    """The roles of a table's columns so far. `free` has those without one, by their index."""

    names: int | None = None
    group: int | None = None
    generation: int | None = None
    case: int | None = None
    vector = clojush = False

    def __init__(self, table: Table, options: Options, notes: list[str]) -> None:
        self.table, self.options, self.notes = table, options, notes
        self.written = table.labels or [""] * table.width
        self.labels = [label or str(c) for c, label in enumerate(self.written)]
        self.free = dict.fromkeys(range(table.width))
        self.scores, self.indices, self.blank = list[int](), list[int](), list[int]()
        self.worded = list[int]()
        self.later: dict[str, list[str | int]] = {}
        sample = table.first.take(range(min(len(table.first.rows), 100)))
        tags = [""] * len(sample.rows) if 0 in table.numeric else sample.texts(0)
        usual = [i for i, tag in enumerate(tags) if not SUMMARY.fullmatch(tag.strip())]
        self.sample = sample.take(usual) if len(tags) / 2 < len(usual) < len(tags) else sample
        self.cells = functools.cache(lambda c: [cell.strip() for cell in self.sample.texts(c)])
        self.kind = functools.cache(self._kind)
        texts = (self.cells(c) for c in self.free if c not in table.numeric)
        self.verdicts = bool(verdict_columns(texts))

    def _kind(self, c: int) -> Kind:
        known = c in self.table.numeric
        return Kind.NUMBER if known else column_kind(self.cells(c), c == 0, self.verdicts)

    def having(self, kind: Kind) -> list[int]:
        """Return the free columns of one kind."""
        return [c for c in self.free if self.kind(c) is kind]

    def labelled(self, *patterns: re.Pattern[str]) -> list[int]:
        """Return the free columns that have one of these labels."""
        return [c for c in self.free if any(each.fullmatch(self.written[c]) for each in patterns)]

    def take(self, *columns: int | None) -> None:
        """Keep later rules away from some columns."""
        for c in columns:
            self.free.pop(-1 if c is None else c, None)

    def named(self, option: str) -> int | None:
        """Return the column that an option names."""
        if (wanted := getattr(self.options, option)) is None or wanted is False:
            return None
        return find_columns(option, [wanted], self.labels)[0]

    def find(self, option: str, items: Sequence[str | int], labels: Sequence[str]) -> list[int]:
        """Return the places among `labels` of what `columns` or `exclude` lists."""
        is_flag = option != "columns" or not self.options.own_columns
        return find_columns(option, items, labels, is_flag)

    def listed(self, option: str) -> list[int]:
        """Return the columns that an option lists. Criteria that are no columns wait in `later`."""
        items = items_of(getattr(self.options, option), self.labels)
        now = [item for item in items if expand(item, self.labels)]
        if self.options.transpose or self.options.long:
            now = [item for item in now if item in self.labels and not str(item).isdigit()]
        self.later[option] = [item for item in items if item not in now]
        return self.find(option, now, self.labels)

    def may_have_index(self) -> bool:
        """Return whether that is open. A bare array or list of lists has none, unless told so."""
        bare = not (self.table.labels or self.table.delimiter)
        return not (bare or self.scores) and self.options.names is None

    def may_be_header(self, row: int) -> bool:
        """Return whether a row is the first of a text that was read without a header."""
        return bool(self.table.delimiter) and not self.table.labels and row == self.sample.places[0]

    def is_run(self, c: int) -> bool:
        """Return whether a column is labelled like "run" or "seed", and has blocks of one value."""
        cells = self.cells(c) if GROUPING.fullmatch(self.written[c]) else []
        blocks = len(list(itertools.groupby(cells)))
        return bool(whole_values(cells)) and blocks == len(set(cells)) <= len(cells) / 2

    def counts(self, c: int) -> list[int] | None:
        """Return a column's whole numbers in the first group. An index may start again after it."""
        keys = [self.cells(key) for key in (self.group, self.generation) if key is not None]
        rows = [i for i in range(len(self.sample.rows)) if all(key[i] == key[0] for key in keys)]
        return whole_values([self.cells(c)[i] for i in rows])

    def warn(self, doubt: str, remedy: str) -> None:
        """Note what may be misread, and what to do then."""
        self.notes.append(Doubt(f"{doubt}; {remedy}."))

    def place(self, row: int, c: int) -> str:
        """Say where a cell is."""
        label = quote(self.labels[c]) if self.table.labels else f"index {c}"
        return f"{self.table.place(row)}, column {c + self.table.base} ({label})"

    def fault(self, c: int, problem: str, remedy: str) -> FileError:
        """Return the error for a column whose role is open."""
        return FileError(f"{self.place(self.sample.places[0], c)}: {problem}; {remedy}")


@dataclass
class Draft:
    """A population that the rules may still change. `tags` is the first cell of each row."""

    group: str | None
    scores: Array
    names: list[str]
    criteria: list[str]
    place: Callable[[int, int], str]
    tags: list[str] = field(default_factory=list)
    left_out: list[str] = field(default_factory=list)

    def keep(self, rows: Sequence[int], columns: list[int]) -> None:
        """Drop all but some rows, in rising order, and some columns, in place to spare memory."""
        place, scores, kept = self.place, np.require(self.scores, requirements="W"), set(columns)
        span = range(min(columns), min(columns) + len(columns))
        self.scores = scores[: len(rows), span.start : span.stop]
        # The first rows of neighbouring columns are in their places already.
        if columns != list(span) or (rows and rows[-1] >= len(rows)):
            for start in range(0, len(rows), 512):
                self.scores[start : start + 512] = pick(scores[rows[start : start + 512]], columns)
        self.place = lambda i, c: place(rows[i], columns[c])
        self.names = [self.names[i] for i in rows]
        self.left_out += [label for c, label in enumerate(self.criteria) if c not in kept]
        self.criteria = [self.criteria[c] for c in columns]

"""What the first rules work on: a table's columns, their first cells, and their roles so far."""

import enum
import functools
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from lexprob._files.advice import Doubt, FileError, Note, Remedy
from lexprob._files.cells import Kind, column_kind, verdict_columns, whole_values
from lexprob._files.labels import SUMMARY
from lexprob._files.options import Options
from lexprob._files.quoting import quote
from lexprob._files.references import find_columns, items_of, reference, references
from lexprob._files.table import Block, Table

# The rules on labels see so many rows. `watch` checks what they decide on all the others.
_SAMPLE_ROWS = 100


class Use(enum.Enum):
    """What a column is for."""

    CRITERION = "criterion"
    SCORES = "scores"
    NAMES = "names"
    CASES = "names of criteria"
    GROUPS = "groups"
    LEFT_OUT = "left out"


class Role(NamedTuple):
    """A column's use, and the reason that `lexprob inspect` gives for it."""

    use: Use
    reason: str


class Layout:
    """The roles of a table's columns. A column keeps the first role that a rule gives it."""

    def __init__(self, table: Table, options: Options, notes: list[str]) -> None:
        self.table = table
        self.options = options
        self.notes = notes
        self.written = table.labels or [""] * table.width
        """The labels in the file. In `labels`, a column without one has its index."""
        self.labels = [label or str(c) for c, label in enumerate(self.written)]
        self.roles: dict[int, Role] = {}

        self.scores: list[int] = []
        self.names: int | None = None
        self.groups: list[int] = []
        """The columns that `group_by` gives."""
        self.generation: int | None = None
        self.case: int | None = None
        """In a long table, the column that names the criteria."""
        self.has_vectors = False
        self.is_clojush = False

        self.indices: list[int] = []
        """The columns that say who a row is. One of them may give the names."""
        self.runs: list[int] = []
        """The columns like "seed" that are left out, and should not vary within a population."""
        self.runs_may_be_criteria = False
        """Whether no option has settled those. Then one that does vary is refused."""
        self.words: list[int] = []
        """The columns that are left out for their words, and should have no numbers further on."""
        self.blank: list[int] = []
        """The columns that are left out as empty, and should stay so."""
        self.varying: set[int] = set()
        """Those of the columns left out that `watch` saw change within a population."""
        self.later: dict[str, list[str | int]] = {}
        """What `columns` and `exclude` list among criteria that are no columns of the file."""

        self.sample = _usual_rows(table)
        self.cells = functools.cache(lambda c: [cell.strip() for cell in self.sample.texts(c)])
        self.kind = functools.cache(self._kind)
        untyped = (c for c in range(table.width) if c not in table.numeric)
        self.has_verdicts = bool(verdict_columns(map(self.cells, untyped)))

    def _kind(self, c: int) -> Kind:
        if c in self.table.numeric:
            return Kind.NUMBER
        if c in self.table.textual:
            return Kind.TEXT
        return column_kind(self.cells(c), c == 0, self.has_verdicts)

    @property
    def free(self) -> list[int]:
        """The columns that have no role yet."""
        return [c for c in range(self.table.width) if c not in self.roles]

    @property
    def keys(self) -> list[int]:
        """The columns that split the rows into populations."""
        return [c for c in dict.fromkeys([*self.groups, self.generation]) if c is not None]

    @property
    def is_wide(self) -> bool:
        """Whether each criterion is a column of the file."""
        return self.case is None and not self.has_vectors and not self.options.transpose

    def having(self, kind: Kind) -> list[int]:
        """Return the free columns of one kind."""
        return [c for c in self.free if self.kind(c) is kind]

    def labelled(self, *patterns: re.Pattern[str]) -> list[int]:
        """Return the free columns that have one of these labels."""
        return [c for c in self.free if any(each.fullmatch(self.written[c]) for each in patterns)]

    def assign(self, columns: Iterable[int | None], use: Use, reason: str) -> None:
        """Give a role to those of the columns that have none."""
        role = Role(use, reason)
        for c in columns:
            if c is not None:
                self.roles.setdefault(c, role)

    def find(self, option: str, items: Sequence[str | int], labels: Sequence[str]) -> list[int]:
        """Return the places among `labels` of what an option lists."""
        is_flag = option != "columns" or not self.options.own_columns
        return find_columns(option, items, labels, is_flag)

    def is_distinct(self, c: int, within: Sequence[int] = ()) -> bool:
        """Return whether no cell of the sample repeats among rows that are equal in `within`."""
        rows = list(zip(*map(self.cells, (c, *within)), strict=True))
        return len(set(rows)) == len(rows)

    def counts(self, c: int) -> list[int] | None:
        """Return a column's whole numbers in the first group. An index may start again after it."""
        keys = list(map(self.cells, self.keys))
        cells = (x for i, x in enumerate(self.cells(c)) if all(key[i] == key[0] for key in keys))
        return whole_values(list(cells))

    # How the rules speak to the user.

    def refer(self, *columns: int) -> str:
        """Return the value by which an option means these columns, one by one."""
        return ",".join(reference(c, self.labels) for c in columns)

    def refer_to_all(self, columns: Sequence[int]) -> str:
        """Return the value by which `columns` means these columns, however many they are."""
        return references(columns, self.labels)

    def also_excluding(self, further: str) -> str:
        """Return the value of `exclude` with further columns."""
        return ",".join(map(str, [*items_of(self.options.exclude, self.labels), further]))

    def note(self, fact: str, *remedies: Remedy) -> None:
        """Say how something was read."""
        self.notes.append(Note(fact, *remedies))

    def warn(self, fact: str, *remedies: Remedy) -> None:
        """Say what may be misread, and what to do then."""
        self.notes.append(Doubt(fact, *remedies))

    def place(self, row: int, c: int) -> str:
        """Say where a cell is."""
        label = quote(self.labels[c]) if self.table.labels else f"index {c}"
        return f"{self.table.place(row)}, column {c + self.table.base} ({label})"

    def refusal(self, c: int, fact: str, *remedies: Remedy) -> FileError:
        """Return the error for a column whose role is open."""
        return FileError(fact, *remedies).at(self.place(self.sample.places[0], c))


def _usual_rows(table: Table) -> Block:
    """Return the first rows, without a few such as "Total", which would blur the columns' kinds."""
    rows = table.first.take(range(min(len(table.first.rows), _SAMPLE_ROWS)))
    if 0 in table.numeric:
        return rows
    tags = rows.texts(0)
    usual = [i for i, tag in enumerate(tags) if not SUMMARY.fullmatch(tag.strip())]
    return rows.take(usual) if len(tags) / 2 < len(usual) < len(tags) else rows

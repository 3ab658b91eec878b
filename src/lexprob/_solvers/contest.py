"""What one row faces on each column. encodings/README.md defines the terms."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexprob._form.normal import NormalForm
from lexprob._limits import Budget
from lexprob._solvers.stopping import WAY_ON, check_time

Rows = NDArray[np.intp]
Ranks = NDArray[Any]
Mask = NDArray[np.bool_]

_CELLS_AT_ONCE = 1 << 19


@dataclass(frozen=True, eq=False)
class Arrays:
    """The part of a normal form that the models need. It can be sent to another process."""

    ranks: Ranks
    tiers: NDArray[np.uint32]
    floors: list[NDArray[np.uint32]]
    strict_floors: list[NDArray[np.uint32]]
    """Only under static MADCAP, where a strict step does not simply keep the pool's best."""
    phase_of: NDArray[np.intp]
    depth: int
    madcap: bool

    @classmethod
    def of(cls, form: NormalForm) -> "Arrays":
        """Return views of the form's arrays."""
        columns, madcap = range(form.native.columns), form.rule.chance != 1
        floors = [form.floors(column) for column in columns]
        strict = [form.floors(column, False) for column in columns if madcap and form.rule.static]
        depth = form.rule.depth or len(columns)
        return cls(form.ranks, form.tiers, floors, strict, form.phase_of, depth, madcap)


@dataclass(frozen=True, eq=False)
class Phase:
    """Columns shuffled together. A selection takes `quota` of them and leaves out `spare`."""

    number: int
    columns: Mask
    quota: int
    spare: int


class Contest:
    """One row against the population. Arrays have one entry per column, unless they say else."""

    def __init__(self, arrays: Arrays, row: int, budget: Budget) -> None:
        self.budget = budget
        self.ranks = arrays.ranks
        self._columns: dict[int, Ranks] = {}
        self.everyone = np.arange(len(self.ranks))
        self.own = self.ranks[row]
        self.outranking: Mask = arrays.tiers < arrays.tiers[row]
        """Per row, whether it wins the tie-break against this one."""
        self.may_be_strict = arrays.madcap and not arrays.strict_floors
        """Whether a model has to choose which steps use epsilon."""
        self.floors = list(arrays.floors)
        self.lenient = np.ones(len(self.floors), bool)
        own = self.own.tolist()
        for column, strict in enumerate(arrays.strict_floors):
            # Static steps have no helpers, so the kind that removes more or blocks less is best.
            if _marks(strict, own[column]) > _marks(self.floors[column], own[column]):
                self.floors[column], self.lenient[column] = strict, False

        marks = np.array(list(map(_marks, self.floors, own)), self.ranks.dtype).reshape(-1, 4)
        self.base: Ranks = marks[:, 0].copy()
        """The cut that the row itself causes."""
        self.harmless: Ranks = marks[:, 1].copy()
        """The highest rank that does not block the row."""
        self.neutral: Ranks = (self.own if self.may_be_strict else marks[:, 2]).copy()
        """The highest rank that has no say in the cut."""
        self.top: Ranks = (self.own if self.may_be_strict else marks[:, 3]).copy()
        """The highest cut that the row survives. It is 0 where a column removes no one."""

        self.highest: Ranks = np.array([len(f) - 1 for f in self.floors], self.ranks.dtype)
        """The highest rank in the population."""

        self.phase_of = arrays.phase_of
        self.phases: list[Phase] = []
        """Those that a selection reaches. Only the last can have spare columns."""
        left = arrays.depth
        for number, size in enumerate(np.bincount(self.phase_of, minlength=1).tolist()):
            quota = min(left, size)
            self.phases.append(Phase(number, self.phase_of == number, quota, size - quota))
            if not (left := left - quota):
                break
        self.top[self.phase_of >= len(self.phases)] = 0

    @cached_property
    def _weakness(self) -> NDArray[np.intp]:
        """Per row, the columns that may remove it. Those that are sure to do so count twice."""
        parts = self.chunks(self.everyone)
        return np.concatenate([tally(p < self.base) + tally(p < self.top) for p in parts])

    def strongest_first(self, rows: Rows) -> Rows:
        """Return `rows`, from the hardest to remove to the easiest."""
        return rows[np.argsort(self._weakness[rows], kind="stable")]

    def column(self, column: int) -> Ranks:
        """Return everyone's rank on a column. It is kept, since a strided read is slow."""
        if column not in self._columns:
            size = (len(self._columns) + 1) * len(self.ranks) * self.ranks.itemsize
            self.budget.require_memory(size, f"a model of {len(self.ranks):,} rivals", WAY_ON)
            self._columns[column] = self.ranks[:, column].copy()
        return self._columns[column]

    def chunks(self, rows: Rows) -> Iterator[Ranks]:
        """Yield the ranks of `rows` a few at a time, so that the matrix is never copied whole."""
        stride = 1 + _CELLS_AT_ONCE // max(1, len(self.own))
        for start in range(0, max(1, len(rows)), stride):
            check_time(self.budget)
            yield self.ranks[rows[start : start + stride]]

    def best(self, rows: Rows) -> Ranks:
        """Return the highest rank among `rows` on each column."""
        best: Ranks = np.max([part.max(axis=0, initial=0) for part in self.chunks(rows)], axis=0)
        return best

    def above(self, rows: Rows, ranks: Ranks, columns: Mask) -> Mask:
        """Return for each of `rows` whether it is above `ranks` on any of `columns`."""
        return np.concatenate([((part > ranks) & columns).any(1) for part in self.chunks(rows)])

    def survivors(self, rows: Rows, cuts: Ranks) -> Rows:
        """Return those of `rows` that no cut removes."""
        columns = np.flatnonzero(cuts)
        return rows[(self.ranks[rows[:, None], columns] >= cuts[columns]).all(axis=1)]

    def helpers(self, column: int, level: int) -> Rows:
        """Return the rows that make `column` cut at `level` or higher, and do not block it."""
        ranks = self.column(column)
        least = int(self.floors[column].searchsorted(np.uint32(level)))
        return np.flatnonzero((ranks >= least) & (ranks <= self.harmless[column]))

    def level(self, column: int, rank: int) -> int:
        """Return the lowest cut of `column` that removes `rank`, which must be below the top."""
        if rank < self.base[column]:
            return int(self.base[column])
        floors = self.floors[column]
        helper = floors.searchsorted(np.uint32(rank), side="right")
        # Where no helper is high enough, it takes a strict step.
        return int(floors[helper] if helper <= self.harmless[column] else self.top[column])


def tally(cells: Mask) -> NDArray[np.intp]:
    """Return how many cells of each row are set. Packing them first is several times as fast."""
    counts: NDArray[np.intp] = np.bitwise_count(np.packbits(cells, axis=1)).sum(1, dtype=np.intp)
    return counts


def _marks(floors: NDArray[np.uint32], own: int) -> tuple[int, int, int, int]:
    """Return the base, harmless, neutral and top of a column, for one kind of step."""
    base = floors[own]
    harmless, neutral = floors.searchsorted(np.array([own, base], np.uint32), "right").tolist()
    return int(base), harmless - 1, neutral - 1, int(floors[harmless - 1])

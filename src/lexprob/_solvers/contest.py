"""What one row faces on each column, for a whole model. encodings/README.md defines the terms."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from lexprob._form.normal import NormalForm
from lexprob._limits import Budget
from lexprob._solvers.arrays import Arrays, Floors, Mask, Ranks, Rows

Columns = slice | NDArray[np.intp]

_ALL = slice(None)
# So many ranks stay in the processor's cache, and are enough to hide the cost of a NumPy call.
_CELLS_AT_ONCE = 1 << 19
# Work on a chunk takes a second array of its ranks, and so many masks.
_MASKS_PER_CHUNK = 4
# The rivals, their grades on a column, and the arrays that sort those: eight indices in all.
_BYTES_PER_ROW = 64
# A step's Python objects: its phase, its ladder, and its entries in the tables of a model.
_BYTES_PER_COLUMN = 1000


def working_bytes(form: NormalForm) -> int:
    """Return the memory that work on one row takes, besides the form and the formula."""
    rows, columns = form.native.rows, form.native.columns
    chunk = min(rows * columns, _CELLS_AT_ONCE) * (2 * form.ranks.itemsize + _MASKS_PER_CHUNK)
    return _BYTES_PER_ROW * rows + _BYTES_PER_COLUMN * columns + chunk


class Contest:
    """One row against the population. Arrays have one entry per column, unless they say else.

    The caller has taken `working_bytes` off the budget.
    """

    def __init__(self, arrays: Arrays, row: int, budget: Budget) -> None:
        self.budget = budget
        self.ranks = arrays.ranks
        self.phase_of = arrays.phase_of
        self.phases = arrays.phases
        self.everyone = np.arange(len(self.ranks))
        self.own = self.ranks[row]
        self.outranking: Mask = arrays.tiers < arrays.tiers[row]
        """Per row, whether it wins the tie-break against this one."""
        self.may_be_strict = arrays.madcap and arrays.strict_floors is None
        """Whether a model has to choose which steps use epsilon."""
        self.lenient: Mask = np.ones(len(self.own), bool)
        """Whether a step uses epsilon, unless a model chooses otherwise."""
        marks = _marks(arrays.floors, self.own)
        if arrays.strict_floors is not None:
            # Static steps have no helpers, so the kind that removes more or blocks less is best.
            strict = _marks(arrays.strict_floors, self.own)
            self.lenient = np.where(
                strict[0] == marks[0], strict[1] <= marks[1], strict[0] < marks[0]
            )
            marks = np.where(self.lenient, marks, strict)

        self.base: Ranks = marks[0]
        """The cut that the row itself causes."""
        self.harmless: Ranks = marks[1]
        """The highest rank that does not block the row."""
        self.neutral: Ranks = self.own if self.may_be_strict else marks[2]
        """The highest rank that has no say in the cut."""
        self.top: Ranks = self.own.copy() if self.may_be_strict else marks[3]
        """The highest cut that the row survives. It is 0 where a column removes no one."""
        self.top[self.phases[-1].stop :] = 0

        self._floors = arrays.floors
        self._strict_floors = arrays.strict_floors or arrays.floors

    def require_memory(self, size: float, what: str) -> None:
        """Refuse a part of a model that is too large, with the caller's own remedies."""
        self.budget.require_memory(size, what, *self.budget.purpose.remedies)

    def floors(self, column: int) -> NDArray[np.uint32]:
        """Return, for each rank of a column, the cut that it causes as the best of a pool."""
        return (self._floors if self.lenient[column] else self._strict_floors).column(column)

    def chunks(self, rows: Rows, columns: Columns = _ALL) -> Iterator[Ranks]:
        """Yield the ranks of `rows` a few at a time, so that the matrix is never copied whole."""
        stride = 1 + _CELLS_AT_ONCE // max(1, len(self.own[columns]))
        for start in range(0, max(1, len(rows)), stride):
            self.budget.check_time()
            part = rows[start : start + stride]
            yield self.ranks[part if isinstance(columns, slice) else part[:, None], columns]

    def worst(self, rows: Rows) -> Ranks:
        """Return the lowest rank on each column among `rows` and the row itself."""
        worst: Ranks = self.own.copy()
        for part in self.chunks(rows) if len(rows) else ():
            np.minimum(worst, part.min(axis=0), out=worst)
        return worst

    def above(self, rows: Rows, ranks: Ranks, columns: Columns) -> Mask:
        """Return for each of `rows` whether it is above `ranks` on any of `columns`."""
        bounds = ranks[columns]
        return np.concatenate([(part > bounds).any(axis=1) for part in self.chunks(rows, columns)])

    def level(self, column: int, rank: int) -> int:
        """Return the lowest cut of `column` that removes `rank`, which must be below the top."""
        if rank < self.base[column]:
            return int(self.base[column])
        floors = self.floors(column)
        helper = floors.searchsorted(np.uint32(rank), side="right")
        # Where no helper is high enough, it takes a strict step.
        return int(floors[helper] if helper <= self.harmless[column] else self.top[column])


def tally(cells: Mask) -> NDArray[np.intp]:
    """Return how many cells of each row are set. Packing them first is several times as fast."""
    counts: NDArray[np.intp] = np.bitwise_count(np.packbits(cells, axis=1)).sum(1, dtype=np.intp)
    return counts


def _marks(floors: Floors, own: Ranks) -> Ranks:
    """Return the base, harmless, neutral and top of each column, for one kind of step."""
    base = floors.at(own)
    harmless, neutral = floors.highest_sparing(own), floors.highest_sparing(base)
    return np.array([base, harmless, neutral, floors.at(harmless)], own.dtype)

"""The part of a normal form that the whole models need."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexprob._form.normal import NormalForm

Rows = NDArray[np.intp]
Ranks = NDArray[Any]
Mask = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Floors:
    """For each column and rank, the lowest rank that survives a step beside it.

    All columns lie in one array, and within a column the floors never fall.
    """

    values: NDArray[np.uint32]
    starts: NDArray[np.intp]
    sizes: NDArray[np.intp]

    @classmethod
    def of(cls, values: NDArray[np.uint32], offsets: NDArray[np.uintp]) -> "Floors":
        """Return a view of a form's floors. A form keeps none if each rank is its own floor."""
        bounds = offsets.astype(np.intp)
        sizes = np.diff(bounds)
        if len(values):
            return cls(values, bounds[:-1], sizes)
        return cls(np.arange(sizes.max(initial=0), dtype=np.uint32), np.zeros_like(sizes), sizes)

    def column(self, column: int) -> NDArray[np.uint32]:
        """Return the floor of each rank of one column."""
        start = self.starts.item(column)
        return self.values[start : start + self.sizes.item(column)]

    def at(self, ranks: Ranks) -> Ranks:
        """Return the floor of one rank per column."""
        return self.values[self.starts + ranks]

    def highest_sparing(self, ranks: Ranks) -> Ranks:
        """Return per column the highest rank beside which the given one survives."""
        # This is a binary search in all columns at once. Any rank survives beside itself.
        low, high = ranks.astype(np.intp), self.sizes - 1
        while (low < high).any():
            middle = (low + high + 1) // 2
            spares = self.at(middle) <= ranks
            low, high = np.where(spares, middle, low), np.where(spares, high, middle - 1)
        return low


@dataclass(frozen=True, slots=True)
class Phase:
    """The columns from `start` up to `stop`, which are shuffled together.

    A selection takes `quota` of them and leaves out `spare`.
    """

    start: int
    stop: int
    quota: int
    spare: int

    @property
    def columns(self) -> slice:
        """Its part of an array that has an entry per column."""
        return slice(self.start, self.stop)

    def among(self, columns: Mask) -> list[int]:
        """Return those of its columns that are set in a mask over all columns."""
        found: list[int] = (self.start + np.flatnonzero(columns[self.columns])).tolist()
        return found


@dataclass(frozen=True, eq=False)
class Arrays:
    """What the whole models need of a form."""

    ranks: Ranks
    tiers: NDArray[np.uint32]
    floors: Floors
    strict_floors: Floors | None
    """Only under static MADCAP, where a strict step does not simply keep the pool's best."""
    phase_of: NDArray[np.intp]
    phases: list[Phase]
    """Those that a selection reaches. Only the last can have spare columns."""
    madcap: bool

    @classmethod
    def of(cls, form: NormalForm) -> "Arrays":
        """Return views of the form's arrays."""
        native, madcap = form.native, form.rule.chance != 1
        floors, strict_floors = Floors.of(native.floors, native.offsets), None
        if madcap and form.rule.static:
            strict_floors = Floors.of(native.strict_floors, native.offsets)
        phases = _phases(form.phase_of, form.rule.depth or native.columns)
        return cls(form.ranks, form.tiers, floors, strict_floors, form.phase_of, phases, madcap)


def _phases(phase_of: NDArray[np.intp], depth: int) -> list[Phase]:
    phases, start = [], 0
    for size in np.bincount(phase_of, minlength=1).tolist():
        quota = min(depth - start, size)
        phases.append(Phase(start, start + size, quota, size - quota))
        start += size
        if start >= depth:
            break
    return phases

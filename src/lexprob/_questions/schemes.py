"""How a generation splits into populations whose selections are independent."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from lexprob._questions.parts import Indices, Part


@dataclass(frozen=True, eq=False)
class Arena(Part):
    """A part in which so many selections are made. It comes up in a generation by this chance."""

    selections: int = 1
    chance: float = 1.0


@dataclass(frozen=True)
class DownSample:
    """All selections share `kept` of the criteria."""

    criteria: int
    kept: int
    selections: int
    count: ClassVar[int] = 1
    """The arenas in one generation."""

    @property
    def arenas(self) -> float:
        """How many different ones there are. Where that is vast, it is infinite."""
        return _ways(self.criteria, self.kept)

    def every(self) -> Iterator[Arena]:
        """Yield each of them."""
        chance = 1 / self.arenas
        return (Arena(None, c, self.selections, chance) for c in _subsets(self.criteria, self.kept))

    def draw(self, rng: "np.random.Generator") -> list[Arena]:
        """Return those of one generation."""
        return [Arena(None, rng.permutation(self.criteria)[: self.kept], self.selections)]


@dataclass(frozen=True)
class Cohorts:
    """Individuals and criteria each fall into `count` groups, which are paired at random."""

    individuals: int
    criteria: int
    count: int

    @property
    def arenas(self) -> float:
        """How many different ones there are. Where that is vast, it is infinite."""
        sides = (self.individuals, self.criteria)
        return math.prod(sum(_ways(n, size) for size, _ in self._sizes(n)) for n in sides)

    def every(self) -> Iterator[Arena]:
        """Yield each of them."""
        n, m = self.individuals, self.criteria
        for (members, cohorts), (cases, groups) in itertools.product(
            self._sizes(n), self._sizes(m)
        ):
            chance = cohorts / _ways(n, members) * groups / self.count / _ways(m, cases)
            for individuals in _subsets(n, members):
                yield from (Arena(individuals, c, members, chance) for c in _subsets(m, cases))

    def draw(self, rng: "np.random.Generator") -> list[Arena]:
        """Return those of one generation."""
        individuals, criteria = rng.permutation(self.individuals), rng.permutation(self.criteria)
        cohorts = (individuals[k :: self.count] for k in rng.permutation(self.count))
        return [Arena(own, criteria[k :: self.count], len(own)) for k, own in enumerate(cohorts)]

    def _sizes(self, items: int) -> list[tuple[int, int]]:
        """Return each size of group, and how many groups have it."""
        size, larger = divmod(items, self.count)
        return [(size, self.count - larger), (size + 1, larger)][: 2 if larger else 1]


Scheme = DownSample | Cohorts


def _ways(items: int, size: int) -> float:
    # Their number is at least two to this power.
    return math.inf if min(size, items - size) > 40 else float(min(math.comb(items, size), 2**99))


def _subsets(items: int, size: int) -> Iterator[Indices]:
    return map(np.array, itertools.combinations(range(items), size))

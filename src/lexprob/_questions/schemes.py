"""How a generation splits a population into parts, each of which selects by itself."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from lexprob._problem import Indices, Part

# Choosing more than this many items, and leaving as many, can be done in over 2**40 ways.
_MOST_LISTED = 40


class Scheme(Protocol):
    """A scheme can list all the parts that a generation may have, or draw those of one.

    In a generation, each individual is in exactly one part.
    """

    @property
    def parts_per_generation(self) -> int:
        """How many parts `draw` returns."""

    @property
    def ways(self) -> float:
        """How many parts `every` yields. Where that is vast, it may be infinite."""

    @property
    def follows_the_rule(self) -> bool:
        """Whether one selection under the scheme is one under the problem's rule."""

    def every(self) -> Iterator[tuple[Part, float]]:
        """Yield each part, with the chance that a generation has it."""

    def draw(self, rng: "np.random.Generator") -> list[Part]:
        """Return the parts of one random generation."""


@dataclass(frozen=True)
class DownSample:
    """All selections of a generation share a random sample of `kept` of the criteria."""

    criteria: int
    kept: int

    parts_per_generation = 1
    # The rule takes a down-sampled selection as a truncated one.
    follows_the_rule = True

    @property
    def ways(self) -> float:
        return _ways(self.criteria, self.kept)

    def every(self) -> Iterator[tuple[Part, float]]:
        chance = 1 / self.ways
        return ((Part(None, sample), chance) for sample in _subsets(self.criteria, self.kept))

    def draw(self, rng: "np.random.Generator") -> list[Part]:
        return [Part(None, rng.permutation(self.criteria)[: self.kept])]


@dataclass(frozen=True)
class Cohorts:
    """Individuals and criteria each fall into so many groups, which are paired at random."""

    individuals: int
    criteria: int
    parts_per_generation: int

    follows_the_rule = False

    @property
    def ways(self) -> float:
        sides = (self.individuals, self.criteria)
        return math.prod(sum(_ways(items, size) for size in self._groups(items)) for items in sides)

    def every(self) -> Iterator[tuple[Part, float]]:
        for members, cohorts in self._groups(self.individuals).items():
            for cases, groups in self._groups(self.criteria).items():
                is_cohort = cohorts / _ways(self.individuals, members)
                is_its_criteria = groups / self.parts_per_generation / _ways(self.criteria, cases)
                for individuals in _subsets(self.individuals, members):
                    for criteria in _subsets(self.criteria, cases):
                        yield Part(individuals, criteria), is_cohort * is_its_criteria

    def draw(self, rng: "np.random.Generator") -> list[Part]:
        count = self.parts_per_generation
        individuals, criteria = rng.permutation(self.individuals), rng.permutation(self.criteria)
        # The first groups are the larger ones, so the pairing has to be shuffled too.
        pairs = enumerate(rng.permutation(count))
        return [Part(individuals[cohort::count], criteria[k::count]) for k, cohort in pairs]

    def _groups(self, items: int) -> dict[int, int]:
        """Return each size of group, and how many groups have it."""
        size, larger = divmod(items, self.parts_per_generation)
        groups = {size: self.parts_per_generation - larger, size + 1: larger}
        return {size: count for size, count in groups.items() if count}


def _ways(items: int, size: int) -> float:
    if min(size, items - size) > _MOST_LISTED:
        return math.inf
    ways = math.comb(items, size)
    return float(ways) if ways < 2**99 else math.inf


def _subsets(items: int, size: int) -> Iterator[Indices]:
    return map(np.array, itertools.combinations(range(items), size))

"""How a generation splits a population into parts, each of which selects by itself."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from lexprob._problem import Indices, Part

# Choosing more than this many items, and leaving as many, can be done in over 2**40 ways.
_MOST_LISTED = 40
# So many ways count as infinitely many, since their products must fit a float.
_VAST = 2**99
# Sorting more criteria than this into kinds would take time and memory that no limit accounts for.
_MOST_COMPARED = 10_000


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
    find_kinds: Callable[[], list[list[int]]] | None = None
    """Groups the criteria that the question cannot tell apart. By default, each stands alone."""

    parts_per_generation = 1
    # The rule takes a down-sampled selection as a truncated one.
    follows_the_rule = True

    @cached_property
    def _kinds(self) -> list[list[int]] | Indices:
        if self.find_kinds is None or self.criteria > _MOST_COMPARED:
            return np.arange(self.criteria)[:, None]
        return self.find_kinds()

    @cached_property
    def _sizes(self) -> list[int]:
        if len(self._kinds) == self.criteria:
            return [1] * self.criteria
        return [len(kind) for kind in self._kinds]

    @property
    def _fewer(self) -> int:
        """The criteria that are kept or those that are left out, whichever are fewer."""
        return min(self.kept, self.criteria - self.kept)

    @cached_property
    def ways(self) -> float:
        return _ways_by_kind(self._sizes, self._fewer)

    def every(self) -> Iterator[tuple[Part, float]]:
        """Yield one sample for all those that have equally many criteria of each kind."""
        all_samples = math.comb(self.criteria, self.kept)
        for tally in _tallies(self._sizes, self._fewer):
            chosen = [c for kind, count in tally for c in self._kinds[kind][:count]]
            if self._fewer == self.kept:
                sample = np.array(chosen)
            else:
                sample = np.delete(np.arange(self.criteria), chosen)
            like_it = math.prod(math.comb(self._sizes[kind], count) for kind, count in tally)
            yield Part(None, sample), like_it / all_samples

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
    return float(ways) if ways < _VAST else math.inf


def _subsets(items: int, size: int) -> Iterator[Indices]:
    return map(np.array, itertools.combinations(range(items), size))


def _ways_by_kind(sizes: list[int], total: int) -> float:
    """Return in how many ways `total` items, at most half of all, can come from some kinds."""
    one_of_each = _ways(len(sizes), min(total, len(sizes) // 2))
    if one_of_each == math.inf or len(sizes) == sum(sizes):
        return one_of_each
    # Per number of items, the ways to take them from the kinds so far.
    ways = [1] + [0] * total
    for size in sizes:
        fewer = [0, *itertools.accumulate(ways)]
        ways = [fewer[n + 1] - fewer[max(n - size, 0)] for n in range(total + 1)]
    return float(ways[total]) if ways[total] < _VAST else math.inf


def _tallies(sizes: list[int], total: int) -> Iterator[list[tuple[int, int]]]:
    """Yield each way to take `total` items, as the kinds that give some, and how many."""
    from_here_on = [*itertools.accumulate(reversed(sizes), initial=0)][::-1]

    def take(wanted: int, first_kind: int) -> Iterator[list[tuple[int, int]]]:
        if not wanted:
            yield []
            return
        for kind in range(first_kind, len(sizes)):
            least = max(1, wanted - from_here_on[kind + 1])
            for count in range(least, min(sizes[kind], wanted) + 1):
                for rest in take(wanted - count, kind + 1):
                    yield [(kind, count), *rest]

    return take(total, 0)

"""Cohorts: individuals and criteria each fall into so many groups, which are paired at random."""

import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cached_property
from math import comb

import numpy as np

from lexprob._matrix import Indices
from lexprob._schemes.kinds import Kinds, Tally, tallies, ways_by_kind, ways_to_choose, without
from lexprob._schemes.scheme import Generation, Listing, Part, Room, Scheme, spread

# The cohorts so far, each with its members and the tally of its criteria.
_Formed = tuple[tuple[tuple[int, ...], Tally], ...]


class Cohorts(Scheme):
    """The groups are as equal in size as they can be."""

    def __init__(
        self, individuals: int, criteria: int, count: int, find_kinds: Callable[[], Indices]
    ) -> None:
        self._individuals, self._criteria, self._find_kinds = individuals, criteria, find_kinds
        self.parts_per_generation = count

    @cached_property
    def _kinds(self) -> Kinds:
        return Kinds(self._find_kinds())

    @cached_property
    def ways(self) -> float:
        everyone = self._individuals
        cohorts = sum(ways_to_choose(everyone, size) for size in self._sizes(everyone))
        if cohorts == np.inf:
            return cohorts
        kinds = self._kinds.sizes
        return cohorts * sum(ways_by_kind(kinds, size) for size in self._sizes(self._criteria))

    def listed(self, room: Room) -> Listing:
        room.require(self.ways)
        return Listing(self.ways, self._every_part())

    def _every_part(self) -> Iterator[tuple[Part, Fraction]]:
        for width, groups in self._sizes(self._criteria).items():
            for tally, chance in tallies(self._kinds.sizes, width):
                criteria = self._kinds.take(tally)
                are_its_criteria = chance * groups / self.parts_per_generation
                for size, cohorts in self._sizes(self._individuals).items():
                    is_part = are_its_criteria * cohorts / comb(self._individuals, size)
                    for members in itertools.combinations(range(self._individuals), size):
                        yield Part(np.array(members), criteria), is_part

    def generations(self, room: Room) -> Iterable[tuple[Generation, Fraction]]:
        room.require(self.ways / self.parts_per_generation)
        entries = self._individuals + self.parts_per_generation * len(self._kinds.sizes)
        start: dict[_Formed, Fraction] = {(): Fraction(1)}
        whole = spread(start, self.parts_per_generation, self._onward, room, entries)
        for formed, chance in whole.items():
            yield [Part(np.array(own), self._kinds.take(tally)) for own, tally in formed], chance

    def _onward(self, formed: _Formed) -> Iterator[tuple[_Formed, Fraction]]:
        """Form the cohort of the first individual who has none yet."""
        placed = {member for members, _ in formed for member in members}
        first, *others = (i for i in range(self._individuals) if i not in placed)
        kinds_left = self._kinds.sizes
        for _, tally in formed:
            kinds_left = without(kinds_left, tally)
        sizes = self._sizes(self._individuals) - Counter(len(members) for members, _ in formed)
        widths = self._sizes(self._criteria) - Counter(sum(tally) for _, tally in formed)
        for size, width in itertools.product(sizes, widths):
            has_size = Fraction(sizes[size] * size, 1 + len(others))
            has_width = Fraction(widths[width], widths.total())
            for tally, has_tally in tallies(kinds_left, width):
                chance = has_size * has_width * has_tally / comb(len(others), size - 1)
                for mates in itertools.combinations(others, size - 1):
                    yield (*formed, ((first, *mates), tally)), chance

    def balanced(self, most: int) -> int:
        return min(most, self.parts_per_generation)

    def draw(self, rng: "np.random.Generator", count: int = 1) -> list[Generation]:
        """The groups of criteria stay, and no individual meets one twice. Its mates change."""
        cohorts = self.parts_per_generation
        shuffled = rng.permutation(self._criteria)
        # The first groups are the larger ones, so the pairing has to be shuffled too.
        groups = [shuffled[k::cohorts].copy() for k in rng.permutation(cohorts).tolist()]

        # Each line of seats gives one member to each cohort. The last may have empty seats.
        lines = -(-self._individuals // cohorts)
        seats = np.full((lines, cohorts), -1)
        seats.flat[: self._individuals] = rng.permutation(self._individuals)
        if count == 1:
            return [self._paired(seats, groups)]
        turns = rng.permuted(np.tile(np.arange(cohorts), (lines, 1)), axis=1)[:, :count]
        seatings = (np.arange(cohorts) + turn[:, None] for turn in turns.T)
        turned = (np.take_along_axis(seats, seating % cohorts, axis=1) for seating in seatings)
        return [self._paired(each, groups) for each in turned]

    def _paired(self, seats: Indices, groups: list[Indices]) -> Generation:
        cohorts = zip(seats.T.copy(), seats[-1].tolist(), groups, strict=True)
        return [Part(own if last >= 0 else own[:-1], criteria) for own, last, criteria in cohorts]

    def _sizes(self, items: int) -> Counter[int]:
        """Return each size of group, and how many groups have it."""
        size, larger = divmod(items, self.parts_per_generation)
        return +Counter({size: self.parts_per_generation - larger, size + 1: larger})

"""Independent unbiased estimates of the rows' chances, and their blend."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lexprob._matrix import Floats

TINY = math.ulp(0)


@dataclass(frozen=True)
class Evidence:
    """One unbiased estimate per row. Its moments are relative to it, so that none underflows."""

    value: Floats
    variance: Floats
    third_moment: Floats
    draws: Floats
    hits: Floats
    """The draws that were above zero."""
    grain: Floats
    """About what one more such draw would add to the value."""
    effective: Floats
    """The effective number of draws: their sum squared, over the sum of their squares."""

    @classmethod
    def of_selections(cls, wins: Floats) -> "Evidence":
        """Return the rows' frequencies in plain selections."""
        count = wins.sum()
        share, some = wins / max(count, 1), np.maximum(wins, 1)
        variance = (1 - share) / some
        draws = np.full(len(wins), float(count))
        return cls(
            share,
            variance,
            variance * (1 - 2 * share) / some,
            draws,
            wins,
            1 / np.maximum(draws, 1),
            some,
        )

    def unless(self, replaced: NDArray[np.bool_], other: "Evidence") -> "Evidence":
        """Return this evidence, but the `other` for the rows that are to be `replaced`."""
        if not replaced.any():
            return self
        pairs = zip(vars(other).values(), vars(self).values(), strict=True)
        return Evidence(*(np.where(replaced, theirs, own) for theirs, own in pairs))


@dataclass(frozen=True)
class Draws:
    """What is kept of each row's guided or learned draws."""

    count: Floats
    hits: Floats
    unit: Floats
    """The largest draw."""
    powers: Floats
    """The sums of the draws, their squares and their cubes, in that unit. It has three rows."""

    @classmethod
    def none(cls, size: int) -> "Draws":
        """Return no draws for each of `size` rows."""
        return cls(np.zeros(size), np.zeros(size), np.zeros(size), np.zeros((3, size)))

    @classmethod
    def of_table(cls, table: Floats, rows: NDArray[np.intp], size: int) -> "Draws":
        """Pool a table with the six numbers above for each of `rows`, which may repeat."""
        count, hits, units, *powers = table.reshape(-1, 6).T
        unit = np.zeros(size)
        np.maximum.at(unit, rows, units)
        shrink = units / np.maximum(unit[rows], TINY)
        terms = [count, hits, *(own * shrink**k for k, own in enumerate(powers, 1))]
        sums = np.array([np.bincount(rows, own, size) for own in terms], float)
        return cls(sums[0], sums[1], unit, sums[2:])

    def __add__(self, other: "Draws") -> "Draws":
        unit = np.maximum(self.unit, other.unit)
        powers = self._powers_in(unit) + other._powers_in(unit)
        return Draws(self.count + other.count, self.hits + other.hits, unit, powers)

    def _powers_in(self, unit: Floats) -> Floats:
        powers: Floats = self.powers * (self.unit / np.maximum(unit, TINY)) ** [[1], [2], [3]]
        return powers

    def evidence(self) -> Evidence:
        """Return each row's mean."""
        some, hit = np.maximum(self.count, 1), self.hits > 0
        # The largest draw alone makes each sum at least one.
        first, second, third = np.where(hit, self.powers / some, 1)
        value = np.maximum(first * self.unit, TINY * hit)
        square, cube = second / first**2, third / first**3
        # One draw shows no spread at all, and a few show too little. So one more is supposed, which
        # is off by as much as the mean.
        variance = np.maximum(square - 1, 0) / some + 1 / some**2
        return Evidence(
            value,
            variance,
            (cube - 3 * square + 2) / some**2,
            self.count,
            self.hits,
            value / np.maximum(self.hits, 1),
            some / square,
        )


def blend(weighed: Sequence[tuple[Evidence, Floats]]) -> Evidence:
    """Return the weighted mean, which is unbiased if no weight depends on the parts' values."""
    parts = [part for part, _ in weighed]
    weights = [weight * (part.draws > 0) for part, weight in weighed]
    total = np.maximum(sum(weights), TINY)
    shares = [weight / total for weight in weights]

    value, draws, hits, grain = np.zeros((4, len(total)))
    for part, share in zip(parts, shares, strict=True):
        value += share * part.value
        draws += part.draws
        hits += part.hits * (share > 0)
        np.maximum(grain, share * part.grain, out=grain)
    value = np.maximum(value, TINY * (hits > 0))

    variance, third_moment, spread = np.zeros((3, len(total)))
    for part, share in zip(parts, shares, strict=True):
        part_of_value = share * part.value / np.maximum(value, TINY)
        variance += part_of_value**2 * part.variance
        third_moment += part_of_value**3 * part.third_moment
        spread += part_of_value**2 / part.effective
    effective = 1 / np.where(spread > 0, spread, 1)
    return Evidence(value, variance, third_moment, draws, hits, grain, effective)

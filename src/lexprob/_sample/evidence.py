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
        tables = [np.vstack([d.count, d.hits, d.unit, d.powers]).T for d in (self, other)]
        size = len(self.count)
        return self.of_table(np.vstack(tables), np.tile(np.arange(size), 2), size)

    def evidence(self) -> Evidence:
        """Return each row's mean."""
        some, hit = np.maximum(self.count, 1), self.hits > 0
        # The largest draw alone makes each sum at least one.
        first, second, third = np.where(hit, self.powers / some, 1)
        value = np.maximum(first * self.unit, TINY * hit)
        square, cube = second / first**2, third / first**3
        return Evidence(
            value,
            np.maximum(square - 1, 0) / some,
            (cube - 3 * square + 2) / some**2,
            self.count,
            self.hits,
            value / np.maximum(self.hits, 1),
            some / square,
        )


def blend(parts: Sequence[Evidence], weights: Sequence[Floats | float]) -> Evidence:
    """Return the weighted mean, which is unbiased if no weight depends on the parts' values."""
    used = [weight * (part.draws > 0) for part, weight in zip(parts, weights, strict=True)]
    shares = np.array(used) / np.maximum(np.sum(used, axis=0), TINY)

    def stacked(field: str) -> Floats:
        return np.array([getattr(part, field) for part in parts])

    hits = (stacked("hits") * (shares > 0)).sum(0)
    terms = shares * stacked("value")
    value = np.maximum(terms.sum(0), TINY * (hits > 0))
    terms /= np.maximum(value, TINY)
    variance = (terms**2 * stacked("variance")).sum(0)
    third_moment = (terms**3 * stacked("third_moment")).sum(0)
    grain = (shares * stacked("grain")).max(0)
    effective = 1 / np.where(terms.any(0), (terms**2 / stacked("effective")).sum(0), 1)
    return Evidence(value, variance, third_moment, stacked("draws").sum(0), hits, grain, effective)

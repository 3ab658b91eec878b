"""How unevenly some chances are shared out: effective parents, largest probability and entropy."""

import math

import numpy as np

from lexprob._matrix import Floats
from lexprob._results.subject import Figures

KEYS = ("effective_parents", "largest_probability", "entropy")


def figures_of(chances: Floats) -> Floats:
    """Return the three figures, in the order of `KEYS`."""
    collision = math.fsum(np.square(chances[chances > 0]).tolist())
    return np.array([collision and 1 / collision, chances.max(initial=0), bits(chances).sum()])


def exactly(figures: Floats) -> Figures:
    """Return figures that have no doubt."""
    return {key: (each, each, each) for key, each in zip(KEYS, figures.tolist(), strict=True)}


def of_estimates(value: Floats, low: Floats, high: Floats) -> Figures:
    """Return the figures of chances that are known only by their own intervals.

    The figures' intervals are as wide as if all the chances were at the same end of theirs.
    """
    if np.array_equal(low, high):
        return exactly(figures_of(value))
    fewest_bits = np.minimum(bits(low), bits(high)).sum()
    # A chance adds the most to the entropy at 1 / e.
    most_bits = bits(np.clip(1 / np.e, low, high)).sum()
    least = [1 / np.square(high).sum(), low.max(), fewest_bits]
    most = [1 / max(np.square(low).sum(), 1 / len(value)), high.max(), most_bits]
    return within_bounds(np.array([figures_of(value), least, most]), len(value))


def within_bounds(table: Floats, individuals: int) -> Figures:
    """Return figures from three rows: their values, their low ends and their high ends."""
    least, most = [1, 1 / individuals, 0], [individuals, 1, math.log2(individuals)]
    columns = np.clip(table, least, most).T.tolist()
    return {
        key: (value, min(low, value), max(high, value))
        for key, (value, low, high) in zip(KEYS, columns, strict=True)
    }


def bits(chances: Floats) -> Floats:
    """Return what each chance adds to the entropy."""
    each: Floats = 0 - chances * np.log2(np.maximum(chances, math.ulp(0)))
    return each

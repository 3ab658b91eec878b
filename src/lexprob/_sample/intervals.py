"""Intervals around sampled chances. The less the draws can be trusted, the wider they are.

The constants are set by coverage, which `benchmarks/estimates.py` measures.
"""

import math
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from lexprob._matrix import Floats
from lexprob._sample.evidence import TINY, Evidence

# With fewer draws above zero, or fewer effective ones, their spread says nothing.
_FEW_HITS = 10
_FEW_EFFECTIVE = 3
# So many effective draws are enough, whatever their tail.
_MANY_EFFECTIVE = 500
# A row with the k-th power of this chance needs k times as many as one with this chance.
ORDINARY_CHANCE = 3e-4
# The spread, on the log scale, that a tail which is yet to be seen is taken to give each draw.
_UNSEEN_SPREAD = 13
# With so many wins, had or expected, plain selections can be compared with a normal curve.
LIKELY_WINS = 10
# By chance alone, a row's wins are so many standard errors off less than once in a million times.
# It has to be that rare, since a population has thousands of rows and the wins are then reported.
_CONTRADICTION = 6
# Below this risk, one minus it is no longer a float under one.
_LEAST_RISK = 1e-15


class Interval(NamedTuple):
    """Values, and the two ends of their intervals."""

    value: Floats
    low: Floats
    high: Floats


def normal_reach(confidence: float) -> float:
    """Return how many standard errors a normal interval reaches to either side."""
    return -NormalDist().inv_cdf((1 - confidence) / 2)


def student_reach(confidence: float, freedom: int) -> float:
    """Return the same for a standard error with so many degrees of freedom, or a little more."""
    z = normal_reach(confidence)
    # This is Wallace's bound on Student's t.
    return math.sqrt(freedom * math.expm1(z * z / (freedom - 1 / 2)))


def confidence_at(risk: float) -> float:
    """Return the confidence of an interval that misses with this chance, however tiny."""
    return 1 - max(risk, _LEAST_RISK)


def with_half_the_risk(confidence: float) -> float:
    """Return the confidence of an interval that misses half as often."""
    return min((1 + confidence) / 2, math.nextafter(1, 0))


def checked_by_plain(found: Evidence, plain: Evidence) -> Evidence:
    """Return `found`, but the `plain` selections alone for each likely row that they contradict.

    Guided draws can miss a heavy tail and show no sign of it. Plain selections cannot.
    """
    chance = np.minimum(found.value, 1)
    expected = chance * plain.draws
    is_likely = np.maximum(plain.hits, expected) >= LIKELY_WINS
    deviation = np.sqrt(expected * (1 - chance) + 1)
    is_contradicted = np.abs(plain.hits - expected) > _CONTRADICTION * deviation
    return found.unless(is_likely & is_contradicted, plain)


def interval_of_means(
    sums: Floats, squares: Floats, draws: int, least: int, confidence: float, grain: float = 1
) -> Interval:
    """Return the means of `draws` values from `least` to 1, given their sums and sums of squares.

    The spread of the draws says nothing of an outcome that none of them met. So a few draws at
    either bound are added, as Agresti and Coull (1998) do for a proportion. With a `grain`
    under 1, they lie only that share of the way from the mean to the bounds.
    """
    if not draws:
        return Interval(
            np.zeros(sums.shape), np.full(sums.shape, float(least)), np.ones(sums.shape)
        )
    z = normal_reach(confidence)
    added, size = z * z / 2, draws + z * z
    value = np.clip(sums / draws, least, 1)
    rest = (1 - grain) * value if grain < 1 else 0
    lowest, highest = rest + grain * least, rest + grain
    centre = (sums + added * (lowest + highest)) / size
    variance = (squares + added * (lowest**2 + highest**2)) / size - centre**2
    reach = z * np.sqrt(np.maximum(variance, 0) / size)
    return Interval(value, np.clip(centre - reach, least, value), np.clip(centre + reach, value, 1))


def intervals(found: Evidence, plain: Evidence, confidence: float) -> tuple[Floats, Floats]:
    """Return the ends of the intervals around `found`. `plain` holds plain selections."""
    tail = (1 - confidence) / 2
    z = normal_reach(confidence)
    hits = np.clip(found.value / np.maximum(found.grain, TINY), 1, np.maximum(found.hits, 1))
    low, high = _by_spread(found, hits, z)

    # Markov's inequality and the count of plain wins hold for any draws.
    safe_low = found.value * tail
    safe_high = np.maximum(_highest_share(plain, z), found.value)
    widened = high * np.exp(z * _unseen_error(found, hits))
    high = np.maximum(high, np.minimum(widened, safe_high))
    few = (hits < _FEW_HITS) | (found.effective < _FEW_EFFECTIVE)
    low, high = np.where(few, safe_low, low), np.where(few, safe_high, high)
    return np.minimum(low, 1), np.minimum(high, 1)


def relative_widths(value: Floats, low: Floats, high: Floats) -> Floats:
    """Return how far each interval reaches from its value, as a share of that. 0 / 0 is 0."""
    with np.errstate(over="ignore"):
        widths: Floats = np.maximum(high - value, value - low) / np.maximum(value, TINY)
    return widths


def widths_beside_largest(found: Interval) -> Floats:
    """Return one width, for values of which many may be zero: the widest, over the largest."""
    value, low, high = found
    reach = np.maximum(high - value, value - low).max(initial=0, keepdims=True)
    with np.errstate(over="ignore"):
        widths: Floats = reach / value.max(initial=TINY)
    return widths


def _by_spread(found: Evidence, hits: Floats, z: float) -> tuple[Floats, Floats]:
    """Return ends that are normal on the log scale."""
    # An outcome that no draw met may still have a chance of a few in `hits`.
    error = np.sqrt(found.variance + 1 / hits**2)
    # The spread is known only as well as the effective draws tell it, as in Student's t.
    width = z * error * (1 + (z * z + 1) / (4 * np.minimum(hits, found.effective)))
    # A mean of skewed draws is most often too low just when its spread looks small. The first term
    # of its Edgeworth series says by how much, and that side is widened.
    lean = np.clip(found.third_moment / error**2, -error, error) * (2 * z * z + 1) / 6
    low = found.value * np.exp(-width + np.minimum(lean, 0))
    return low, found.value * np.exp(width + np.maximum(lean, 0))


def _unseen_error(found: Evidence, hits: Floats) -> Floats:
    """Return a standard error, on the log scale, for large draws that have not come up yet.

    It is zero for a row with enough effective draws. Of n draws with a tail like x ** -a, about
    n ** (2 - 2 / a) are effective, so fewer than the root of n betray a tail near a = 1, where the
    mean rests on draws too rare to see. A rare row needs a multiple of that root: its draws are
    products of many factors, so their tail starts further out.
    """
    rarity = np.log(np.maximum(found.value, TINY)) / np.log(ORDINARY_CHANCE)
    enough = np.minimum(np.maximum(rarity, 1) * np.sqrt(hits), _MANY_EFFECTIVE)
    error: Floats = _UNSEEN_SPREAD * np.maximum(found.effective**-0.5 - enough**-0.5, 0)
    return error


def lowest_share(plain: Evidence, z: float) -> Floats:
    """Return Byar's lower limit for the mean of a Poisson count, per selection."""
    wins = np.maximum(plain.hits, 1)
    limit: Floats = plain.hits * np.maximum(1 - 1 / (9 * wins) - z / (3 * np.sqrt(wins)), 0) ** 3
    return limit * plain.grain


def _highest_share(plain: Evidence, z: float) -> Floats:
    """Return Byar's upper limit for the mean of a Poisson count, per selection."""
    wins = plain.hits + 1
    limit: Floats = wins * (1 - 1 / (9 * wins) + z / (3 * np.sqrt(wins))) ** 3
    return limit / plain.draws

"""Hyperselection: how few parents a generation really has.

Its figures come from the chances within one generation, and are averaged over generations. Each
function here returns them in the order of `summary.HYPERSELECTION`.
"""

import contextlib
import math

import numpy as np

from lexprob._driver.attempt import Attempt
from lexprob._limits import Budget, LimitExceeded
from lexprob._matrix import Floats, Indices
from lexprob._meter import STEP, CountMeter, Grant
from lexprob._problem import Problem
from lexprob._questions.probability import exact_chances
from lexprob._results.summary import HYPERSELECTION
from lexprob._sample.evidence import TINY
from lexprob._sample.intervals import Interval, interval_of_means, with_half_the_risk
from lexprob._sample.rounds import Sampling
from lexprob._schemes.scheme import Part, Room, Scheme
from lexprob._selecting.parents import Parents

# A sampled generation makes so many selections for each individual, and at least so many in all.
# Where selections are slow it makes fewer, down to two for each.
_SELECTIONS_EACH, _LEAST_SELECTIONS = 8, 2**13
_BYTES_PER_SELECTION = 24
# The figures may take this long, however little time is left.
_GRACE_SECONDS = 0.2
# Listing so many whole generations of cohorts takes about a second.
_MOST_LISTED = 10_000
# So many sampled generations give the figures to within about a tenth, and a few percent.
_FEW_GENERATIONS, _MANY_GENERATIONS = 100, 1000
# None begins after the first of these shares of the time, and none may end after the second.
_SHARE_OF_TIME, _MOST_SHARE_OF_TIME = 0.08, 0.4


def figures_of(chances: Floats) -> Floats:
    """Return the effective number of parents, the largest chance, and the entropy in bits."""
    collision = np.square(chances).sum()
    return np.array([collision and 1 / collision, chances.max(initial=0), _bits(chances).sum()])


def exactly(figures: Floats) -> Interval:
    """Return figures that have no doubt."""
    return Interval(figures, figures, figures)


def of_estimates(chances: Interval) -> Interval:
    """Return the figures of chances that are the same in every generation.

    Their intervals are as wide as if all the chances were at the same end of their own.
    """
    value, low, high = chances
    ends = _bits(low), _bits(high)
    # A chance adds the most to the entropy at 1 / e.
    most_bits = _bits(np.clip(1 / np.e, low, high)).sum()
    least = [1 / np.square(high).sum(), low.max(), np.minimum(*ends).sum()]
    most = [1 / max(np.square(low).sum(), 1 / len(value)), high.max(), most_bits]
    return _within_bounds(Interval(figures_of(value), np.array(least), np.array(most)), len(value))


def of_cohorts(
    problem: Problem, scheme: Scheme, budget: Budget, confidence: float
) -> Interval | None:
    """Return the figures of cohorts whose survival could be counted.

    They depend on all the cohorts of a generation at once, so there may still be too many to list.
    """
    with contextlib.suppress(LimitExceeded):
        return exactly(
            _over_generations(problem, scheme, budget.portion(1 / 2).lasting(_GRACE_SECONDS))
        )
    # An exact answer must not depend on the caller's seed.
    rng = np.random.default_rng(0)
    return _sampled(Parents.of(problem, budget), scheme, _FEW_GENERATIONS, rng, budget, confidence)


def before_sampling(
    parents: Parents, scheme: Scheme, sampling: Sampling, confidence: float
) -> Interval | None:
    """Return the figures beside a survival that is sampled, for a small share of its work."""
    meter, most = sampling.meter, _FEW_GENERATIONS if sampling.has_goal else _MANY_GENERATIONS
    if isinstance(meter, CountMeter):
        most = min(most, math.ceil(meter.left() / STEP / meter.sample_size / 2))
    return _sampled(parents, scheme, most, sampling.rng, meter.budget, confidence)


def _sampled(
    parents: Parents,
    scheme: Scheme,
    most: int,
    rng: "np.random.Generator",
    budget: Budget,
    confidence: float,
) -> Interval | None:
    """Return the figures of up to `most` random generations, or None if not even one fits."""
    size, share = parents.size, budget.portion(_SHARE_OF_TIME)
    # A generation that has begun may take longer, since there might otherwise be none.
    grant = Grant(budget.portion(_MOST_SHARE_OF_TIME).lasting(_GRACE_SECONDS))
    selections = min(max(_SELECTIONS_EACH * size, _LEAST_SELECTIONS), parents.long_round)
    each = 2 * max(selections // size // 2, 1)
    found: list[Floats] = []
    with contextlib.suppress(LimitExceeded):
        budget.require_memory(_BYTES_PER_SELECTION * each * size, "a generation's selections")
        while len(found) < most and not (found and share.expired()):
            [generation] = scheme.draw(rng)
            shares = [(part, each * part.size(size)) for part in generation]
            found.append(_of_winners(parents.draw(shares, rng, grant), size))
    if not found:
        return None
    figures = np.array(found)
    # A generation unlike any that was drawn is taken to reach up to twice the highest of them.
    scale = np.maximum(2 * figures.max(axis=(0, 1)), TINY)
    sums, squares = (figures / scale).sum(axis=0), np.square(figures / scale).sum(axis=0)
    # The figures of generations are skewed, so the interval takes only half the risk.
    value, low, high = interval_of_means(
        sums, squares, len(found), 0, with_half_the_risk(confidence)
    )
    return _within_bounds(Interval(value[0] * scale, low[1] * scale, high[2] * scale), size)


def _of_winners(winners: Indices, size: int) -> Floats:
    """Return three rows: the figures, and versions of them that are biased down and up.

    Noise in the shares of the wins makes them look less even than the chances are. Comparing two
    halves of the selections shows by how much.
    """
    first, second = (
        np.bincount(winners[k::2], minlength=size) / (len(winners) / 2) for k in (0, 1)
    )
    both = (first + second) / 2
    effective = 1 / max((first * second).sum(), 1 / size)
    # One half says who is likeliest, and the other how likely that one is.
    least_largest = (first[second.argmax()] + second[first.argmax()]) / 2
    entropy = _bits(both).sum()
    # The entropy's bias halves when the selections double.
    bias = entropy - (_bits(first).sum() + _bits(second).sum()) / 2
    return np.array(
        [
            [effective, least_largest, entropy + bias],
            [effective, least_largest, entropy],
            [effective, both.max(), entropy + 2 * bias],
        ]
    )


def _over_generations(problem: Problem, scheme: Scheme, budget: Budget) -> Floats:
    attempt, known = Attempt(Grant(budget.alone())), dict[bytes, Floats]()

    def shares_of(part: Part) -> Floats:
        key = np.concatenate([part.individuals, [-1], part.criteria]).tobytes()
        if key not in known:
            budget.check_time()
            chances = exact_chances(problem.part(part, budget), attempt)
            known[key] = chances * len(chances) / problem.size
        return known[key]

    total = np.zeros(len(HYPERSELECTION))
    for generation, chance in list(scheme.generations(Room(budget, _MOST_LISTED))):
        total += float(chance) * figures_of(np.concatenate(list(map(shares_of, generation))))
    return total


def _bits(chances: Floats) -> Floats:
    """Return what each chance adds to the entropy."""
    bits: Floats = 0 - chances * np.log2(np.maximum(chances, TINY))
    return bits


def _within_bounds(figures: Interval, size: int) -> Interval:
    bounds = [1, 1 / size, 0], [size, 1, np.log2(size)]
    value, low, high = (np.clip(each, *bounds) for each in figures)
    return Interval(value, np.minimum(low, value), np.maximum(high, value))

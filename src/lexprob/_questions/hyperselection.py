"""Hyperselection: how few parents a generation really has.

Its figures come from the chances within one generation, and are averaged over generations.
"""

import contextlib
import math
from dataclasses import replace

import numpy as np

from lexprob._driver.attempt import Attempt
from lexprob._driver.means import Means
from lexprob._limits import Budget, LimitExceeded
from lexprob._matrix import Floats, Indices
from lexprob._meter import STEP, CountMeter, Grant, Meter
from lexprob._problem import Problem
from lexprob._questions.probability import exact_chances
from lexprob._results.hyperselection import KEYS, bits, exactly, figures_of, within_bounds
from lexprob._results.subject import Figures
from lexprob._sample.evidence import TINY
from lexprob._sample.intervals import Interval, interval_of_means, with_half_the_risk
from lexprob._sample.rounds import Sampling, Shortfall
from lexprob._schemes.scheme import Generation, Part, Room, Scheme
from lexprob._selecting.parents import Parents

# A sampled generation makes so many selections for each individual, and at least so many in all.
# Where selections are slow it makes fewer, down to two for each.
_SELECTIONS_EACH, _LEAST_SELECTIONS = 8, 2**13
_BYTES_PER_SELECTION = 24
# Counting a generation is quicker if it takes at most so many pools for each of those selections.
_POOLS_PER_SELECTION = 1 / 2
# It gets this share of the memory, since the scheme and the selections keep theirs meanwhile.
_SHARE_OF_MEMORY = 1 / 4
# The figures may take this long, however little time is left.
_GRACE_SECONDS = 0.2
# Listing so many whole generations of cohorts takes about a second.
_MOST_LISTED = 10_000
# So many sampled generations give the figures to within about a tenth, and a few percent.
_FEW_GENERATIONS, _MANY_GENERATIONS = 100, 1000
# Fewer than this have often met none of the rare generations that one individual rules.
_TOO_FEW_GENERATIONS = 16
# None begins after the first of these shares of the time, and none may end after the second.
_SHARE_OF_TIME, _MOST_SHARE_OF_TIME = 0.08, 0.4
# For a summary, survival keeps this share of the work. Its sum needs far less than its parts.
_SHARE_FOR_SURVIVAL = 0.2


def of_cohorts(problem: Problem, scheme: Scheme, budget: Budget, confidence: float) -> Figures:
    """Return the figures of cohorts whose survival could be counted.

    They depend on all the cohorts of a generation at once, so there may still be too many to list.
    """
    with contextlib.suppress(LimitExceeded):
        half = budget.portion(1 / 2).lasting(_GRACE_SECONDS)
        return exactly(_over_generations(problem, scheme, half))
    # An exact answer must not depend on the caller's seed.
    rng = np.random.default_rng(0)
    generations = Generations(problem, Parents.of(problem, budget), scheme, rng)
    generations.draw_briefly(_FEW_GENERATIONS, budget)
    return generations.figures(confidence)


class Generations:
    """The figures of random generations. Each is counted if that is quick, and else simulated."""

    def __init__(
        self, problem: Problem, parents: Parents, scheme: Scheme, rng: "np.random.Generator"
    ) -> None:
        self._problem, self._parents, self._scheme, self._rng = problem, parents, scheme, rng
        self._counting_pays = True
        size = parents.size
        selections = min(max(_SELECTIONS_EACH * size, _LEAST_SELECTIONS), parents.long_round)
        self._each = 2 * max(selections // size // 2, 1)
        self.count = 0
        # Each has the three rows that `_of_winners` gives.
        self._sums, self._squares, self._highest = np.zeros((3, 3, len(KEYS)))

    def draw_before(self, sampling: Sampling) -> None:
        """Draw those that go with a sampled survival, for a small share of its work."""
        meter, most = sampling.meter, _FEW_GENERATIONS if sampling.has_goal else _MANY_GENERATIONS
        if isinstance(meter, CountMeter):
            most = min(most, math.ceil(meter.left() / STEP / meter.sample_size / 2))
        self.draw_briefly(most, meter.budget)

    def draw_briefly(self, most: int, budget: Budget) -> None:
        """Draw up to `most` within a small share of the time."""
        # A generation that has begun may take longer, since there might otherwise be none.
        to_end = budget.portion(_MOST_SHARE_OF_TIME).lasting(_GRACE_SECONDS)
        self.draw(most, budget.portion(_SHARE_OF_TIME), to_end)

    def draw(self, most: float, to_begin: Budget, to_end: Budget) -> None:
        """Add up to `most`, as far as the two budgets allow."""
        size, last = self._parents.size, self.count + most
        with contextlib.suppress(LimitExceeded):
            needed = _BYTES_PER_SELECTION * self._each * size
            to_end.require_memory(needed, "a generation's selections")
            while self.count < last and not (self.count and to_begin.expired()):
                [generation] = self._scheme.draw(self._rng)
                found = self._figures_of(generation, to_end)
                self._sums += found
                self._squares += found**2
                self._highest = np.maximum(self._highest, found)
                self.count += 1

    def figures(self, confidence: float) -> Figures:
        """Return the means, or nothing if not even one generation fitted the limits."""
        if not self.count:
            return {}
        # A generation unlike any that was drawn is taken to reach up to twice the highest of them,
        # and further while they are few.
        factor = 2 + _TOO_FEW_GENERATIONS / self.count
        scale = np.maximum(factor * self._highest.max(axis=0), TINY)
        # If one individual has ruled them all, the highest entropy is zero and tells nothing.
        entropy = KEYS.index("entropy")
        scale[entropy] = max(scale[entropy], math.log2(self._parents.size))
        sums, squares = self._sums / scale, self._squares / scale / scale
        # The figures of generations are skewed, so the interval takes only half the risk.
        level = with_half_the_risk(confidence)
        value, low, high = interval_of_means(sums, squares, self.count, 0, level)
        return within_bounds(scale * [value[0], low[1], high[2]], self._parents.size)

    def _figures_of(self, generation: Generation, budget: Budget) -> Floats:
        """Return the three rows of `_of_winners`. They are equal if the generation was counted."""
        size = self._problem.size
        if self._counting_pays:
            pools = _POOLS_PER_SELECTION * self._each * size / len(generation)
            memory = int(_SHARE_OF_MEMORY * budget.memory)
            attempt = Attempt(Grant(replace(budget.alone(), memory=memory), pools))
            with contextlib.suppress(LimitExceeded):
                shares = [_shares_of(self._problem, part, attempt) for part in generation]
                return np.tile(figures_of(np.concatenate(shares)), (3, 1))
            self._counting_pays = False
        selections = [(part, self._each * part.size(size)) for part in generation]
        return _of_winners(self._parents.draw(selections, self._rng, Grant(budget)), size)


class ForSummary:
    """A sampler of survival that gives most of its work to the figures of `generations`."""

    unit = "generations"

    def __init__(self, survival: Means, generations: Generations, meter: Meter) -> None:
        self._survival, self._generations, self._meter = survival, generations, meter

    def start(self) -> None:
        """Make the first draws of survival."""
        self._survival.start()

    def work_for(self, shortfall: Shortfall) -> float:
        """Return about the work that would meet the goal."""
        if not self._generations.count:
            return 0
        # Much of an early interval is its allowance for generations unlike any so far. That shrinks
        # as fast as the work grows, and not as its root.
        growth = math.sqrt(shortfall.growth(shortfall.open))
        return (growth - 1) * self._meter.spent()

    def draw(self, work: float, shortfall: Shortfall | None) -> None:
        """Add generations of both kinds."""
        meter, generations = self._meter, self._generations
        before, grant = generations.count, meter.grant((1 - _SHARE_FOR_SURVIVAL) * work)
        generations.draw(grant.steps / meter.sample_size, grant.budget, meter.budget)
        meter.charge((generations.count - before) * meter.sample_size)
        self._survival.draw(_SHARE_FOR_SURVIVAL * work, None)

    def interval(self, confidence: float) -> Interval:
        """Return the survival so far."""
        return self._survival.interval(confidence)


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
    entropy = bits(both).sum()
    # The entropy's bias halves when the selections double.
    bias = entropy - (bits(first).sum() + bits(second).sum()) / 2
    return np.array(
        [
            [effective, least_largest, entropy + bias],
            [effective, least_largest, entropy],
            [effective, both.max(), entropy + 2 * bias],
        ]
    )


def _shares_of(problem: Problem, part: Part, attempt: Attempt) -> Floats:
    """Return the share of a generation's selections that each individual of a part gets."""
    chances = exact_chances(problem.part(part, attempt.grant.budget), attempt)
    return chances * len(chances) / problem.size


def _over_generations(problem: Problem, scheme: Scheme, budget: Budget) -> Floats:
    attempt, known = Attempt(Grant(budget.alone())), dict[bytes, Floats]()

    def shares_of(part: Part) -> Floats:
        key = np.concatenate([part.individuals, [-1], part.criteria]).tobytes()
        if key not in known:
            budget.check_time()
            known[key] = _shares_of(problem, part, attempt)
        return known[key]

    total = np.zeros(len(KEYS))
    for generation, chance in list(scheme.generations(Room(budget, _MOST_LISTED))):
        total += float(chance) * figures_of(np.concatenate(list(map(shares_of, generation))))
    return total

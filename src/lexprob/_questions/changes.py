"""Sampled influence: the same orderings are run with a criterion and without it.

A change of winner is a gain for one row and a loss for another. The influence is the sum of the
rows' net changes, whatever their signs. Noise biases that sum upward. So the orderings are dealt to
*folds*, and each fold's changes are also added up with the signs that the other folds show. A wrong
sign subtracts, so that sum is biased downward. The two bracket the truth.
"""

import math
from typing import NamedTuple

import numpy as np

from lexprob._driver.repeats import Repeats
from lexprob._matrix import Array, Floats, Indices
from lexprob._meter import Grant
from lexprob._problem import Problem
from lexprob._questions.removals import winners
from lexprob._sample.intervals import Interval, normal_reach, student_reach
from lexprob._sample.orderings import orderings_of, round_size
from lexprob._sample.rounds import Sampling
from lexprob._sample.seeds import kernel_seed
from lexprob._selecting.parents import Parents

# More folds would know the signs and their own spread only a little better.
_FOLDS = 8
# For each criterion and group, each fold has an integer. The intervals take this long for them.
_BYTES_PER_CELL, _SECONDS_PER_CELL = 8 * _FOLDS, 8e-8
# The intervals are formed for about so many integers at a time, with three temporary copies.
_CELLS_AT_ONCE, _COPIES = 2**14, 3
# A criterion has its interval, with the temporaries that make it.
_BYTES_PER_CRITERION = 100


class _Round(NamedTuple):
    """Some orderings, and the changes of winner in them."""

    criteria: slice
    """Those that were dropped in turn."""
    orderings: int
    """A multiple of the folds."""
    changes: Array
    """A line for each: the ordering, the criterion, and who wins with and without it."""


class Changes(Repeats[_Round]):
    """What the two samplers share. They count the changes of so many `groups` of individuals."""

    unit = "rounds"
    # The folds of one round already show its spread.
    _first_look = 1

    def __init__(self, problem: Problem, sampling: Sampling, groups: int, steps: int) -> None:
        super().__init__(sampling, steps)
        self._problem, self._criteria = problem, problem.scores.shape[1]
        meter, cells = sampling.meter, self._criteria * groups
        what = f"the changes of {groups:,} distinct rows under {self._criteria:,} criteria"
        held = _BYTES_PER_CELL * (cells + _COPIES * groups) + _BYTES_PER_CRITERION * self._criteria
        meter.budget = meter.budget.holding(held, what)
        meter.hold_back(_SECONDS_PER_CELL * cells)
        self._net = np.zeros((self._criteria, _FOLDS, groups), np.int64)
        self._orderings = np.zeros(self._criteria)

    def interval(self, confidence: float) -> Interval:
        """Return the influences. That of a criterion which was never dropped is from 0 to 1."""
        step = max(_CELLS_AT_ONCE // self._net[0].size, 1)
        blocks = (slice(first, first + step) for first in range(0, self._criteria, step))
        found = [_bracket(self._net[some], self._orderings[some], confidence) for some in blocks]
        return Interval(*np.hstack(found))

    def _add(self, found: _Round) -> None:
        ordering, criterion, winner, winner_without = found.changes.T
        np.add.at(self._net, (criterion, ordering % _FOLDS, winner), 1)
        np.add.at(self._net, (criterion, ordering % _FOLDS, winner_without), -1)
        self._orderings[found.criteria] += found.orderings


class Reruns(Changes):
    """The kernel runs an ordering again from each step that removes someone."""

    def __init__(self, problem: Problem, sampling: Sampling) -> None:
        form = problem.form
        self._size = round_size(form) // _FOLDS * _FOLDS
        super().__init__(problem, sampling, form.native.rows, self._size)
        self._kernel = orderings_of(form, sampling.meter.budget)
        self._steps_without = problem.rule_without(0).depth or self._criteria - 1

    @staticmethod
    def can_follow(problem: Problem) -> bool:
        """Return whether the population's own form also holds the rule without a criterion."""
        rule = problem.rule
        # Dropping a criterion can make distinct rows equal. That matters only if they can tie.
        only_clones_tie = rule.only_winners_matter and rule.depth is None
        return not problem.has_scheme and (only_clones_tie or not rule.distinct)

    def _round(self, number: int, rng: "np.random.Generator", grant: Grant) -> _Round:
        arguments = self._steps_without, self._size, kernel_seed(rng), grant.budget, grant.poll
        return _Round(slice(None), self._size, self._kernel.changes(*arguments).reshape(-1, 4))


class Separately(Changes):
    """Each round drops one criterion, and selects in the population that is left.

    Its selections share little with those in the whole population, so this needs far more of them.
    """

    def __init__(self, problem: Problem, sampling: Sampling) -> None:
        self._size = round_size(problem.form)
        if problem.has_scheme:
            self._size = Parents.of(problem, sampling.meter.budget).brief_round
        self._size -= self._size % _FOLDS
        super().__init__(problem, sampling, len(problem.copies), self._size)
        sampling.meter.set_sample_size(self._size * self._criteria)

    def _round(self, number: int, rng: "np.random.Generator", grant: Grant) -> _Round:
        problem, criterion, seed = self._problem, number % self._criteria, kernel_seed(rng)
        without = problem.without_criterion(criterion, grant.budget)
        first, second = (
            problem.clones[winners(each, self._size, seed, grant)] for each in (problem, without)
        )
        changed = np.flatnonzero(first != second)
        columns = changed, np.full(len(changed), criterion), first[changed], second[changed]
        return _Round(slice(criterion, criterion + 1), self._size, np.column_stack(columns))


def _bracket(net: Indices, orderings: Floats, confidence: float) -> Interval:
    """Return the influences of some criteria, given their net changes in so many orderings."""
    orderings = np.maximum(orderings, 1)

    def mean_and_error(signs: Indices) -> tuple[Floats, Floats]:
        by_fold = (net * signs).sum(axis=2) / 2 / (orderings[:, None] / _FOLDS)
        return by_fold.mean(axis=1), by_fold.std(axis=1, ddof=1) / math.sqrt(_FOLDS)

    total = net.sum(axis=1, keepdims=True)
    most, most_error = mean_and_error(np.sign(total))
    least, least_error = mean_and_error(np.sign(total - net))
    reach = student_reach(confidence, _FOLDS - 1)
    # So many orderings could have had a change that none of these had.
    unseen = max(normal_reach(confidence) ** 2, 1) / orderings
    # Each pair of folds is compared twice, so the variance is up to twice what they show.
    low = least - math.sqrt(2) * reach * least_error - unseen
    high = most + reach * most_error + unseen
    # Where the two biases are small, they are about equal. Where noise is all that the upward sum
    # holds, the downward one is near zero, and so is their geometric mean.
    value = np.sqrt(most * np.maximum(least, 0))
    return Interval(value, np.clip(low, 0, value), np.clip(high, value, 1))

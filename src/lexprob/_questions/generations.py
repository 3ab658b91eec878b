"""The chance of surviving one generation, as a mean over its down-samples or cohorts."""

import contextlib
import itertools
import math
import time
from dataclasses import replace

import numpy as np

from lexprob import _kernel
from lexprob._form.normal import NormalForm
from lexprob._limits import Budget, LimitExceeded, Poll
from lexprob._matrix import Floats
from lexprob._questions.exact import count_each, first_chances
from lexprob._questions.means import mean_ends
from lexprob._questions.parts import Whole
from lexprob._questions.schemes import Arena, DownSample, Scheme
from lexprob._questions.threads import in_order
from lexprob._sample.evidence import TINY
from lexprob._sample.exact import chances_within
from lexprob._sample.request import Ends, Request
from lexprob._sample.seeds import kernel_seed

# Per selection of an arena: the pools that counting it may take, and else the selections that are
# simulated. Beyond these, more generations gain more than more work on each.
_POOLS, _DRAWS = 4, 2
_LEAST_POOLS, _MOST_DRAWS = 1000, 2**50
# So many arenas show whether counting is worth trying.
_TRIALS = 6
# The first generation may take this long, whatever the time limit.
_GRACE_SECONDS = 1.0


def at_least_once(chances: Floats, selections: int) -> Floats:
    """Return the chances of being picked in so many independent selections."""
    with np.errstate(divide="ignore", over="ignore"):
        found = -np.expm1(float(min(selections, 2**1000)) * np.log1p(-np.minimum(chances, 1)))
    # The smallest float only says "above zero".
    return np.where(chances > TINY, found, chances)


def enumerated(whole: Whole, scheme: Scheme, request: Request) -> Floats | None:
    """Return the exact chances, if all arenas can be counted."""
    first = scheme.draw(np.random.default_rng(0))[0]
    form = whole.form_of(first, request.budget.without_deadline())
    if first_chances(form, scheme.arenas, request) is None:
        return None
    total, weight = np.zeros((2, len(whole.scores)))
    possible = np.zeros(len(whole.scores), bool)

    def take(arena: Arena, chances: Floats) -> None:
        members = slice(None) if arena.individuals is None else arena.individuals
        total[members] += arena.chance * at_least_once(chances, arena.selections)
        weight[members] += arena.chance
        possible[members] |= chances > 0

    if not count_each(whole, scheme.every(), int(scheme.arenas), request, take):
        return None
    # The weights add up to one but for rounding, which must not make a sure survival less sure.
    return np.clip(total / weight, TINY * possible, 1)


class Sampled:
    """The sums over random generations. Each gives an unbiased value per class of clones."""

    def __init__(self, whole: Whole, scheme: Scheme, request: Request) -> None:
        self.count = 0
        self._whole, self._scheme, self._request = whole, scheme, request
        self._seed = kernel_seed(request.rng)
        self._sums = np.zeros((2, len(whole.copies)))
        # One down-sampled selection is a truncated one, which the search knows.
        self._possible = ~whole.refuted(request.budget) if isinstance(scheme, DownSample) else True
        self._counts = request.try_exact and self._counting_pays()

    def draw(self, most: float, show: Poll) -> None:
        """Add generations until there are `most`, or the time is up."""
        budget = self._request.budget
        if not self.count:
            grace = max(budget.deadline, time.monotonic() + _GRACE_SECONDS)
            self._add(self._generation(0, replace(budget.alone(), deadline=grace), int))
        numbers = itertools.takewhile(
            lambda number: number < most and not budget.expired(), itertools.count(self.count)
        )
        generations = in_order(self._generation, numbers, budget, self._scheme.count)
        try:
            with contextlib.closing(generations):
                for values in generations:
                    self._add(values)
                    show(self.count)
        except LimitExceeded as stop:
            if stop.limit != "time":
                raise

    def ends(self) -> Ends:
        """Return each individual's mean, with its interval."""
        sums, squares = self._sums[:, self._whole.clones]
        # Everyone shares the same generations, so intervals miss in crowds. Each takes half the
        # risk, which makes it rarer that a run's coverage falls far short of the confidence.
        level = (1 + self._request.confidence) / 2
        value, low, high = mean_ends(sums, squares, self.count, 0, min(level, math.nextafter(1, 0)))
        return value, low, high * self._possible

    def _add(self, values: Floats) -> None:
        self._sums += values, values * values
        self.count += 1

    def _counting_pays(self) -> bool:
        rng, budget = np.random.default_rng(self._seed), self._request.budget.portion(0.1)
        counted = []
        for _ in range(_TRIALS):
            arena = self._scheme.draw(rng)[0]
            form = self._whole.form_of(arena, budget.without_deadline())
            counted.append(_counted(form, arena, budget.alone(), int) is not None)
            if budget.expired():
                break
        return 2 * sum(counted) >= len(counted)

    def _generation(self, number: int, budget: Budget, poll: Poll) -> Floats:
        whole, rng = self._whole, np.random.default_rng([number, self._seed])
        values = np.empty(len(whole.scores))
        for arena in self._scheme.draw(rng):
            poll(0)
            form = whole.form_of(arena, budget.without_deadline())
            found = _counted(form, arena, budget, poll) if self._counts else None
            if found is None:
                found = _simulated(form, arena.selections, rng, budget, poll)
            values[slice(None) if arena.individuals is None else arena.individuals] = found
        return np.bincount(whole.clones, values) / whole.copies


def _counted(form: NormalForm, arena: Arena, budget: Budget, poll: Poll) -> Floats | None:
    pools = min(max(_POOLS * arena.selections, _LEAST_POOLS), _MOST_DRAWS)
    try:
        return at_least_once(chances_within(form, pools, budget, poll), arena.selections)
    except LimitExceeded:
        return None


def _simulated(
    form: NormalForm, selections: int, rng: "np.random.Generator", budget: Budget, poll: Poll
) -> Floats:
    """Return, for some draws, the share of their subsets of `selections` that hold a win."""
    draws = min(_DRAWS * selections, _MOST_DRAWS)
    by_row = _kernel.count_wins(form.native, draws, kernel_seed(rng), budget, poll)
    if by_row.sum() < draws:
        raise budget.exceeded("time")
    wins = rng.binomial(by_row[form.row_of].astype(np.int64), 1 / form.native.divisors)
    # Each win must fall outside the subset. Past this many, that chance is below rounding.
    most = min(int(wins.max()), 64)
    missed = np.maximum(draws - selections - np.arange(most), 0) / (draws - np.arange(most))
    found: Floats = 1 - np.cumprod([1, *missed])[np.minimum(wins, most)]
    return found

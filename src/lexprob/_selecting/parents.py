"""Selections from one population, which is prepared only as far as they need."""

from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from lexprob import _kernel
from lexprob._form.ranking import for_kernel
from lexprob._form.recipe import Recipe
from lexprob._limits import Budget
from lexprob._matrix import Array, Indices
from lexprob._meter import Grant
from lexprob._problem import Problem
from lexprob._sample.seeds import kernel_seed
from lexprob._schemes.choosing import Schemes
from lexprob._schemes.samples import ChosenSample
from lexprob._schemes.scheme import Part
from lexprob._schemes.sums import fits_floats
from lexprob._scores.arrays import first_nan
from lexprob._selecting.ranked import draw_by_roulette, draw_ranked

# A part, and the number of its selections.
Share = tuple[Part, int]

# Once winners leave, a selection may have to read a whole column. Ranking the scores takes about as
# long as so many selections for each criterion, and spares that.
_SELECTIONS_WORTH_RANKING = 4
# With so many parents, and so many for each individual, it is worth trying to count the chances.
_MANY_PARENTS, _MANY_FOR_EACH = 4096, 16
# Many selections are made in lots: of so many winners, or of so many criteria in their samples.
_LOT = 2**18
# The kernel keeps so much for a criterion that it has prepared, besides its bitsets. That counts
# against no later call, so it may take only this share of the memory.
_BYTES_PER_CRITERION, _SHARE_OF_MEMORY = 300, 1 / 4
# A brief round of selections reads about so many scores, and has from so few to so many selections.
_SCORES_PER_ROUND, _LEAST_ROUND, _MOST_ROUND = 2**23, 16, 4096
_BRIEF_ROUNDS_IN_A_LONG = 16
# A selection sums its first batch for everyone. Under MADs it does so for about so many.
_STEPS_WITH_MADS = 8
# An informed sample reads all distances for each of its criteria, so many in the time of one score.
_DISTANCES_PER_SCORE = 2


class Parents:
    """Draws parents. Whatever of the rule's scheme a part leaves open, each selection draws."""

    def __init__(
        self, scores: Array, recipe: Recipe, budget: Budget, rank: Callable[[], Problem]
    ) -> None:
        """`rank` returns the same scores and rule as a problem, for the draws that need one."""
        self._scores, self._rule, self._rank = scores, recipe.rule, rank
        self.size = len(scores)
        self._many = max(_MANY_PARENTS, _MANY_FOR_EACH * self.size)
        self.schemes = Schemes(scores, recipe.rule, budget)
        self.raw = _raw_selections(scores, recipe, budget)
        """The kernel's selections on the scores as they are, if floats and the memory allow."""

    @classmethod
    def of(cls, problem: Problem, budget: Budget) -> "Parents":
        """Return those of a problem."""
        recipe = Recipe(problem.rule, problem.scores.dtype)
        parents = cls(problem.scores, recipe, budget, lambda: problem)
        if problem.has_hidden_criteria:
            parents.raw = None
        return parents

    @cached_property
    def _problem(self) -> Problem:
        return self._rank()

    @property
    def brief_round(self) -> int:
        """A number of selections that takes some milliseconds."""
        rule = self._rule
        if self.raw is None or rule.calls_function:
            return _LEAST_ROUND
        scores = 1
        if rule.batching:
            steps = _STEPS_WITH_MADS if rule.epsilon == "mad" else 1
            scores += self.size * rule.batching.size * steps
        if rule.depth and rule.sample and rule.sample.by == "informed":
            scores += rule.depth * len(rule.maximize) // _DISTANCES_PER_SCORE
        return min(max(_SCORES_PER_ROUND // scores, _LEAST_ROUND), _MOST_ROUND)

    @property
    def long_round(self) -> int:
        """A number of selections that takes a fraction of a second."""
        return _BRIEF_ROUNDS_IN_A_LONG * self.brief_round

    def has_nan(self) -> bool:
        """Return whether any score is NaN."""
        return self.raw.has_nan() if self.raw else first_nan(self._scores) is not None

    def wins(self, part: Part, count: int, rng: "np.random.Generator", grant: Grant) -> Indices:
        """Return how often each individual wins in `count` selections within a part."""
        wins = np.zeros(self.size, np.intp)
        for first in range(0, count, _LOT):
            grant.budget.check_time()
            lot = part, min(_LOT, count - first)
            wins += np.bincount(self.draw([lot], rng, grant), minlength=len(wins))
        return wins

    def draw(
        self,
        shares: Sequence[Share],
        rng: "np.random.Generator",
        grant: Grant,
        replace: bool = True,
    ) -> Indices:
        """Return the winners of each share in turn."""
        rule, (part, count) = self._rule, shares[0]
        is_whole = part.criteria is None
        if is_whole and replace and count >= self._many and not rule.has_scheme:
            winners = draw_by_roulette(self._problem.form, count, rng, grant.budget)
            if winners is not None:
                return winners
        if self.raw is None or not (replace or self._can_leave_unranked(shares)):
            # Winners leave the form itself, so that has to be a new one.
            problem = self._problem if replace else self._rank()
            each = [draw_ranked(problem, *share, replace, rng, grant) for share in shares]
            return np.concatenate(each)
        if is_whole and rule.sample and isinstance(self.schemes.sample, ChosenSample):
            return self._with_own_samples(self.schemes.sample, count, rng, grant, replace)
        return self.raw.draw(shares, replace, kernel_seed(rng), grant.budget, grant.poll)

    def _can_leave_unranked(self, shares: Sequence[Share]) -> bool:
        part = shares[0][0]
        # No one form holds the criteria that each selection draws for itself.
        draws_batches = self._rule.batching is not None and not part.is_batched
        if draws_batches or (self._rule.has_scheme and part.criteria is None):
            return True
        count = sum(count for _, count in shares)
        return count <= _SELECTIONS_WORTH_RANKING * len(self._rule.maximize)

    def _with_own_samples(
        self,
        sample: ChosenSample,
        count: int,
        rng: "np.random.Generator",
        grant: Grant,
        replace: bool,
    ) -> Indices:
        assert self.raw is not None
        assert self._rule.depth is not None
        lot = max(_LOT // self._rule.depth, 1) if replace else count
        found = []
        for first in range(0, count, lot):
            # This comes first, so that it is the same for any number of samples.
            seed = kernel_seed(rng)
            samples = sample.samples(min(lot, count - first), rng, grant.budget)
            share = Part(None, samples), len(samples)
            found.append(self.raw.draw([share], replace, seed, grant.budget, grant.poll))
        return np.concatenate(found)


def _raw_selections(scores: Array, recipe: Recipe, budget: Budget) -> _kernel.Selections | None:
    is_too_wide = _BYTES_PER_CRITERION * scores.shape[1] > _SHARE_OF_MEMORY * budget.memory
    if scores.dtype.kind == "O" or recipe.vast or is_too_wide:
        return None
    batching = recipe.rule.batching
    size, drops_remainder = (batching.size, batching.drops_remainder) if batching else (1, False)
    raw = _kernel.Selections(for_kernel(scores), recipe.native, size, drops_remainder)
    return raw if fits_floats(raw.largest_integer(), size) else None

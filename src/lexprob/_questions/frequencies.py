"""Chances under a scheme, which no guided draw can follow: the shares of plain selections."""

from collections.abc import Callable

import numpy as np

from lexprob._driver.means import Means
from lexprob._matrix import Floats
from lexprob._problem import Problem
from lexprob._questions.averages import PREPARING_SHARE
from lexprob._sample.intervals import Interval
from lexprob._sample.rounds import Sampling
from lexprob._sample.wins import Wins
from lexprob._schemes.scheme import Part
from lexprob._selecting.parents import Parents


class Frequencies(Means):
    """Each selection draws its own criteria, so the wins are binomial. They come in rounds.

    Like a `ChanceSampler`, it can give a `view` of the chances.
    """

    unit = "rounds"

    def __init__(
        self, problem: Problem, sampling: Sampling, view: Callable[[Floats], Floats] | None = None
    ) -> None:
        budget = sampling.meter.budget
        parents = Parents.of(problem, budget)
        self._problem, self._view, self._size = problem, view, parents.brief_round
        self._never = problem.never_selected(budget.portion(PREPARING_SHARE))
        super().__init__(
            lambda rng, grant: parents.wins(Part(), self._size, rng, grant).astype(float),
            self._size,
            0,
            sampling,
        )
        sampling.meter.set_sample_size(len(problem.copies))

    def interval(self, confidence: float) -> Interval:
        """Return the shares of the wins, with their intervals. Clones pool theirs."""
        chances = self.wins().chances(confidence)
        return chances if self._view is None else Interval(*map(self._view, chances))

    def wins(self) -> Wins:
        """Return the wins so far, by class of clones."""
        problem, clones = self._problem, self._problem.clones
        counts = np.bincount(clones, self._sums).astype(float)
        return Wins(counts, ~self._never[problem.firsts], clones, problem.copies[clones])

"""Chances under a scheme, which no guided draw can follow: the shares of plain selections."""

from collections.abc import Callable

import numpy as np

from lexprob._driver.means import Means
from lexprob._matrix import Floats
from lexprob._problem import Problem
from lexprob._questions.averages import PREPARING_SHARE
from lexprob._sample.intervals import Interval, interval_of_means
from lexprob._sample.rounds import Sampling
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
        self._problem, self._view, self._round = problem, view, parents.brief_round
        super().__init__(
            lambda rng, grant: parents.wins(Part(), self._round, rng, grant).astype(float),
            self._round,
            0,
            sampling,
            known_zero=problem.never_selected(budget.portion(PREPARING_SHARE)),
        )
        sampling.meter.set_sample_size(len(problem.copies))

    def interval(self, confidence: float) -> Interval:
        """Return the shares of the wins, with their intervals. Clones pool theirs."""
        clones, copies = self._problem.clones, self._problem.copies
        wins = np.bincount(clones, self._sums).astype(float)
        by_class = interval_of_means(wins, wins, self._count * self._round, 0, confidence)
        self.chances = Interval(*((each / copies)[clones] for each in by_class))
        self.chances.high[self._known_zero] = 0
        return self.chances if self._view is None else Interval(*map(self._view, self.chances))

"""What a question has to say for the driver to answer it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from lexprob._driver.attempt import Attempt
from lexprob._driver.means import Means
from lexprob._matrix import Floats
from lexprob._messages import Phrase
from lexprob._meter import Grant
from lexprob._problem import Problem
from lexprob._results.quantities import Quantity
from lexprob._results.subject import Figures, Subject
from lexprob._sample.intervals import Interval, relative_widths
from lexprob._sample.rounds import Sampler, Sampling


@dataclass(frozen=True)
class Solution:
    """The values of a question. If they are `exact`, the ends of their intervals equal them."""

    interval: Interval
    figures: Callable[[], Figures]
    """It works them out on the first call. Most looks at the intervals need none."""
    exact: bool


@dataclass(eq=False)
class Question(ABC):
    """A question about a `problem`. It must give its `quantity`, `count` and `simulate`.

    That is all that a scheme needs of it, too. The other members have defaults.
    """

    problem: Problem

    is_about_one_selection: ClassVar[bool] = True
    """If so, a cohort counts for as much as its share of the selections."""
    counting_share: ClassVar[float] = 0.85
    """The share of the work that counting may take. Sampling needs the rest if that fails."""

    @property
    @abstractmethod
    def quantity(self) -> Quantity:
        """What the values are, and what they are indexed by."""

    @abstractmethod
    def count(self, attempt: Attempt) -> Floats:
        """Return the exact values, or raise LimitExceeded."""

    def simulate(self, rng: "np.random.Generator", grant: Grant) -> Floats:
        """Return rough but unbiased values, none above 1, from `simulated_selections` draws.

        A question that has no such values needs a `sampler` of its own.
        """
        raise NotImplementedError

    @property
    def shape(self) -> tuple[int, ...]:
        """That of what `count` and `simulate` return. It may hold more than is `reported`."""
        return self.quantity.axis.shape(*self.problem.scores.shape)

    @property
    def simulated_selections(self) -> int:
        """Twice those of a generation. Beyond that, more generations gain more than more draws."""
        return 2 * self.problem.size

    @property
    def remedies(self) -> tuple[Phrase, ...]:
        """What would make a simulation quicker, for the error if not even one fits the limits."""
        return ()

    @property
    def populations(self) -> float:
        """How many an exact answer has to count."""
        return 1

    @property
    def is_trivial(self) -> bool:
        """Whether there is nothing to sample, so that it is counted whatever the settings."""
        return not self.problem.scores.size

    def sampler(self, sampling: Sampling) -> Sampler:
        """Return the sampler. Unless a question knows better, it averages simulations."""
        steps, least = self.simulated_selections // 2, self.quantity.least
        return Means(self.simulate, steps, least, sampling, remedies=self.remedies)

    def known_zero(self) -> NDArray[np.bool_] | None:
        """Return which values are sure to be zero in every part, and so need no interval."""
        return None

    def reported(self, values: Floats) -> Floats:
        """Return what the result shows for `values`. This must not change their order."""
        return values

    def figures(self, values: Interval, sampler: Sampler | None, confidence: float) -> Figures:
        """Return the figures of the summary that the reported values do not give, or give badly.

        The `values` are as they were counted, or as the `sampler` gave them.
        """
        return {}

    def widths(self, found: Interval) -> Floats:
        """Return the widths of the intervals, as a precision is to be compared with them."""
        return relative_widths(*found)

    def subject(self) -> Subject:
        """Return what the result tells of the population."""
        return self.problem.subject

    def own_settings(self) -> Mapping[str, Any] | None:
        """Return the question's own arguments, for the result to keep."""
        return None

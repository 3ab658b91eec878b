"""A sampler that repeats small independent rounds on threads, and adds them up in order."""

import contextlib
import itertools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Generic, TypeVar

import numpy as np

from lexprob._driver.threads import in_order
from lexprob._limits import LimitExceeded, Purpose
from lexprob._meter import Grant
from lexprob._sample.rounds import Sampling, Shortfall
from lexprob._sample.seeds import kernel_seed

_Found = TypeVar("_Found")

# Without one round there is no answer, so it may take this long whatever the limit.
_GRACE_SECONDS = 1.0
# A summary stops by one figure, and not by the rarest of many values, so it may look early.
_FIRST_LOOK_AT_A_SUMMARY = 8


class Repeats(ABC, Generic[_Found]):
    """Each round is one of the caller's `samples`."""

    _purpose = Purpose("one round of sampling")
    _calls = 1
    """About how often a round calls the kernel."""
    _shown_per_round = 1
    _first_look = 64
    """The spread of fewer rounds is too uncertain to stop by."""

    def __init__(self, sampling: Sampling, steps: int) -> None:
        """A round counts as so many `steps`."""
        self._sampling, self._steps = sampling, max(steps, 1)
        self._seed = kernel_seed(sampling.rng)
        self._count, self._work = 0, 0.0
        sampling.meter.set_sample_size(self._steps)

    @abstractmethod
    def _round(self, number: int, rng: "np.random.Generator", grant: Grant) -> _Found:
        """Return what one round finds. Several may run at once."""

    @abstractmethod
    def _add(self, found: _Found) -> None:
        """Take in one round, before it is counted."""

    def start(self) -> None:
        """Draw the first round, and where there is a goal, enough for a first look."""
        meter = self._sampling.meter
        began = meter.spent()
        budget = meter.grant(math.inf, at_least=_GRACE_SECONDS).budget
        self._take(self._seeded(0, Grant(budget.alone().spent_on(self._purpose))))
        self._work = meter.spent() - began
        if self._sampling.for_summary:
            self._draw(meter.left(), _FIRST_LOOK_AT_A_SUMMARY)
        elif self._sampling.has_goal:
            self._draw(meter.left(), self._first_look)

    def work_for(self, shortfall: Shortfall) -> float:
        """Return about the work that would meet the goal."""
        if not shortfall.open.any():
            return 0
        one_round = self._work / self._count
        return max((shortfall.growth(shortfall.open) - 1) * self._work, one_round)

    def draw(self, work: float, shortfall: Shortfall | None) -> None:
        """Add rounds."""
        self._draw(work, math.inf)

    def _draw(self, work: float, most: float) -> None:
        """Begin rounds while `work` lasts, until there are `most`."""
        meter = self._sampling.meter
        began, grant = meter.spent(), meter.grant(work)
        most = min(most, self._count + grant.steps / self._steps)

        def numbers() -> Iterator[int]:
            for number in itertools.count(self._count):
                if number >= most or grant.budget.expired():
                    return
                yield number

        rounds = in_order(self._seeded, numbers(), Grant(meter.budget), self._calls)
        try:
            with contextlib.closing(rounds):
                for found in rounds:
                    self._take(found)
        except LimitExceeded as error:
            if error.limit != "time":
                raise
        self._work += meter.spent() - began

    def _seeded(self, number: int, grant: Grant) -> _Found:
        return self._round(number, np.random.default_rng([number, self._seed]), grant)

    def _take(self, found: _Found) -> None:
        self._add(found)
        self._count += 1
        self._sampling.meter.charge(self._steps)
        self._sampling.show(self._count * self._shown_per_round)

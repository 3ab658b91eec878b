"""The sampler that any question can use: the mean of independent simulations."""

import contextlib
import itertools
import math
from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray

from lexprob._driver.threads import in_order
from lexprob._limits import LimitExceeded, Purpose
from lexprob._matrix import Floats
from lexprob._messages import Phrase
from lexprob._meter import Grant
from lexprob._sample.intervals import Interval, interval_of_means, with_half_the_risk
from lexprob._sample.rounds import Sampling, Shortfall
from lexprob._sample.seeds import kernel_seed

Simulation = Callable[["np.random.Generator", Grant], Floats]

# Without one generation there is no answer, so it may take this long whatever the limit.
_GRACE_SECONDS = 1.0
# The spread of fewer generations is too uncertain to stop by.
_FIRST_LOOK = 64


class Means:
    """Each simulation is one *generation*, and is one of the caller's `samples`."""

    unit = "generations"

    def __init__(
        self,
        simulate: Simulation,
        steps: int,
        least: int,
        sampling: Sampling,
        calls: int = 1,
        known_zero: NDArray[np.bool_] | None = None,
        remedies: tuple[Phrase, ...] = (),
        averaged: int = 1,
    ) -> None:
        """A generation counts as so many `steps`, and makes about so many `calls` of the kernel.

        Its values are from `least` to 1. Some may be `known_zero`, which needs no interval.
        The `remedies` would make a generation quicker. A simulation may itself be the mean of
        several generations, which is then `averaged` over so many.
        """
        self._simulate, self._least, self._calls = simulate, least, calls
        self._sampling, self._known_zero = sampling, known_zero
        self._steps, self._seed = max(steps, 1), kernel_seed(sampling.rng)
        self._purpose = Purpose("one generation", remedies)
        self._count, self._work, self._averaged = 0, 0.0, averaged
        sampling.meter.set_sample_size(self._steps)

    def start(self) -> None:
        """Draw the first generation, and where there is a goal, enough for a first look."""
        meter = self._sampling.meter
        began = meter.spent()
        budget = meter.grant(math.inf, at_least=_GRACE_SECONDS).budget
        self._sums = self._generation(0, Grant(budget.alone().spent_on(self._purpose)))
        self._squares = self._sums**2
        self._count = 1
        meter.charge(self._steps)
        self._work = meter.spent() - began
        if self._sampling.has_goal:
            self._draw(meter.left(), _FIRST_LOOK)

    def work_for(self, shortfall: Shortfall) -> float:
        """Return about the work that would meet the goal."""
        awaited = shortfall.open
        if self._sampling.meter.is_endless():
            # A value that is still zero may truly be so, and then nothing would end the wait.
            awaited = awaited & self._sums.reshape(len(awaited), -1).any(axis=1)
        if not awaited.any():
            return 0
        one_generation = self._work / self._count
        return max((shortfall.growth(awaited) - 1) * self._work, one_generation)

    def draw(self, work: float, shortfall: Shortfall | None) -> None:
        """Add generations."""
        self._draw(work, math.inf)

    def interval(self, confidence: float) -> Interval:
        """Return the means, with their intervals."""
        # All values come from the same generations, so intervals miss in crowds. Each takes half
        # the risk, which makes it rarer that a run's coverage falls far short of the confidence.
        level = with_half_the_risk(confidence)
        # An outcome that was never met would move a simulation by just one generation's share. But
        # while the simulations are few, their spread is poorly known, and needs the wider margin.
        grain = max(1 / self._averaged, self._count**-0.5)
        found = interval_of_means(self._sums, self._squares, self._count, self._least, level, grain)
        if self._known_zero is not None:
            found.high[self._known_zero] = 0
        return found

    def _draw(self, work: float, most: float) -> None:
        """Begin generations while `work` lasts, until there are `most`."""
        meter = self._sampling.meter
        began, grant = meter.spent(), meter.grant(work)
        most = min(most, self._count + grant.steps / self._steps)

        def numbers() -> Iterator[int]:
            for number in itertools.count(self._count):
                if number >= most or grant.budget.expired():
                    return
                yield number

        generations = in_order(self._generation, numbers(), Grant(meter.budget), self._calls)
        try:
            with contextlib.closing(generations):
                for values in generations:
                    self._sums += values
                    self._squares += values**2
                    self._count += 1
                    meter.charge(self._steps)
                    self._sampling.show(self._count * self._averaged)
        except LimitExceeded as error:
            if error.limit != "time":
                raise
        self._work += meter.spent() - began

    def _generation(self, number: int, grant: Grant) -> Floats:
        return self._simulate(np.random.default_rng([number, self._seed]), grant)

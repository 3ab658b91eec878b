"""The sampler that any question can use: the mean of independent simulations."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from lexprob._driver.repeats import Repeats
from lexprob._limits import Purpose
from lexprob._matrix import Floats
from lexprob._messages import Phrase
from lexprob._meter import Grant
from lexprob._sample.intervals import (
    Interval,
    interval_of_means,
    normal_reach,
    student_reach,
    with_half_the_risk,
)
from lexprob._sample.rounds import Sampling, Shortfall
from lexprob._sample.wins import Figure

Simulation = Callable[["np.random.Generator", Grant], Floats]


class Means(Repeats[Floats]):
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
        super().__init__(sampling, steps)
        self._simulate, self._least, self._calls = simulate, least, calls
        self._known_zero = known_zero
        self._purpose = Purpose("one generation", remedies)
        self._averaged = self._shown_per_round = averaged
        self._squared_totals = 0.0

    def work_for(self, shortfall: Shortfall) -> float:
        """Return about the work that would meet the goal."""
        if self._sampling.meter.is_endless():
            # A value that is still zero may truly be so, and then nothing would end the wait.
            was_seen = self._sums.reshape(len(shortfall.open), -1).any(axis=1)
            shortfall = replace(shortfall, open=shortfall.open & was_seen)
        return super().work_for(shortfall)

    def interval(self, confidence: float) -> Interval:
        """Return the means, with their intervals."""
        found = self._means(self._sums, self._squares, confidence)
        if self._known_zero is not None:
            found.high[self._known_zero] = 0
        return found

    def total(self, confidence: float) -> Figure:
        """Return the sum of all the means, with its interval."""
        size = self._sums.size
        sums, squares = np.array(self._sums.mean()), np.array(self._squared_totals / size**2)
        value, low, high = (size * float(each) for each in self._means(sums, squares, confidence))
        return value, low, high

    def sum_of_squares(self) -> float:
        """Return the sum of the squared means, without the bias that their noise would give it."""
        pairs = self._count * (self._count - 1)
        squares = np.square(self._sums)
        return float((squares - self._squares).sum() / pairs if pairs else squares.sum())

    def _means(self, sums: Floats, squares: Floats, confidence: float) -> Interval:
        # All values come from the same generations, so intervals miss in crowds. Each takes half
        # the risk, which makes it rarer that a run's coverage falls far short of the confidence.
        level = with_half_the_risk(confidence)
        # An outcome that was never met would move a simulation by just one generation's share. But
        # while the simulations are few, their spread is poorly known, and needs the wider margin.
        grain = max(1 / self._averaged, self._count**-0.5)
        return interval_of_means(sums, squares, self._count, self._least, level, grain)

    def _add(self, values: Floats) -> None:
        self._squared_totals += float(values.sum()) ** 2
        if not self._count:
            self._sums, self._squares = values, values**2
            return
        self._sums += values
        self._squares += values**2

    def _round(self, number: int, rng: "np.random.Generator", grant: Grant) -> Floats:
        return self._simulate(rng, grant)


class MeansOfDraws(Means):
    """Each simulation is the mean of many independent draws from 0 to 1, so it is nearly normal."""

    unit = "draws"
    _first_look = 8

    def __init__(
        self, simulate: Simulation, draws: int, sampling: Sampling, known_zero: NDArray[np.bool_]
    ) -> None:
        super().__init__(simulate, draws, 0, sampling, known_zero=known_zero, averaged=draws)
        self._purpose = Repeats._purpose

    def _means(self, sums: Floats, squares: Floats, confidence: float) -> Interval:
        level, draws = with_half_the_risk(confidence), self._count * self._averaged
        # No draws vary more than those that are all 0 or 1.
        totals = sums * self._averaged
        value, low, high = interval_of_means(totals, totals, draws, 0, level)
        if self._count < self._first_look:
            return Interval(value, low, high)
        freedom = self._count - 1
        error = np.sqrt(np.maximum(squares / self._count - value**2, 0) / freedom)
        # So many draws could have gone another way without the spread showing it.
        reach = student_reach(level, freedom) * error + normal_reach(level) ** 2 / draws
        return Interval(value, np.maximum(low, value - reach), np.minimum(high, value + reach))

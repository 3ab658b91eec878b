"""Measures work, by the clock or by the count, so that the code that plans it need not know which.

All work is in seconds. By the count these are nominal: each *step*, which is one guided draw or one
counted pool, stands for `STEP` seconds on any machine and with any number of threads.
"""

import math
import time
from abc import ABC, abstractmethod
from dataclasses import dataclass

from lexprob._limits import Budget, Poll

# About what a step takes on one core. A power of two keeps sums of whole steps exact.
STEP = 2.0**-20
# So many steps would take a core months. Work that is allowed more has no end in practice.
MOST_STEPS = 10**13
# What the kernel is told where there is no limit on a count. It leaves room to add in 64 bits.
_ENDLESS = 2**50


@dataclass(frozen=True)
class Grant:
    """What one piece of work may take. It ends at the budget's deadline or after so many steps.

    A meter sets just one of the two, and leaves the other infinite.
    """

    budget: Budget
    steps: float = math.inf
    poll: Poll = int
    """For the kernel to call now and then. It raises if the work is no longer wanted."""
    shares_memory: bool = False
    """If so, work that does not fit must raise and not make do: it will be run again, alone."""

    @property
    def seconds(self) -> float:
        """The time that is left."""
        return self.budget.remaining()


def whole_count(count: float) -> int:
    """Return a number of draws, which may be infinite, as the kernel takes it."""
    return math.ceil(min(max(count, 0), _ENDLESS))


class Meter(ABC):
    """The work that one question has had, and has left."""

    budget: Budget
    threads: int
    """How many threads a plan may reckon with."""
    repeatable: bool
    """Whether the result must not depend on the machine's speed or on its threads."""
    sample_size = 1
    """How many steps one of the caller's `samples` stands for."""

    @abstractmethod
    def spent(self) -> float:
        """Return the work so far."""

    @abstractmethod
    def left(self) -> float:
        """Return the work that is left, which may be infinite."""

    @abstractmethod
    def grant(self, work: float, at_least: float = 0) -> Grant:
        """Return a grant for `work`, or for what is left of it, but for `at_least` so much."""

    @abstractmethod
    def charge(self, steps: float) -> None:
        """Take note of steps that were made."""

    @abstractmethod
    def set_sample_size(self, steps: int) -> None:
        """Take note of how many steps one of the caller's `samples` stands for."""

    @abstractmethod
    def hold_back(self, seconds: float) -> None:
        """End the work so much earlier, but by no more than half of it, to form the result."""

    def is_endless(self) -> bool:
        """Return whether the work will not run out in practice."""
        return self.left() > MOST_STEPS * STEP


class ClockMeter(Meter):
    """Work that ends at the budget's deadline."""

    repeatable = False

    def __init__(self, budget: Budget) -> None:
        self.budget = budget
        self.threads = budget.threads
        self._start = time.perf_counter()

    def spent(self) -> float:
        return time.perf_counter() - self._start

    def left(self) -> float:
        return max(self.budget.remaining(), 0)

    def grant(self, work: float, at_least: float = 0) -> Grant:
        seconds = max(min(work, self.left()), at_least)
        return Grant(self.budget.until(time.perf_counter() + seconds))

    def charge(self, steps: float) -> None:
        """The clock has counted them."""

    def set_sample_size(self, steps: int) -> None:
        """There are no samples."""

    def hold_back(self, seconds: float) -> None:
        self.budget = self.budget.until(self.budget.deadline - min(seconds, self.left() / 2))


class CountMeter(Meter):
    """Work that ends after so many samples. It never reads a clock."""

    threads = 1
    repeatable = True

    def __init__(self, budget: Budget, samples: int) -> None:
        self.budget = budget.without_deadline()
        # Any more would be endless just the same, and might not fit a float.
        self._samples = min(samples, 2 * MOST_STEPS)
        self._steps = 0.0

    def spent(self) -> float:
        return self._steps * STEP

    def left(self) -> float:
        return max(self._samples * self.sample_size - self._steps, 0) * STEP

    def grant(self, work: float, at_least: float = 0) -> Grant:
        return Grant(self.budget, max(min(work, self.left()), at_least) / STEP)

    def charge(self, steps: float) -> None:
        self._steps += steps

    def set_sample_size(self, steps: int) -> None:
        self.sample_size = max(steps, 1)

    def hold_back(self, seconds: float) -> None:
        """Forming the result takes no steps."""

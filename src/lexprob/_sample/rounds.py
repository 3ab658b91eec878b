"""What the driver and a sampler tell each other."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from lexprob._limits import Poll
from lexprob._matrix import Floats
from lexprob._meter import Meter
from lexprob._sample.intervals import Interval


@dataclass
class Sampling:
    """What a sampler works with."""

    meter: Meter
    rng: "np.random.Generator"
    may_count: bool
    """Whether it may count what is cheap to count, such as a single row."""
    has_goal: bool
    """If so, the driver looks at the intervals between rounds. Else one round gets all the work."""
    for_summary: bool = False
    """Whether the caller wants only the summary. The goal is then about its headline figure."""
    show: Poll = int
    """It takes the number of draws so far."""


@dataclass(frozen=True)
class Shortfall:
    """How far the intervals are from a goal."""

    open: NDArray[np.bool_]
    """Which are not yet good enough."""
    widths: Floats
    """How far each reaches, as a share of its value. For a value of zero that is vast."""
    wanted: Floats
    """About how far each may reach."""
    confidence: float
    """That of the intervals."""

    def growth(self, among: NDArray[np.bool_]) -> float:
        """Return how many times the work so far would close those, if errors fall as its root."""
        with np.errstate(over="ignore"):
            return float(np.max((self.widths[among] / self.wanted[among]) ** 2, initial=0))


class Sampler(Protocol):
    """The draws for one question. Making one sets the meter's sample size, and draws nothing."""

    unit: str
    """What a progress bar calls its draws."""

    def start(self) -> None:
        """Make the first draws, which are enough for an answer however little work is left."""

    def work_for(self, shortfall: Shortfall) -> float:
        """Return about the work that would meet the goal, or zero if no work can help."""

    def draw(self, work: float, shortfall: Shortfall | None) -> None:
        """Make one round of draws. Without a `shortfall` it is the only one."""

    def interval(self, confidence: float) -> Interval:
        """Return the values and intervals from all the draws so far."""

"""When sampling has done enough, although work is left."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from lexprob._driver.question import Question, Solution
from lexprob._matrix import Floats
from lexprob._sample.intervals import Interval, confidence_at, relative_widths
from lexprob._sample.rounds import Shortfall

# No sampling gets this close. It keeps the work that a goal needs within a float.
_LEAST_WIDTH = 1e-50


@dataclass(frozen=True)
class Precision:
    """Every interval is within a `share` of its value, or of what the question measures it by."""

    share: float
    confidence: float
    of_headline: bool = False
    """If so, only the interval of the summary's headline figure counts."""

    def next_confidence(self, question: Question) -> float:
        """Return the confidence of the intervals at the next look."""
        return self.confidence

    def shortfall(self, question: Question, found: Solution, confidence: float) -> Shortfall:
        """Return which intervals are too wide."""
        if self.of_headline:
            widths = _width_of(question.quantity.headline, found)
        else:
            widths = question.widths(found.interval)
        wanted = np.full(widths.shape, max(self.share, _LEAST_WIDTH))
        return Shortfall(widths > self.share, widths, wanted, confidence)


@dataclass(frozen=True)
class Sides:
    """Every value is known to be under a threshold, or not to be.

    `confidence` is the chance that the intervals of all looks hold at once, over all the questions
    that share this goal.
    """

    threshold: float
    confidence: float
    _looks: Iterator[int] = field(default_factory=lambda: itertools.count(1))

    def next_confidence(self, question: Question) -> float:
        """Return the confidence of the intervals at the next look."""
        # The shares 1/2, 1/6, 1/12 and so on add up to one.
        look = next(self._looks)
        risk = (1 - self.confidence) / (look * (look + 1)) / question.problem.size
        return confidence_at(risk)

    def shortfall(self, question: Question, found: Solution, confidence: float) -> Shortfall:
        """Return which intervals hold the threshold."""
        value, low, high = found.interval
        scale = np.maximum(value, max(self.threshold, _LEAST_WIDTH))
        widths = np.where(value < self.threshold, high - value, value - low) / scale
        wanted = np.maximum(np.abs(value - self.threshold) / scale, _LEAST_WIDTH)
        return Shortfall(self.is_open(found.interval), widths, wanted, confidence)

    def is_open(self, found: Interval) -> NDArray[np.bool_]:
        """Return which values may be on either side."""
        return (found.low < self.threshold) & (found.high >= self.threshold)


def _width_of(key: str, found: Solution) -> Floats:
    """Return the relative width of one figure of the summary, in an array."""
    if figure := found.figures().get(key):
        return relative_widths(*np.array(figure, float).reshape(3, 1))
    # It follows from exact values, or else a limit left no room to sample it.
    return np.array([0 if found.exact else np.inf])


Goal = Precision | Sides

"""The options that `estimate` and the other questions share, and the result that they all give."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lexprob._limits import Budget, real_number, whole_number
from lexprob._matrix import Floats
from lexprob._results.estimate import Estimate, Question
from lexprob._results.subject import Subject
from lexprob._sample.intervals import relative_widths
from lexprob._sample.seeds import generator
from lexprob._warnings import warn

DEFAULT_SECONDS = 5.0
ENDLESS = "sampling needs a finite time_limit, precision or samples, to know when to stop"

# Values, and the two ends of their intervals.
Ends = tuple[Floats, Floats, Floats]


@dataclass(frozen=True)
class Request:
    """How hard to work, and when to stop. With `samples`, the budget has no deadline."""

    budget: Budget
    samples: int | None
    precision: float | None
    rng: "np.random.Generator"
    confidence: float
    try_exact: bool
    counting: float = 0.85
    """The share of the time that counting may take. Sampling needs the rest if it fails."""

    @classmethod
    def check(
        cls,
        budget: Budget,
        samples: int | None,
        precision: float | None,
        seed: Any,
        confidence: float,
        try_exact: bool,
    ) -> "Request":
        """Return the request, or raise and name the wrong option."""
        if samples is not None:
            samples = whole_number("samples", samples, 1)
            if budget.time_limit not in (DEFAULT_SECONDS, math.inf):
                warn("time_limit has no effect beside samples, which ignores the clock")
            budget = budget.unhurried()
        confidence = _check_share("confidence", confidence, 0.95)
        precision = None if precision is None else _check_share("precision", precision, 0.01)
        request = cls(budget, samples, precision, generator(seed), confidence, try_exact)
        if request.endless and not try_exact:
            raise ValueError(ENDLESS)
        return request

    @property
    def endless(self) -> bool:
        """Whether nothing would end sampling, so that only an exact answer can be given."""
        return self.budget.time_limit == math.inf and not self.samples and not self.precision

    def is_precise(self, ends: Ends) -> bool:
        """Return whether a precision was asked for, and is reached.

        Most interactions are next to zero, so they are measured against the strongest.
        """
        if self.precision is None:
            return False
        value, low, high = ends
        if value.ndim == 2:
            reach = max((high - value).max(initial=0), (value - low).max(initial=0))
            return bool(reach <= self.precision * np.abs(value).max(initial=0))
        return bool(relative_widths(*ends).max(initial=0) <= self.precision)

    def answer(
        self,
        found: Floats | Ends,
        subject: Subject,
        question: Question = "probability",
        settings: Mapping[str, int | None] | None = None,
    ) -> Estimate:
        """Return the result for exact values, or for sampled ones with their intervals."""
        exact = not isinstance(found, tuple)
        ends = found if isinstance(found, tuple) else (found, found.copy(), found.copy())
        reached = None if self.precision is None else self.is_precise(ends)
        method = "count" if exact else "sampling"
        return Estimate(
            *ends,
            exact,
            method,
            self.confidence,
            self.precision,
            reached,
            question,
            settings,
            _subject=subject,
        )


def _check_share(name: str, share: Any, example: float) -> float:
    if not 0 < real_number(name, share) < 1:
        raise ValueError(f"{name} must be between 0 and 1, such as {example}, not {share}")
    return float(share)

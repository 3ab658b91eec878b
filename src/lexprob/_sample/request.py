"""The options that `estimate` and the other questions share, and the result that they all give."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from lexprob._arguments import real_number, whole_number
from lexprob._limits import Budget, LimitExceeded
from lexprob._matrix import Floats
from lexprob._results.estimate import Estimate, Question
from lexprob._results.subject import Subject
from lexprob._sample.intervals import relative_widths
from lexprob._sample.seeds import generator
from lexprob._warnings import warn

DEFAULT_SECONDS = 5.0
ESTIMATES = "give a finite time_limit to get estimates"
# As `try_exact`, this rules out sampling within a finite time too.
ONLY_EXACT: Any = "only"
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
    must_count: bool
    """Whether only an exact answer will do, as when nothing would end sampling."""
    view: Callable[[Floats], Floats] = np.asarray
    """What is reported of the chances in one selection. A precision is about that."""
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
            budget = budget.without_deadline()
        confidence = _check_share("confidence", confidence, 0.95)
        precision = None if precision is None else _check_share("precision", precision, 0.01)
        endless = budget.time_limit == math.inf and not samples and not precision
        if endless and not try_exact:
            raise ValueError(ENDLESS)
        must_count = endless or try_exact is ONLY_EXACT
        return cls(budget, samples, precision, generator(seed), confidence, try_exact, must_count)

    def turn_to_sampling(self) -> None:
        """Raise if that is ruled out."""
        if self.must_count:
            raise LimitExceeded(f"the exact answer is out of reach within the limits; {ESTIMATES}")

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

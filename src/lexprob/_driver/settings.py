"""The options that all questions share, checked."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from lexprob._arguments import SummaryPrecision, share, switch, whole_number
from lexprob._limits import Budget, Purpose
from lexprob._messages import Message, Option
from lexprob._meter import ClockMeter, CountMeter, Meter
from lexprob._sample.seeds import generator
from lexprob._warnings import warn

# Short enough to wait for at a prompt, and long enough for a few percent on an evolved population.
DEFAULT_SECONDS = 5.0

TryExact = bool | Literal["only"]

_SAMPLING = Purpose("sampling")
_IDLE_TIME_LIMIT = Message(
    (Option("time_limit"), " has no effect beside ", Option("samples"), ", which ignores the clock")
)
_ENDLESS = Message(
    "sampling needs to know when to stop",
    ("give a finite ", Option("time_limit")),
    ("give ", Option("samples")),
)


@dataclass(frozen=True)
class Settings:
    """How hard to work on a question, and when to stop."""

    budget: Budget
    samples: int | None
    precision: float | None
    rng: "np.random.Generator"
    confidence: float
    try_exact: TryExact

    @classmethod
    def check(
        cls,
        *,
        time_limit: float | None,
        samples: int | None,
        precision: float | None,
        seed: Any,
        confidence: float,
        try_exact: TryExact,
        memory_limit: float | None,
        threads: int | None,
        progress: bool,
    ) -> "Settings":
        """Return the settings and start the clock, or raise and name the wrong option."""
        budget = Budget.start(time_limit, memory_limit, threads, progress, _SAMPLING)
        if samples is not None:
            samples = whole_number("samples", samples, 1)
            if budget.time_limit not in (DEFAULT_SECONDS, math.inf):
                warn(_IDLE_TIME_LIMIT)
            budget = budget.without_deadline()
        confidence = share("confidence", confidence, 0.95)
        if precision is not None:
            checked = share("precision", precision, 0.01)
            precision = precision if isinstance(precision, SummaryPrecision) else checked
        if not (isinstance(try_exact, str) and try_exact == "only"):
            try_exact = switch("try_exact", try_exact)
        settings = cls(budget, samples, precision, generator(seed), confidence, try_exact)
        if not (try_exact or settings.ends_sampling):
            raise ValueError(_ENDLESS)
        return settings

    @property
    def ends_sampling(self) -> bool:
        """Whether anything would tell sampling when to stop."""
        return self.budget.time_limit < math.inf or bool(self.samples or self.precision)

    @property
    def must_count(self) -> bool:
        """Whether only an exact answer will do."""
        return self.try_exact == "only" or not self.ends_sampling

    def meter(self, budget: Budget) -> Meter:
        """Return the meter for one question, which has `budget` to work in."""
        return ClockMeter(budget) if self.samples is None else CountMeter(budget, self.samples)

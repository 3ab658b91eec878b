"""Probabilities with intervals: exact where that fits, and sampled where it does not."""

import math
import numbers
from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np

from lexprob import _kernel
from lexprob._count.counting import count
from lexprob._form.normal import NormalForm, normalize
from lexprob._keywords import RuleKeywords, Scores
from lexprob._limits import Budget, whole_number
from lexprob._matrix import Floats
from lexprob._sample.evidence import TINY
from lexprob._sample.exact import essential_part
from lexprob._sample.intervals import relative_widths
from lexprob._sample.sampler import Sampler
from lexprob._sample.seeds import generator
from lexprob._sample.stages import Stages
from lexprob._warnings import warn

_DEFAULT_SECONDS = 5.0


@dataclass(frozen=True, eq=False)
class Estimate:
    """Each individual's chance of being picked by one selection, with an interval."""

    __module__ = "lexprob"

    value: Floats
    """Exact, or unbiased but for a cap at one. Sampled values add up to about one."""
    low: Floats
    high: Floats
    """Zero only for an individual that was proved never selectable."""
    exact: bool
    """If true, `low` and `high` equal `value`."""
    method: str
    """Either "sampling", or "count" for an exact answer."""
    confidence: float
    precision: float | None = None
    """The precision that was asked for, if any."""
    precision_reached: bool | None = None
    """Whether every interval is within that share of its value. None if none was asked for."""


def estimate(
    scores: Scores,
    *,
    time_limit: float | None = _DEFAULT_SECONDS,
    samples: int | None = None,
    precision: float | None = None,
    seed: Any = None,
    confidence: float = 0.95,
    try_exact: bool = True,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: bool = False,
    **rule: Unpack[RuleKeywords],
) -> Estimate:
    """Return the exact probabilities if they fit the limits, and otherwise unbiased estimates.

    Rare individuals are reached by sampling only the orderings that they survive. Without epsilon
    every selectable individual so gets a value above zero. One that is known to be selectable, but
    that no draw reached, gets the smallest positive float.

    Args:
        scores: Individuals x criteria, as nested lists, an array or a data frame.
        time_limit: Seconds. The least work that gives an answer is done in any case: ranking,
            dropping the rows that have no say, a few selections, and half a second of draws.
        samples: Work by the count and ignore the clock: this many draws, on average, per distinct
            row that may be selectable. With `seed`, the result is the same for any `threads`.
        precision: Stop as soon as every interval is within this share of its value, such as 0.01,
            and spend the work on the widest. `time_limit` or `samples` is then the most work, and
            `precision_reached` says whether it was enough. `time_limit` may be None.
        seed: What `numpy.random.default_rng` takes.
        confidence: How often each interval should hold its own true value.
        try_exact: If false, always sample, and count no individual exactly.
        memory_limit: Bytes. The default is half of what the process may use.
        threads: The default is one per usable core.
        progress: Show a progress bar on standard error.
        **rule: The rule keywords, which `help(lexprob)` lists.

    >>> found = estimate([[2, 0], [0, 2], [1, 1]])
    >>> found.exact, found.value.tolist()
    (True, [0.5, 0.5, 0.0])
    """
    budget = Budget.start(time_limit, memory_limit, threads, progress)
    unhurried = replace(budget, deadline=math.inf)
    if samples is not None:
        samples, budget = whole_number("samples", samples, 1), unhurried
        if budget.time_limit not in (_DEFAULT_SECONDS, math.inf):
            warn("time_limit has no effect beside samples, which ignores the clock")
    elif budget.time_limit == math.inf and precision is None:
        raise ValueError(
            "estimate needs a finite time_limit, precision or samples, to know when to stop"
        )
    confidence = _check_share("confidence", confidence, 0.95)
    precision = None if precision is None else _check_share("precision", precision, 0.01)
    rng = generator(seed)
    form = normalize(scores, rule, unhurried)

    def result(value: Floats, low: Floats, high: Floats, method: str) -> Estimate:
        widest = relative_widths(value, low, high).max(initial=0)
        reached = None if precision is None else bool(widest <= precision)
        return Estimate(
            value, low, high, method != "sampling", method, confidence, precision, reached
        )

    if not form.native.rows or not form.native.columns:
        found = np.asarray(count(form, None, "auto", False, unhurried))
    else:
        try:
            part, rows = essential_part(form, budget)
            sampler = Sampler(part, samples, rng, budget)
            stages = Stages(form, rows, sampler, confidence, try_exact)
            if (exact := stages.run(precision)) is None:
                return result(*_per_individual(form, stages.ends), "sampling")
            found = exact
        except _kernel.Stopped as stop:
            raise budget.exceeded(str(stop), "sampling", "raise it") from None
    return result(found, found.copy(), found.copy(), "count")


def _check_share(name: str, share: Any, example: float) -> float:
    if isinstance(share, bool) or not isinstance(share, numbers.Real):
        raise TypeError(f"{name} must be a number, not {share!r}")
    if not share < 1 or share <= 0 or not 0 < float(share) < 1:
        raise ValueError(f"{name} must be between 0 and 1, such as {example}, not {share}")
    return float(share)


def _per_individual(form: NormalForm, ends: Floats) -> tuple[Floats, Floats, Floats]:
    """Share the rows' values, lower ends and upper ends among their individuals."""
    value, low, high = (
        np.maximum(own[form.row_of] / form.native.divisors, TINY * (own[form.row_of] > 0))
        for own in ends
    )
    # A row's estimate may pass one, and a cap on it would bias each of its clones.
    value = np.minimum(value, 1)
    return value, low, np.maximum(high, value)

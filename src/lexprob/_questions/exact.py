"""The exact chances in many parts, if they are few enough. Else it gives up early."""

import contextlib
import math
import time
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TypeVar

from lexprob._form.normal import NormalForm
from lexprob._limits import Budget, LimitExceeded, Poll
from lexprob._matrix import Floats
from lexprob._questions.parts import Part, Whole
from lexprob._questions.threads import in_order
from lexprob._sample.exact import (
    chances_within,
    essential_part,
    exact_within_pools,
    exact_within_time,
)
from lexprob._sample.request import Request

_P = TypeVar("_P", bound=Part)

# The pace of counting is judged after this share of its time.
_TRIAL_SHARE = 0.05
# Where only a precision ends the work, counting gets so many seconds.
_SECONDS_WITHOUT_LIMIT = 10.0
# No part takes less time, or is worth fewer pools.
_LEAST_SECONDS, _LEAST_POOLS = 2e-5, 100
# With `samples`, all the parts together may visit at least so many pools.
_POOLS_IN_ANY_CASE = 10**6
# So many parts would take days.
_MOST_PARTS = 10**10


def first_chances(form: NormalForm, parts: float, request: Request) -> Floats | None:
    """Return the exact chances in `form`, if it seems that so many like it can be counted."""
    budget, pools = _allowance(form, parts, request)
    too_many = parts > min(budget.remaining() / _LEAST_SECONDS, _MOST_PARTS) or pools < _LEAST_POOLS
    if too_many or not request.try_exact:
        return None
    if request.must_count:
        with contextlib.suppress(LimitExceeded):
            return chances_within(form, math.inf, budget)
        return None
    essential = essential_part(form, budget)[0]
    if request.samples:
        return exact_within_pools(essential, pools, budget)
    return exact_within_time(essential, budget.portion(min(max(2 / parts, _TRIAL_SHARE), 1)))


def count_each(
    whole: Whole,
    parts: Iterable[_P],
    total: int,
    request: Request,
    take: Callable[[_P, Floats], object],
) -> bool:
    """Hand each of `total` parts to `take` with its chances. Return whether all of them fitted."""
    budget, pools = _allowance(whole.form, total, request)
    start, seconds = time.monotonic(), budget.remaining()

    def task(part: _P, own: Budget, poll: Poll) -> tuple[_P, Floats]:
        return part, chances_within(whole.form_of(part, own.without_deadline()), pools, own, poll)

    try:
        with (
            budget.bar("counting", "populations", total) as show,
            contextlib.closing(in_order(task, parts, budget)) as counted,
        ):
            for done, (part, chances) in enumerate(counted, 1):
                take(part, chances)
                show(done)
                spent = time.monotonic() - start
                # The first part has one thread, so the pace is taken kindly while few are done.
                pace = spent / (done + budget.threads - 1)
                late = spent > seconds or (
                    spent > _TRIAL_SHARE * seconds and pace * total > seconds
                )
                if late and done < total:
                    return False
    except LimitExceeded:
        return False
    return True


def _allowance(form: NormalForm, parts: float, request: Request) -> tuple[Budget, float]:
    """Return the budget for counting all the parts, and the most pools for one."""
    budget = request.budget
    if request.samples:
        pools = max(min(request.samples, 2**62) * len(form.row_of), _POOLS_IN_ANY_CASE)
        return budget, pools / max(parts, 1)
    if request.must_count:
        return budget, math.inf
    if budget.time_limit == math.inf:
        return replace(budget, deadline=time.monotonic() + _SECONDS_WITHOUT_LIMIT), math.inf
    return budget.portion(request.counting), math.inf

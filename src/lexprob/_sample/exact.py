"""Tries for an exact answer, and finds out early when it would take too long."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from lexprob import _kernel
from lexprob._count.counting import count_floats
from lexprob._count.methods import engine_for, with_fallback
from lexprob._form.normal import NormalForm
from lexprob._limits import Budget, LimitExceeded, Poll
from lexprob._matrix import Floats

_PROBES = 1000
_SECONDS_PER_POOL = 1e-6


def essential_part(form: NormalForm, budget: Budget) -> tuple[NormalForm, NDArray[np.uint32]]:
    """Return the form without the rows known to have no say in who wins, and the rows kept."""
    if not form.native.pool_is_state:
        return form, np.arange(form.native.rows, dtype=np.uint32)
    part, rows = _kernel.essential_part(form.native, budget.without_deadline())
    return NormalForm(part, form.rule), rows


def exact_within_pools(part: NormalForm, most_pools: float, budget: Budget) -> Floats | None:
    """Return the probabilities if few enough pools give them. No clock or thread has a say."""
    probes = min(_PROBES, 1 + int(most_pools) // 1000)
    if _is_long(part, probes, most_pools * _SECONDS_PER_POOL, budget):
        return None
    return _attempt(part, most_pools, replace(budget, threads=1))


def exact_within_time(part: NormalForm, budget: Budget) -> Floats | None:
    """Return the probabilities if they fit the time left."""
    if budget.expired():
        return None
    if _is_long(part, _PROBES, budget.remaining() * budget.threads, budget.portion(0.06)):
        return None
    return _attempt(part, math.inf, budget)


def _is_long(part: NormalForm, probes: int, seconds: float, budget: Budget) -> bool:
    """Return whether one thread is forecast to need more than `seconds`."""
    if min(part.native.rows, part.native.columns) < 8:
        return False
    # The forecast is for the plain sweep. A ledger, or a mass per number of steps, is slower.
    if engine_for(part, "auto", None) == "ledgers":
        seconds /= 8 if part.native.dynamic else 2
    elif part.native.depth:
        seconds /= 1.5
    return _kernel.forecast(part.native, probes, seconds, budget)[1] > seconds


def _attempt(part: NormalForm, most_pools: float, budget: Budget) -> Floats | None:
    try:
        return chances_within(part, most_pools, budget)
    except LimitExceeded:
        return None


def chances_within(form: NormalForm, most_pools: float, budget: Budget, poll: Poll = int) -> Floats:
    """Return the exact chances. A limit that is reached is `LimitExceeded`."""
    run = partial(count_floats, form, None, budget, most_pools=most_pools, poll=poll)
    return with_fallback(form, "auto", None, run)

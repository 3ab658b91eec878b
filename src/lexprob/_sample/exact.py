"""Counts a form within a grant, and forecasts whether that can succeed."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lexprob import _kernel
from lexprob._count.counting import count_floats
from lexprob._count.methods import engine_for, with_fallback
from lexprob._form.normal import NormalForm
from lexprob._limits import Budget
from lexprob._matrix import Floats
from lexprob._meter import STEP, Grant

# A forecast must cost little beside the count that it may save. It follows up to so many random
# selections, for at most this share of the time. By the count, it follows one for so many pools.
_MOST_PROBES, _FORECAST_SHARE, _POOLS_PER_PROBE = 1000, 0.06, 1000
# With fewer rows or columns there are so few pools that counting is quicker than forecasting.
_FEW = 8
# The forecast is for the plain sweep. The other engines take roughly so many times as long per
# pool: with ledgers under dynamic epsilon, with other ledgers, and under truncation.
_DYNAMIC_COST, _LEDGER_COST, _TRUNCATED_COST = 8, 2, 1.5


class Essential(NamedTuple):
    """A form without the rows that are known to have no say in who wins."""

    form: NormalForm
    rows: NDArray[np.uint32]
    """Which rows of the whole form it has."""


def essential_part(form: NormalForm, budget: Budget) -> Essential:
    """Return the essential part of `form`, however long that takes."""
    if not form.native.pool_is_state:
        return Essential(form, np.arange(form.native.rows, dtype=np.uint32))
    part, rows = _kernel.essential_part(form.native, budget.without_deadline())
    return Essential(NormalForm(part, form.rule), rows)


def chances_if_in_reach(essential: NormalForm, grant: Grant) -> Floats:
    """Return what `chances_within` does, but raise at once if that is forecast not to fit."""
    if is_out_of_reach(essential, grant):
        raise grant.budget.exceeded("work")
    return chances_within(essential, grant)


def is_out_of_reach(essential: NormalForm, grant: Grant, cost: float = 1) -> bool:
    """Return whether counting, or `cost` times as much, is forecast to take more than `grant`."""
    if min(essential.native.rows, essential.native.columns) < _FEW:
        return False
    seconds = min(grant.seconds * grant.budget.threads, grant.steps * STEP) / cost
    if engine_for(essential, "auto", None) == "ledgers":
        seconds /= _DYNAMIC_COST if essential.native.dynamic else _LEDGER_COST
    elif essential.native.depth:
        seconds /= _TRUNCATED_COST
    probes = int(min(1 + grant.steps / _POOLS_PER_PROBE, _MOST_PROBES))
    budget = grant.budget.portion(_FORECAST_SHARE)
    return _kernel.forecast(essential.native, probes, seconds, budget)[1] > seconds


def chances_within(form: NormalForm, grant: Grant) -> Floats:
    """Return each individual's exact chance, or raise LimitExceeded."""
    budget = grant.budget
    if grant.steps < math.inf and budget.threads > 1:
        # Threads may visit a pool twice, so only one has the same count of pools every time.
        budget = budget.alone()
    run = partial(count_floats, form, None, budget, most_pools=grant.steps, poll=grant.poll)
    return with_fallback(form, "count" if grant.shares_memory else "auto", None, run)

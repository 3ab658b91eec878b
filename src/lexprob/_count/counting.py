"""Exact probabilities: choose an engine, run it, and share each row among its individuals."""

import math
from fractions import Fraction
from functools import partial

import numpy as np

from lexprob import _kernel
from lexprob._count.methods import engine_for, with_fallback
from lexprob._decide.stages import is_soon_refuted
from lexprob._form.normal import NormalForm, check_individual
from lexprob._limits import Budget, Poll, Purpose
from lexprob._matrix import Floats, as_floats
from lexprob._messages import Function

EXACT_ANSWER = Purpose(
    "the exact answer", (("call ", Function("estimate"), " for values with intervals"),)
)


def count_individual(
    form: NormalForm, i: int | str, method: str, fractions: bool, budget: Budget
) -> float | Fraction:
    """Return the chance of the individual that `i` numbers or names."""
    index = check_individual(form, i)
    found = count(form, int(form.row_of[index]), method, fractions, budget)
    return found[index] if isinstance(found, list) else float(found[index])


def count(
    form: NormalForm, focus: int | None, method: str, fractions: bool, budget: Budget
) -> Floats | list[Fraction]:
    """Return a chance per individual. With a `focus`, only those of that row mean anything."""
    engine = engine_for(form, method, focus)
    if not form.native.rows:
        return [] if fractions else np.zeros(0)
    # A brief search can spare counting all the way to zero.
    if (
        focus is not None
        and method == "auto"
        and engine != "one"
        and is_soon_refuted(form, focus, budget)
    ):
        return [Fraction(0)] * len(form.row_of) if fractions else np.zeros(len(form.row_of))
    if not fractions and engine != "ganak":
        return with_fallback(form, method, focus, partial(count_floats, form, focus, budget))
    from lexprob._count.rational import individual_fractions

    by_row = with_fallback(form, method, focus, partial(_row_fractions, form, focus, budget))
    shares = individual_fractions(form, by_row, budget)
    return shares if fractions else as_floats(shares)


def count_floats(
    form: NormalForm,
    focus: int | None,
    budget: Budget,
    engine: str,
    most_pools: float = math.inf,
    poll: Poll = int,
) -> Floats:
    """Run an engine on floats."""
    if not budget.progress:
        return _kernel.count_floats(form.native, engine, focus, most_pools, budget, poll)[0]
    with budget.bar("counting", "pools") as show:
        return _kernel.count_floats(form.native, engine, focus, most_pools, budget, show)[0]


def _row_fractions(
    form: NormalForm, focus: int | None, budget: Budget, engine: str
) -> list[Fraction]:
    if engine != "ganak":
        from lexprob._count.rational import row_fractions

        return row_fractions(form, engine, focus, budget)
    from lexprob._solvers.ganak import row_probabilities

    if focus is None:
        return row_probabilities(form, range(form.native.rows), budget)
    return row_probabilities(form, [focus], budget) * form.native.rows

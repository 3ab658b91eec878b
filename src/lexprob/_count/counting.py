"""Exact probabilities: choose an engine, run it, and share each row among its individuals."""

import math
from fractions import Fraction
from functools import partial
from typing import Any, Literal, Unpack, overload

import numpy as np

from lexprob import _kernel
from lexprob._arguments import switch
from lexprob._count.methods import engine_for, with_fallback
from lexprob._decide.stages import is_soon_refuted
from lexprob._form.normal import NormalForm, check_individual, normalize
from lexprob._help import with_shared_help
from lexprob._keywords import CountKeywords, RuleKeywords, Scores
from lexprob._limits import Budget, Poll, Purpose
from lexprob._matrix import Floats, as_floats
from lexprob._messages import Function
from lexprob._scores.stacks import is_stack

EXACT_ANSWER = Purpose(
    "the exact answer", (("call ", Function("estimate"), " for values with intervals"),)
)
_EXACT_STACK = Purpose(
    "the exact answer",
    (("call ", Function("estimate"), " on each population for values with intervals"),),
)

# A stack gives one list of fractions per population.
Fractions = list[Fraction] | list[Any]


@overload
def probabilities(
    scores: Scores, *, fractions: Literal[True], **options: Unpack[CountKeywords]
) -> Fractions: ...
@overload
def probabilities(
    scores: Scores, *, fractions: Literal[False] = False, **options: Unpack[CountKeywords]
) -> Floats: ...
@overload
def probabilities(
    scores: Scores, *, fractions: bool, **options: Unpack[CountKeywords]
) -> Floats | Fractions: ...
@with_shared_help
def probabilities(
    scores: Scores,
    *,
    method: str = "auto",
    fractions: bool = False,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: bool = False,
    **rule: Unpack[RuleKeywords],
) -> Floats | Fractions:
    """Return each individual's exact chance of being picked by one lexicase selection.

    The problem is #P-hard. Time and memory grow with the number of different pools that selection
    can reach, which at worst is exponential in the number of criteria.

    Args:
        scores: One row per individual and one column per criterion: nested lists, an array, a
            data frame, records or a `Population`. A stack of populations under one rule gives
            one row of chances each. That is three dimensions, or a list of frames or of
            `Population`s that all have the same labels in the same order.
        method: "count" visits each pool once. "recursion" is slower, but can forget pools to fit
            the memory. "ganak" is a model counter, as a cross-check for plain lexicase. "auto"
            counts, and under truncation, MADCAP or dynamic epsilon turns to the recursion if
            the memory runs out.
        fractions: Return a list of `Fraction` in place of a float64 array.
        {shared}

    Raises:
        LimitExceeded: The answer did not fit the limits. No estimate is returned in its place.

    >>> probabilities([[2, 0], [0, 2], [1, 1]]).tolist()
    [0.5, 0.5, 0.0]
    >>> probabilities([[[2, 0], [0, 2]], [[2, 2], [0, 2]]]).tolist()
    [[0.5, 0.5], [1.0, 0.0]]
    """
    stacked = is_stack(scores)
    purpose = _EXACT_STACK if stacked else EXACT_ANSWER
    budget = Budget.start(time_limit, memory_limit, threads, progress, purpose)
    fractions = fractions is not False and switch("fractions", fractions)
    if stacked:
        from lexprob._count.stack import count_stack

        return count_stack(scores, rule, method, fractions, budget, count)
    return count(normalize(scores, rule, budget), None, method, fractions, budget)


@overload
def probability(
    scores: Scores, i: int | str, *, fractions: Literal[True], **options: Unpack[CountKeywords]
) -> Fraction: ...
@overload
def probability(
    scores: Scores,
    i: int | str,
    *,
    fractions: Literal[False] = False,
    **options: Unpack[CountKeywords],
) -> float: ...
@overload
def probability(
    scores: Scores, i: int | str, *, fractions: bool, **options: Unpack[CountKeywords]
) -> float | Fraction: ...
@with_shared_help
def probability(
    scores: Scores,
    i: int | str,
    *,
    method: str = "auto",
    fractions: bool = False,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: bool = False,
    **rule: Unpack[RuleKeywords],
) -> float | Fraction:
    """Return the exact chance of individual `i` being picked by one lexicase selection.

    This can be far faster than `probabilities`, since only the pools that hold `i` are visited.
    Without epsilon, groups of rivals that share no criterion are counted apart. The problem is
    still #P-hard.

    Args:
        i: The individual's index, or its name where the scores have labels.
        method: "count" visits each pool once. "recursion" is slower, but can forget pools to fit
            the memory. "ganak" is a model counter, as a cross-check for plain lexicase. "auto"
            counts, and under truncation, MADCAP or dynamic epsilon turns to the recursion if
            the memory runs out.
        fractions: Return a `Fraction` in place of a float.
        {shared}

    Raises:
        LimitExceeded: The answer did not fit the limits. No estimate is returned in its place.

    >>> probability([[2, 1], [0, 2], [1, 0]], 0, epsilon=1, fractions=True)
    Fraction(3, 4)
    """
    budget = Budget.start(time_limit, memory_limit, threads, progress, EXACT_ANSWER)
    fractions = fractions is not False and switch("fractions", fractions)
    return count_individual(normalize(scores, rule, budget), i, method, fractions, budget)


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

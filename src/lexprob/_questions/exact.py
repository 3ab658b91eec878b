"""`probabilities` and `probability`: exact chances, with no estimate to fall back on."""

from fractions import Fraction
from typing import Any, Literal, Unpack, overload

from lexprob._arguments import switch
from lexprob._count.counting import EXACT_ANSWER, count, count_individual
from lexprob._form.normal import normalize
from lexprob._form.scheme import may_have_scheme
from lexprob._help import with_shared_help
from lexprob._keywords import CountKeywords, RuleKeywords, Scores
from lexprob._limits import Budget, Purpose
from lexprob._matrix import Floats
from lexprob._messages import Function
from lexprob._scores.stacks import is_stack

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
    if may_have_scheme(rule):
        from lexprob._questions.exact_averages import averaged_chances, averaged_stack

        averaged = averaged_stack if stacked else averaged_chances
        return averaged(scores, rule, method, fractions, budget)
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
    if may_have_scheme(rule):
        from lexprob._questions.exact_averages import averaged_chance

        return averaged_chance(scores, i, rule, method, fractions, budget)
    return count_individual(normalize(scores, rule, budget), i, method, fractions, budget)

"""Apply an ordering step by step: the check behind every yes."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from lexprob._form.normal import NormalForm, check_order, form_of
from lexprob._form.ranking import build
from lexprob._form.recipe import Recipe
from lexprob._form.rule import Rule
from lexprob._help import with_shared_help
from lexprob._keywords import RuleKeywords, Scores
from lexprob._limits import Budget, Purpose
from lexprob._matrix import Array
from lexprob._messages import Message, Option
from lexprob._scores.arrays import take_population

_REPLAY = Purpose("applying the order", has_limits=False)


class Witness(list[int]):
    """An ordering of criteria that also records, under MADCAP, which steps used epsilon."""

    used_epsilon: list[bool] | None = None


@with_shared_help
def survivors(
    scores: Scores,
    order: Any,
    *,
    used_epsilon: Sequence[bool] | None = None,
    **rule: Unpack[RuleKeywords],
) -> NDArray[np.intp]:
    """Return the indices of the individuals left after applying the criteria in `order`.

    This checks the `order` of a `Decision`. Once the scores are ranked, it takes O(NM) time for N
    individuals and M criteria. A truncated rule stops at its depth. The tie-break applies only
    when selection is over, so not after an `order` that holds just the first few steps.
    Under a down-sample, the first criteria are the sample, however it would have been chosen. Under
    `batch_size`, the order is cut into batches as it comes, and each batch is one step.

    Args:
        order: Criteria, each at most once: indices, or names where the scores have labels.
        used_epsilon: Under MADCAP, whether each step uses epsilon. The default is what a
            `Decision.order` recorded, and otherwise that all do.
        {shared}

    >>> survivors([[2, 0], [2, 1], [0, 5]], [0, 1]).tolist()
    [1]
    """
    population, budget = take_population(scores, Budget.start(purpose=_REPLAY))
    form = form_of(population, rule, budget)
    if used_epsilon is None:
        used_epsilon = getattr(order, "used_epsilon", None) if form.rule.chance != 1 else None
    criteria = check_order(form, order)
    if form.rule.batching:
        form, criteria = _in_batches(population.scores, form.rule, criteria, budget)
    flags = _check_flags(form, used_epsilon, len(criteria))
    rows = final_rows(form, zip(form.column_of[criteria].tolist(), flags, strict=True))
    if len(criteria) >= (form.rule.depth or len(form.column_of)):
        rows = break_tie(form, rows)
    return _individuals(form, rows)


def _in_batches(
    scores: Array, rule: Rule, order: list[int], budget: Budget
) -> tuple[NormalForm, list[int]]:
    """Return the form of the batches that `order` is cut into, and those that it completes."""
    from lexprob._schemes.parts import restricted
    from lexprob._schemes.scheme import Part
    from lexprob._schemes.sums import rule_for_sums, sums_of_batches

    assert rule.batching is not None
    criteria = [*dict.fromkeys([*order, *range(scores.shape[1])])][: rule.depth]
    own = restricted(rule, Part(None, np.array(criteria)))
    sums = sums_of_batches(scores[:, criteria], own, budget)
    recipe = Recipe(rule_for_sums(own), sums.dtype)
    steps = sums.shape[1] if len(order) >= len(criteria) else len(order) // rule.batching.size
    return NormalForm(build(sums, recipe, budget), recipe.rule), list(range(steps))


def _check_flags(form: NormalForm, used_epsilon: Sequence[bool] | None, steps: int) -> list[bool]:
    if used_epsilon is None:
        return [True] * steps
    if len(used_epsilon) != steps:
        raise ValueError(f"used_epsilon has {len(used_epsilon)} values, but order has {steps}")
    for at, flag in enumerate(used_epsilon):
        if not isinstance(flag, bool | np.bool_):
            raise TypeError(f"used_epsilon[{at}] must be True or False, not {flag!r}")
        if not flag and form.rule.chance == 1 and form.rule.epsilon is not None:
            fact = f"used_epsilon[{at}] is False, which needs an "
            raise ValueError(Message((fact, Option("epsilon_chance"), " below 1")))
    return [bool(flag) for flag in used_epsilon]


def _row_pools(form: NormalForm, steps: Iterable[tuple[int, bool]]) -> Iterator[NDArray[np.uint32]]:
    pool = np.arange(form.native.rows, dtype=np.uint32)
    for column, lenient in list(steps)[: form.rule.depth]:
        if len(pool) > 1:
            pool = pool[form.ranks[pool, column] >= form.native.cut(pool, column, lenient)]
        yield pool


def final_rows(form: NormalForm, steps: Iterable[tuple[int, bool]]) -> NDArray[np.uint32]:
    """Return the rows left after `steps`, each a column and whether it uses epsilon."""
    pool = np.arange(form.native.rows, dtype=np.uint32)
    for pool in _row_pools(form, steps):
        if len(pool) <= 1:
            break
    return pool


def break_tie(form: NormalForm, rows: NDArray[np.uint32]) -> NDArray[np.uint32]:
    """Return those of a final pool that share the win."""
    tiers = form.tiers[rows]
    return rows[tiers == tiers.min()] if len(rows) else rows


def steps_survived(
    form: NormalForm, order: Sequence[int], used_epsilon: Sequence[bool] | None
) -> NDArray[np.intp]:
    """Return how many steps of a whole `order` each individual survives. Winners get one more."""
    flags = _check_flags(form, used_epsilon, len(order))
    survived = np.zeros(form.native.rows, np.intp)
    pool = np.arange(form.native.rows, dtype=np.uint32)
    steps = zip(form.column_of[list(order)].tolist(), flags, strict=True)
    for taken, pool in enumerate(_row_pools(form, steps), 1):
        # A row that is alone survives all the rest.
        survived[pool] = taken if len(pool) > 1 else form.rule.depth or len(order)
        if len(pool) == 1:
            break
    survived[break_tie(form, pool)] += 1
    return survived[form.row_of]


def _individuals(form: NormalForm, rows: NDArray[np.uint32]) -> NDArray[np.intp]:
    chosen = np.zeros(form.native.rows, bool)
    chosen[rows] = True
    return np.flatnonzero(chosen[form.row_of])

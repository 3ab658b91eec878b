"""Batches as criteria of their own: their sums, and the rule that applies to those."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from lexprob import _kernel
from lexprob._form.ranking import for_kernel
from lexprob._form.rule import Rule
from lexprob._form.values import as_typed
from lexprob._limits import Budget
from lexprob._matrix import EXACT_IN_FLOAT, Array, from_numbers
from lexprob._scores.sizes import NEW_OBJECT

_BYTES_PER_SUM = 8


def sums_of_batches(scores: Array, rule: Rule, budget: Budget) -> Array:
    """Cut the criteria into batches as they come, and return the sums, with a column for each.

    Higher sums are better, unless lower scores are better on every criterion.
    """
    assert rule.batching is not None
    size, used = rule.batching.size, _criteria_in_batches(rule)
    scores, maximize = scores[:, :used], rule.maximize[:used]
    batches = -(-used // size)
    if _floats_hold_the_sums(scores, size):
        # Those of integers are held twice, while they are converted.
        copies = 1 if scores.dtype.kind == "f" else 2
        budget.require_memory(
            copies * _BYTES_PER_SUM * len(scores) * batches, "summing the batches"
        )
        flat = _kernel.sum_batches(for_kernel(scores), maximize, size, budget)
        sums = flat.reshape(batches, len(scores)).T
        sums = sums if scores.dtype.kind == "f" else sums.astype(np.int64)
    else:
        budget.require_memory(NEW_OBJECT * len(scores) * batches, "summing the batches")
        signs = [1 if higher else -1 for higher in maximize]
        cuts = [slice(first, first + size) for first in range(0, used, size)]
        rows = (row.tolist() for row in scores)
        cells = [_exact_sum(row[cut], signs[cut]) for row in rows for cut in cuts]
        sums = np.array(cells, object).reshape(len(scores), batches)
    # Subtracting from zero leaves no negative zero.
    if not any(rule.maximize):
        np.subtract(0, sums, out=sums)
    return from_numbers(sums.ravel().tolist(), sums.shape) if sums.dtype == object else sums


def rule_for_sums(rule: Rule) -> Rule:
    """Return the rule that selects on what `sums_of_batches` gives."""
    assert rule.batching is not None
    full, remainder = divmod(_criteria_in_batches(rule), rule.batching.size)
    count, epsilon = full + bool(remainder), rule.epsilon
    return replace(
        rule,
        maximize=[any(rule.maximize)] * count,
        epsilon=epsilon if epsilon is None or epsilon == "mad" else epsilon[:count],
        priorities=[0] * full + [1] if full and remainder else (),
        batching=None,
    )


def _criteria_in_batches(rule: Rule) -> int:
    assert rule.batching is not None
    count = len(rule.maximize)
    return count - count % rule.batching.size if rule.batching.drops_remainder else count


def _floats_hold_the_sums(scores: Array, terms: int) -> bool:
    """Sums of floats are rounded, and those of other numbers must not be."""
    if scores.dtype.kind in "fO" or not scores.size:
        return scores.dtype.kind == "f"
    return fits_floats(max(int(scores.max()), -int(scores.min())), terms)


def fits_floats(largest: float, terms: int) -> bool:
    """Return whether floats hold any gap between sums of integers up to some size."""
    return 2 * largest * terms < EXACT_IN_FLOAT


def _exact_sum(scores: list[Any], signs: list[int]) -> Any:
    """Treat NaN and the infinities as src/kernel/select/batch_sums.hpp does."""
    if any(score != score for score in scores):
        return math.nan
    terms = [sign * as_typed(score) for score, sign in zip(scores, signs, strict=True)]
    infinite = [term for term in terms if isinstance(term, float)]
    return min(infinite) if infinite else sum(terms)

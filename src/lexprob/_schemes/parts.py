"""The scores and the rule of a part."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from lexprob._form.rule import Rule
from lexprob._limits import Budget
from lexprob._matrix import Array, Indices
from lexprob._schemes.scheme import Part

_T = TypeVar("_T")


def cells_of(scores: Array, part: Part, budget: Budget) -> Array:
    """Return the scores of a part, before any are summed."""
    if part.individuals is None:
        return scores if part.criteria is None else scores[:, part.criteria]
    if part.criteria is None:
        return scores[part.individuals]
    # Taking whole rows first is faster but needs more memory. `take` copies any other layout whole.
    if scores.flags.c_contiguous and len(part.individuals) * scores[0].nbytes <= budget.memory:
        return scores.take(part.individuals, axis=0).take(part.criteria, axis=1)
    return scores[part.individuals[:, None], part.criteria]


def restricted(rule: Rule, part: Part) -> Rule:
    """Return the rule for a part. As in any rule, a setting that has no effect is left unset."""

    def some(values: Sequence[_T], indices: Indices | None) -> Sequence[_T]:
        return values if indices is None or not values else [values[k] for k in indices.tolist()]

    maximize = some(rule.maximize, part.criteria)
    weights = some(rule.weights or (), part.criteria)
    priorities = some(rule.priorities, part.criteria)
    epsilon = rule.epsilon
    return replace(
        rule,
        maximize=list(maximize),
        epsilon=epsilon if epsilon is None or epsilon == "mad" else some(epsilon, part.criteria),
        weights=weights if len(set(weights)) > 1 else None,
        priorities=priorities if len(set(priorities)) > 1 else (),
        depth=rule.depth if (rule.depth or 0) < len(maximize) else None,
        sample=rule.sample if part.criteria is None else None,
        tiers=some(rule.tiers, part.individuals),
    )

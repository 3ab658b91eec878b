"""The scores and the rule of a part."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from lexprob._form.rule import Rule, sample_size
from lexprob._form.scheme import Sample, parse_batching
from lexprob._limits import Budget
from lexprob._matrix import Array, Indices
from lexprob._messages import message_of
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


def without_criterion(rule: Rule, criterion: int, given: Mapping[str, Any]) -> Rule:
    """Return what a rule, which came from the keywords `given`, is for all the other criteria."""
    others = np.delete(np.arange(len(rule.maximize)), criterion)
    own = restricted(rule, Part(None, others))
    if rule.sample and (size := sample_size(given["downsample"], len(others))) < len(others):
        solved = rule.sample.solved
        if solved is not None:
            solved = [*solved[:criterion], *solved[criterion + 1 :]]
        own.depth, own.sample = size, Sample(rule.sample.by, solved)
    elif rule.sample:
        own.depth = None
    try:
        own.batching = parse_batching(given, own.depth or len(others))
    except ValueError as error:
        raise ValueError(message_of(error).at("without one of the criteria")) from None
    return own

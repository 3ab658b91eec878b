"""What a result remembers of its population and rule. It holds no scores, so it stays small."""

import math
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexprob._files.quoting import file_title
from lexprob._keywords import DEFAULT_RULE
from lexprob._matrix import Array, Floats
from lexprob._population import Population, label_text
from lexprob._results.text import abridged, number_text

# By a key of the summary: the figure, and the two ends of its interval.
Figures = Mapping[str, tuple[float, float, float]]

_MOST_LISTED = 12


@dataclass(frozen=True, eq=False)
class Subject:
    """The population that a question was asked of."""

    names: Sequence[str]
    """Empty where the scores had no labels, and so is `criteria`."""
    criteria: Sequence[str]
    rule: dict[str, Any]
    """Every keyword, with plain lists in place of labelled values."""
    criteria_count: int
    kinds: NDArray[np.uint32]
    """Per individual, the number of its distinct row of scores, from 0."""
    total_errors: Floats
    """Per individual, the sum of its scores, each negated if higher is better."""
    source: str = ""
    group: str | None = None
    index: Any = None
    """The index of the pandas frame that gave the names, whose labels need not be text."""
    epsilons: Floats | None = None
    """Per criterion, the number that its epsilon came to, if there is one such number."""
    chances: Floats | None = None
    """For interactions: each individual's probability, by which a plot picks the likeliest."""
    clones: NDArray[np.intp] | None = None
    """For interactions: like `kinds`, but a tie-break may tell equal scores apart."""
    figures: Figures = field(default_factory=dict)
    """Those of the summary that the values do not give, or give only with a bias."""

    @classmethod
    def of(
        cls,
        population: Population,
        keywords: Mapping[str, Any],
        kinds: NDArray[np.uint32],
        epsilons: Floats | None,
        scores: Any,
    ) -> "Subject":
        """Describe a population under rule `keywords` that have been checked, and have no labels.

        The `scores` that it came from may have an index.
        """
        rule = _whole_rule(keywords)
        index = scores.index if hasattr(scores, "iloc") else None
        if index is not None and list(map(label_text, index.tolist())) != population.names:
            index = None
        return cls(
            population.names,
            population.criteria,
            rule,
            population.scores.shape[1],
            kinds,
            _total_errors(population.scores, rule["maximize"]),
            population.source,
            population.group,
            index,
            epsilons,
        )


def population_title(source: str, group: str | None) -> str:
    """Return a file's name, and the generation or group if there is one."""
    return file_title(source) + ("" if group is None else f" [{group}]")


def labels_or_numbers(labels: Sequence[str], count: int) -> list[str]:
    """Return `labels`, or where there are none, numbers from 0 as a file would get."""
    return list(labels) or list(map(str, range(count)))


def _whole_rule(given: Mapping[str, Any]) -> dict[str, Any]:
    """Return every rule keyword, as values that later changes to the caller's cannot reach."""
    return {name: _plain(given.get(name, default)) for name, default in DEFAULT_RULE.items()}


def _plain(value: Any) -> Any:
    if isinstance(value, str) or callable(value) or not hasattr(value, "__len__"):
        return value
    return value.tolist() if hasattr(value, "tolist") else list(value)


def direction(rule: Mapping[str, Any]) -> str:
    """Return "maximize", "minimize", or for a mixture "min" or "max" for each criterion."""
    each = np.atleast_1d(rule["maximize"]).tolist()
    if len(set(each)) <= 1:
        return "maximize" if all(each) else "minimize"
    return " ".join("max" if higher else "min" for higher in each)


def variant(rule: Mapping[str, Any]) -> str:
    """Return the other keywords that differ from their defaults, or "plain". Long lists are cut."""
    words = []
    for name, default in DEFAULT_RULE.items():
        if name != "maximize" and (value := rule.get(name, default)) != default:
            if callable(value):
                value = getattr(value, "__name__", "a function")
            elif name == "drop_remainder":
                value = "True"
            items = value if isinstance(value, list) else [value]
            words.append(f"{name}={abridged(items, _MOST_LISTED, number_text, ' ')}")
    return "; ".join(words) or "plain"


def has_scheme(rule: Mapping[str, Any]) -> bool:
    """Return whether the criteria may differ from one generation to the next."""
    return bool(rule.get("downsample", 1) != 1 or rule.get("batch_size") not in (None, 1))


def rule_sentence(rule: Mapping[str, Any]) -> str:
    """Return the direction and the rule in words."""
    return " ".join(rule_facts(rule))


def rule_facts(rule: Mapping[str, Any]) -> list[str]:
    """Return the two sentences of that."""
    way = direction(rule)
    told = {"maximize": "Higher is better", "minimize": "Lower is better"}.get(way)
    told = told or f"Directions: {abridged(way.split(), _MOST_LISTED)}"
    return [f"{told}.", f"Rule: {variant(rule)}."]


def _total_errors(scores: Array, maximize: bool | list[bool]) -> Floats:
    if not scores.size:
        return np.zeros(len(scores))
    if scores.dtype.kind == "O":
        scores = np.reshape([_as_float(score) for score in scores.flat], scores.shape)
    higher = np.array(maximize, bool)
    with np.errstate(over="ignore", invalid="ignore"):
        gains, costs = (scores.sum(axis=1, dtype=float, where=some) for some in (higher, ~higher))
        totals: Floats = costs - gains
    # A missing score ranks below everything.
    return np.where(np.isnan(totals), np.inf, totals)


def _as_float(score: Any) -> float:
    if abs(score) > sys.float_info.max:
        return math.inf if score > 0 else -math.inf
    return float(score)

"""The figures of a summary, and the keys of a population, as plots name them."""

from collections.abc import Iterable, Mapping
from typing import Any

from lexprob._files.labels import GENERATION
from lexprob._results import summary

# Any other figure is named by its key, with blanks for underscores.
_WORDS = {
    "effective_parents": "effective number of parents",
    "entropy": "entropy of selection, in bits",
    "selectable": "selectable individuals",
    "selectable_rows": "selectable distinct rows",
    "undecided": "undecided individuals",
    "specialists": "number of specialists",
    "expected_survivors": "expected number of survivors",
    "harmful": "harmful interactions",
    "helpful": "helpful interactions",
    "mean_depth": "mean number of criteria used",
    "median_depth": "median number of criteria used",
    "mean_evaluations": "mean evaluations per selection",
    "largest_influence": "largest influence of a criterion",
    "mean_influence": "mean influence of a criterion",
}
# These are read off the scores, however the question was answered.
_NEVER_SAMPLED = ("individuals", "criteria", "distinct_rows")


def in_words(figure: str) -> str:
    """Return what an axis calls a figure or a key."""
    return _WORDS.get(figure, figure.replace("_", " "))


def is_estimate(figures: Mapping[str, Any], figure: str, exact: bool) -> bool:
    """Return whether one of the `figures` of a summary comes from sampling."""
    return figure not in _NEVER_SAMPLED and summary.is_sampled(figures, figure, exact)


def exactness(are_estimates: Iterable[bool]) -> str:
    """Return "exact", "estimated" or "partly estimated"."""
    kinds = set(are_estimates)
    if True not in kinds:
        return "exact"
    return "partly estimated" if False in kinds else "estimated"


def generation_label(labels: Iterable[Any]) -> Any:
    """Return the first of the labels that says "generation", as "gen" does, or None."""
    return next((label for label in labels if GENERATION.fullmatch(str(label))), None)


def find_label(wanted: Any, labels: Iterable[Any], kind: str, owner: str) -> Any:
    """Return `wanted` if it is among the `labels`, or what stands for the generation there.

    The error calls a label a `kind`, such as "column", and says that `owner` lacks it.
    """
    labels = list(labels)
    if wanted in labels:
        return wanted
    if wanted == "generation" and (label := generation_label(labels)) is not None:
        return label
    listed = f"its {kind}s are {', '.join(map(repr, labels))}" if labels else f"it has no {kind}s"
    raise ValueError(f"{owner} has no {kind} {wanted!r}; {listed}")

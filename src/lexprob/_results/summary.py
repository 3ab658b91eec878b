"""The counts that describe a population as a whole, and the same in words."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexprob._matrix import Floats
from lexprob._results.subject import Subject
from lexprob._results.text import counted

Summary = dict[str, Any]
Mask = NDArray[np.bool_]
# In the summary of survival, these are within a generation, and averaged over generations.
HYPERSELECTION = ("effective_parents", "largest_probability", "entropy")


def of_verdicts(subject: Subject, selectable: Mask, undecided: Mask) -> Summary:
    """Return the summary of who can be selected."""
    return _of_population(subject) | {
        "selectable": int(selectable.sum()),
        "selectable_rows": len(np.unique(subject.kinds[selectable])),
        "undecided": int(undecided.sum()),
    }


def of_probabilities(subject: Subject, value: Floats, low: Floats, high: Floats) -> Summary:
    """Return the summary of the chances in one selection."""
    collision = math.fsum((value * value).tolist())
    counts = of_verdicts(subject, value > 0, (value == 0) & (high > 0))
    return counts | {"effective_parents": 1 / collision if collision else 0.0}


def of_survival(subject: Subject, value: Floats, low: Floats, high: Floats) -> Summary:
    """Return the summary of the chances of survival."""
    summary = _of_population(subject) | {"expected_survivors": math.fsum(value.tolist())}
    figures = subject.hyperselection
    for k, name in enumerate(HYPERSELECTION):
        for end, key in enumerate((name, f"{name}_low", f"{name}_high")):
            summary[key] = None if figures is None else float(figures[end][k])
    return summary


def of_interactions(subject: Subject, value: Floats, low: Floats, high: Floats) -> Summary:
    """Return the summary of a matrix of interactions. Only sure signs count."""
    return _of_population(subject) | {
        "harmful": int(np.count_nonzero(high < 0)),
        "helpful": int(np.count_nonzero(low > 0)),
    }


def _of_population(subject: Subject) -> Summary:
    return {
        "individuals": len(subject.kinds),
        "criteria": subject.criteria_count,
        "distinct_rows": len(np.unique(subject.kinds)),
    }


def sentences(
    summary: Mapping[str, Any], exact: bool = True, is_averaged: bool = False
) -> list[str]:
    """Return a summary in words. The first sentence has the counts of the population.

    Probabilities are averaged if each generation has its own sample or batches.
    """
    about = "" if exact else "about "
    first = (
        f"{counted(summary['individuals'], 'individual')} "
        f"({counted(summary['distinct_rows'], 'distinct row')})"
    )
    if "selectable" in summary:
        undecided = summary["undecided"]
        first += (
            f"; {'at least ' if undecided else ''}{summary['selectable']:,} selectable "
            f"({counted(summary['selectable_rows'], 'distinct row')})"
        ) + (f", {undecided:,} undecided" if undecided else "")
    if "harmful" in summary:
        first += (
            f"; {summary['harmful']:,} harmful and {summary['helpful']:,} helpful interactions"
            + ("" if exact else " whose interval excludes zero")
        )
    if "expected_survivors" in summary:
        survivors = f"Expected number of survivors: {about}{summary['expected_survivors']:,.2f}."
        return [f"{first}.", survivors, *_within_a_generation(summary, exact)]
    if "effective_parents" in summary:
        what = "Effective number of parents" + (" over many generations" if is_averaged else "")
        return [f"{first}.", f"{what}: {about}{summary['effective_parents']:,.2f}."]
    return [f"{first}."]


def is_sampled(summary: Mapping[str, Any], key: str, exact: bool) -> bool:
    """Return whether a figure is an estimate. Some may be, even where the values are `exact`."""
    return not exact or summary.get(f"{key}_low") != summary.get(f"{key}_high")


def _within_a_generation(summary: Mapping[str, Any], exact: bool) -> list[str]:
    if summary["effective_parents"] is None:
        return ["The effective number of parents within one generation is not known."]
    parents, largest, entropy = (summary[key] for key in HYPERSELECTION)
    about = "about " if is_sampled(summary, "effective_parents", exact) else ""
    return [
        f"Within one generation, on average: {about}{parents:,.2f} effective parents, "
        f"a largest probability of {about}{largest:.3g}, and {about}{entropy:.2f} bits of entropy."
    ]

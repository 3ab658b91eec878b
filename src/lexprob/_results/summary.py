"""The counts that describe a population as a whole, and the same in words."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexprob._matrix import Floats
from lexprob._results import hyperselection
from lexprob._results.subject import Subject
from lexprob._results.text import counted

Summary = dict[str, Any]
Mask = NDArray[np.bool_]

# A chance that is within this share of a bound is taken to differ from it only by rounding.
_ROUNDING = 1e-9
_UNKNOWN = None, None, None


def of_verdicts(subject: Subject, selectable: Mask, undecided: Mask) -> Summary:
    """Return the summary of who can be selected."""
    return _of_population(subject) | {
        "selectable": int(selectable.sum()),
        "selectable_rows": len(np.unique(subject.kinds[selectable])),
        "undecided": int(undecided.sum()),
    }


def of_probabilities(subject: Subject, value: Floats, low: Floats, high: Floats) -> Summary:
    """Return the summary of the chances in one selection."""
    counts = of_verdicts(subject, value > 0, (value == 0) & (high > 0))
    of_values = {
        **hyperselection.of_estimates(value, low, high),
        "specialists": count_specialists(subject, value, low, high),
    }
    return counts | _with_intervals({**of_values, **subject.figures})


def specialists(subject: Subject, chances: Floats, average: float | None = None) -> Mask:
    """Return who is in the worse half by total error, and yet has a chance above the average."""
    if not len(chances):
        return np.zeros(0, bool)
    totals, middle = subject.total_errors, len(chances) // 2
    median = np.partition(totals, middle)[middle]
    # Those with the median total share their mean rank. It is in the worse half if more are better.
    is_median_worse = np.count_nonzero(totals < median) > np.count_nonzero(totals > median)
    is_worse = totals >= median if is_median_worse else totals > median
    average = float(chances.mean()) if average is None else average
    found: Mask = is_worse & (chances > average * (1 + _ROUNDING))
    return found


def count_specialists(
    subject: Subject, value: Floats, low: Floats, high: Floats
) -> tuple[int, int, int]:
    """Return how many are specialists by these chances in one selection, surely, and possibly."""
    count = int(np.count_nonzero(specialists(subject, value)))
    if np.array_equal(low, high):
        return count, count, count
    surely, possibly = (specialists(subject, end, 1 / len(value)) for end in (low, high))
    return count, min(int(surely.sum()), count), max(int(possibly.sum()), count)


def of_survival(subject: Subject, value: Floats, low: Floats, high: Floats) -> Summary:
    """Return the summary of the chances of survival."""
    of_values = {"expected_survivors": (math.fsum(value), math.fsum(low), math.fsum(high))}
    unknown = dict.fromkeys(hyperselection.KEYS, _UNKNOWN)
    return _of_population(subject) | _with_intervals({**of_values, **unknown, **subject.figures})


def of_interactions(subject: Subject, value: Floats, low: Floats, high: Floats) -> Summary:
    """Return the summary of a matrix of interactions. Only sure signs count."""
    harmful, helpful = int(np.count_nonzero(high < 0)), int(np.count_nonzero(low > 0))
    figures = {
        "harmful": (harmful, harmful, int(np.count_nonzero(low < 0))),
        "helpful": (helpful, helpful, int(np.count_nonzero(high > 0))),
    }
    return _of_population(subject) | _with_intervals(figures)


def of_depths(subject: Subject, value: Floats, low: Floats, high: Floats) -> Summary:
    """Return the summary of the chances of each case depth."""
    depths = np.arange(len(value))
    at_most = np.cumsum(value)
    # The chance of a depth up to d is bounded both by those depths and by all the others.
    least = np.maximum(np.cumsum(low), 1 - (high.sum() - np.cumsum(high)))
    most = np.minimum(np.cumsum(high), 1 - (low.sum() - np.cumsum(low)))
    of_values = {
        "mean_depth": (float(depths @ value), float(depths @ low), float(depths @ high)),
        "median_depth": (_median(at_most), _median(most), _median(least)),
        "mean_evaluations": _UNKNOWN,
    }
    return _of_population(subject) | _with_intervals({**of_values, **subject.figures})


def of_influence(subject: Subject, value: Floats, low: Floats, high: Floats) -> Summary:
    """Return the summary of the criteria's influence."""
    ends = value, low, high
    figures = {
        "largest_influence": [float(each.max(initial=0)) for each in ends],
        "mean_influence": [math.fsum(each) / max(len(each), 1) for each in ends],
    }
    return _of_population(subject) | _with_intervals(figures)


def _median(at_most: Floats) -> int:
    """Return the least depth that half of the selections stay within."""
    return int(np.argmax(at_most >= (1 - _ROUNDING) / 2))


def _with_intervals(figures: Mapping[str, Sequence[float | None]]) -> Summary:
    summary: Summary = {}
    for key, (value, low, high) in figures.items():
        summary |= {key: value, f"{key}_low": low, f"{key}_high": high}
    return summary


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

    def told(key: str, digits: str = ",.2f") -> str:
        value, low, high = summary[key], summary[f"{key}_low"], summary[f"{key}_high"]
        if value is None:
            return "not known"
        if exact:
            return f"{value:{digits}}"
        return f"about {value:{digits}} ({low:{digits}} to {high:{digits}})"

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
        survivors = f"Expected number of survivors: {told('expected_survivors')}."
        return [f"{first}.", survivors, *_within_a_generation(summary, exact)]
    if "effective_parents" in summary:
        what = "Effective number of parents" + (" over many generations" if is_averaged else "")
        return [f"{first}.", f"{what}: {told('effective_parents')}."]
    if "mean_depth" in summary:
        depth = f"Mean depth: {told('mean_depth')}. Median depth: {told('median_depth', ',')}."
        return [f"{first}.", depth, f"Mean evaluations per selection: {told('mean_evaluations')}."]
    if "mean_influence" in summary:
        largest, mean = told("largest_influence", ".3g"), told("mean_influence", ".3g")
        return [f"{first}.", f"Largest influence: {largest}. Mean influence: {mean}."]
    return [f"{first}."]


def is_sampled(summary: Mapping[str, Any], key: str, exact: bool) -> bool:
    """Return whether a figure is an estimate. Some may be, even where the values are `exact`."""
    return not exact or summary.get(f"{key}_low") != summary.get(f"{key}_high")


def _within_a_generation(summary: Mapping[str, Any], exact: bool) -> list[str]:
    if summary["effective_parents"] is None:
        return ["The effective number of parents within one generation is not known."]
    parents, largest, entropy = (summary[key] for key in hyperselection.KEYS)
    about = "about " if is_sampled(summary, "effective_parents", exact) else ""
    return [
        f"Within one generation, on average: {about}{parents:,.2f} effective parents, "
        f"a largest probability of {about}{largest:.3g}, and {about}{entropy:.2f} bits of entropy."
    ]

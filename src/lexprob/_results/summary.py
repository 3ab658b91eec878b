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
    return _of_population(subject) | {"expected_survivors": math.fsum(value.tolist())}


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


def sentences(summary: Mapping[str, Any], exact: bool = True) -> list[str]:
    """Return a summary in words. The first sentence has the counts of the population."""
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
    totals = {
        "effective_parents": "Effective number of parents",
        "expected_survivors": "Expected number of survivors",
    }
    more = [
        f"{words}: {about}{summary[key]:,.2f}." for key, words in totals.items() if key in summary
    ]
    return [f"{first}.", *more]

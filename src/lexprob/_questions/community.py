"""Who can coexist: the individuals left when all who are unlikely to survive have gone."""

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from lexprob._arguments import real_number
from lexprob._keywords import RuleKeywords, Scores
from lexprob._limits import Budget, LimitExceeded
from lexprob._questions.parts import Indices, Whole
from lexprob._questions.survival import Course
from lexprob._results.subject import Subject
from lexprob._results.text import abridged, counted, label
from lexprob._sample.request import DEFAULT_SECONDS, Request

# A round looks again, with these shares of the time left, while someone's side is open.
_SHARES = (0.05, 0.3, 1.0)
# A survival that is under the threshold by no more than this share may be so by rounding alone.
_ROUNDING = 1e-12


def stable_community(
    scores: Scores,
    *,
    selections: int | None = None,
    generations: int = 1,
    threshold: float = 0.5,
    time_limit: float | None = DEFAULT_SECONDS,
    samples: int | None = None,
    seed: Any = None,
    confidence: float = 0.95,
    try_exact: bool = True,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: bool = False,
    **rule: Unpack[RuleKeywords],
) -> NDArray[np.bool_]:
    """Return, for each individual, whether it belongs to the stable community.

    All whose `survival` is under `threshold` leave at once. That repeats among the rest, with the
    same number of selections, until no one leaves. The options are those of `survival`,
    but for `cohorts` and `precision`.

    Args:
        scores: Individuals x criteria, as nested lists, an array or a data frame.
        threshold: A chance, from 0 to 1.
        time_limit: Seconds, for all rounds together.
        confidence: Where a survival is sampled, its interval settles the side. This is the chance
            that all those intervals hold at once.
        **rule: The rule keywords, which `help(lexprob)` lists.

    Raises:
        LimitExceeded: The limits left someone's side of the threshold open.

    >>> stable_community([[1, 1, 1, 0], [0, 0, 0, 1]]).tolist()
    [True, False]
    """
    budget = Budget.start(time_limit, memory_limit, threads, progress)
    request = Request.check(budget, samples, None, seed, confidence, try_exact)
    if not 0 <= real_number("threshold", threshold) <= 1:
        raise ValueError(f"threshold must be from 0 to 1, such as 0.5, not {threshold}")
    whole, subject = Whole.of(scores, rule, budget)
    course = Course.check(whole, rule, selections, generations, None)
    bar, everyone = float(threshold) * (1 - _ROUNDING), np.arange(len(whole.scores))
    # The chances of error that the looks may take add up to the one that is allowed.
    risks = ((1 - request.confidence) / (k * (k + 1)) for k in itertools.count(1))
    members = everyone
    while len(members):
        for look in _looks(request, risks, len(members)):
            found = course.survival(whole, look)
            low, high = found[1:] if isinstance(found, tuple) else (found, found)
            if not (open_sides := (low < bar) & (high >= bar)).any():
                break
        else:
            raise _left_open(members[open_sides], subject, request)
        stay = np.flatnonzero(low >= bar)
        if len(stay) == len(members):
            break
        members, whole = members[stay], whole.only(stay, budget)
    return np.isin(everyone, members)


def _looks(request: Request, risks: Iterator[float], individuals: int) -> Iterator[Request]:
    for share in (1.0,) if request.samples or request.must_count else _SHARES:
        risk = max(next(risks) / individuals, 1e-15)
        yield replace(request, budget=request.budget.portion(share), confidence=1 - risk)


def _left_open(individuals: Indices, subject: Subject, request: Request) -> LimitExceeded:
    names = abridged(individuals.tolist(), 5, lambda i: label(subject.names, i))
    what = f"the side of the threshold for {counted(len(individuals), 'individual')} ({names})"
    if request.samples:
        return LimitExceeded(f"the draws left open {what}; take more, or another threshold")
    return request.budget.exceeded("time", f"settling {what}", "raise it, or move the threshold")

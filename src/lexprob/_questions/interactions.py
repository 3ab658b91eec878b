"""How each individual's presence changes the others' chances."""

import itertools
import math
import time
from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Unpack

import numpy as np

from lexprob._keywords import RuleKeywords, Scores
from lexprob._limits import Budget, LimitExceeded
from lexprob._matrix import Floats
from lexprob._questions.exact import count_each, first_chances
from lexprob._questions.parts import Part, Whole
from lexprob._questions.removals import Replays, RunnersUp
from lexprob._results.estimate import Estimate
from lexprob._results.summary import Mask
from lexprob._sample.request import DEFAULT_SECONDS, Ends, Request

# The result has three floats per pair, and the work up to as many again.
_BYTES_PER_PAIR = 48
# Two counts of one chance differ by less than this share of it.
_ROUNDING = 1e-12
# Writing a pair's interval takes about this long.
_SECONDS_PER_PAIR = 5e-8
# With a precision, the first round has so many seconds or draws per row, and each further twice.
_FIRST_SECONDS, _FIRST_DRAWS = 0.1, 64


def interactions(
    scores: Scores,
    *,
    time_limit: float | None = DEFAULT_SECONDS,
    samples: int | None = None,
    precision: float | None = None,
    seed: Any = None,
    confidence: float = 0.95,
    try_exact: bool = True,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: bool = False,
    **rule: Unpack[RuleKeywords],
) -> Estimate:
    """Return N x N arrays: j's probability, minus its probability in the population without i.

    So a negative `value[i, j]` means that i harms j. The diagonal is zero. The answer is exact
    where that fits the limits, and else has intervals. The options are those of `estimate`.

    Args:
        scores: Individuals x criteria, as nested lists, an array or a data frame.
        time_limit: Seconds. With None and neither `samples` nor `precision`, the answer is exact.
        precision: Stop as soon as every interval is within this share of the strongest effect.
        **rule: The rule keywords, which `help(lexprob)` lists.

    Raises:
        LimitExceeded: The arrays do not fit the memory limit, or an answer had to be exact.

    >>> interactions([[2, 0], [0, 2], [1, 1]]).value.tolist()
    [[0.0, 0.0, -0.5], [0.0, 0.0, -0.5], [0.0, 0.0, 0.0]]
    """
    budget = Budget.start(time_limit, memory_limit, threads, progress)
    request = Request.check(budget, samples, precision, seed, confidence, try_exact)
    whole, subject = Whole.of(scores, rule, budget)
    size = len(whole.scores)
    budget.require_memory(
        _BYTES_PER_PAIR * size**2,
        f"the matrix of {size:,} x {size:,} interactions",
        "raise the limit, or take fewer individuals",
    )
    try:
        # Per class, whether its removal is known to change nothing.
        harmless = np.zeros(len(whole.firsts), bool)
        if size > 1 and whole.form.rule.only_winners_matter:
            harmless = whole.refuted(request.budget)[whole.firsts]
        found, chances = _exact(whole, harmless, request) or _sampled(whole, harmless, request)
    except LimitExceeded as stop:
        raise budget.exceeded(stop.limit, "sampling", "raise it") from None
    subject = replace(subject, chances=chances, clones=whole.clones)
    return request.answer(found, subject, "interactions")


def _exact(whole: Whole, harmless: Mask, request: Request) -> tuple[Floats, Floats] | None:
    """Return the effects and the chances, if the population fits without one of each class."""
    size, clones = len(whole.scores), whole.clones
    if size < 2:
        return np.zeros((size, size)), np.ones(size)
    leavers = whole.firsts[~harmless]
    if (chances := first_chances(whole.form, len(leavers) + 1, request)) is None:
        return None
    effects, order = np.zeros((size, size)), iter(leavers.tolist())

    def take(part: Part, without: Floats) -> None:
        i = next(order)
        change = chances[part.individuals] - without
        change = np.insert(np.where(np.abs(change) > _ROUNDING * without, change, 0), i, 0)
        kin = np.flatnonzero(clones == clones[i])
        # Its clones do to it what it does to them.
        change[i] = change[kin[-1]]
        effects[kin] = change

    if not count_each(whole, map(whole.without, leavers), len(leavers), request, take):
        return None
    np.fill_diagonal(effects, 0)
    return effects, chances


def _sampled(whole: Whole, harmless: Mask, request: Request) -> tuple[Ends, Floats]:
    request.turn_to_sampling()
    sorts = whole.form.rule.only_winners_matter
    sampler = RunnersUp(whole, harmless, request) if sorts else Replays(whole, request)
    size, budget = len(whole.scores), request.budget
    ends = (np.zeros((size, size)), np.zeros((size, size)), np.zeros((size, size)))
    # By the count there is no end in time, and by the clock none to the draws.
    end = budget.deadline - min(_SECONDS_PER_PAIR * size**2, budget.remaining() / 2)
    left = min(request.samples, 2**50) if request.samples else math.inf
    with budget.bar("sampling", "draws") as show:
        for turn in itertools.count():
            each, until = left, end
            if request.precision and request.samples:
                each = min(left, _FIRST_DRAWS * 2**turn)
            elif request.precision:
                until = min(end, time.monotonic() + _FIRST_SECONDS * 2**turn)
            sampler.draw(each, until, show)
            _spread(whole, sampler.effects(), ends)
            left -= each if request.samples else 0
            if not left or (not request.samples and until == end) or request.is_precise(ends):
                break
    sampler.warn_of_gaps()
    return ends, sampler.chances()


def _spread(whole: Whole, by_class: Iterable[Ends], ends: Ends) -> None:
    """Fill `ends` from the effects of one individual of each class on one of each class."""
    for c, own in enumerate(by_class):
        for matrix, effects in zip(ends, own, strict=True):
            matrix[whole.clones == c] = effects[whole.clones]
    for matrix in ends:
        np.fill_diagonal(matrix, 0)

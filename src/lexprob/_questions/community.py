"""Who can coexist: the individuals left when all who are unlikely to survive have gone."""

from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from lexprob._arguments import real_number
from lexprob._driver.driver import solve
from lexprob._driver.goals import Sides
from lexprob._driver.settings import DEFAULT_SECONDS, Settings, TryExact
from lexprob._help import with_shared_help
from lexprob._keywords import Redraw, RuleKeywords, Scores
from lexprob._limits import LimitExceeded
from lexprob._matrix import Indices
from lexprob._messages import Message, Option
from lexprob._problem import Problem
from lexprob._questions.survival import survival_question
from lexprob._results.text import abridged, counted, label
from lexprob._schemes.scheme import Part

# A survival that is under the threshold by no more than this share may be so by rounding alone.
_ROUNDING = 1e-12
# An error names so many individuals, which keeps it to a line or two.
_MOST_NAMED = 5


@with_shared_help
def stable_community(
    scores: Scores,
    *,
    selections: int | None = None,
    generations: int = 1,
    threshold: float = 0.5,
    redraw: Redraw | None = None,
    time_limit: float | None = DEFAULT_SECONDS,
    samples: int | None = None,
    seed: Any = None,
    confidence: float = 0.95,
    try_exact: TryExact = True,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: bool = False,
    **rule: Unpack[RuleKeywords],
) -> NDArray[np.bool_]:
    """Return, for each individual, whether it belongs to the stable community.

    An individual's survival is its chance of being picked at least once in each of some
    generations. All whose survival is under `threshold` leave at once. That repeats among the rest,
    with the same number of selections, until no one leaves.

    Args:
        selections: How many there are in a generation. The default is one per individual of the
            whole population.
        generations: How many in a row must be survived.
        threshold: A chance, from 0 to 1.
        time_limit: Seconds for all the repeats together. With None and without `samples`, every
            survival is counted exactly.
        samples: Work by the count and ignore the clock. Each repeat makes at most this many draws,
            on average, for each distinct row of scores. Under a scheme it counts as in `survival`.
        confidence: Where a survival is sampled, its interval settles on which side of the threshold
            it is. This is the chance that all those intervals hold at once.
        {shared}

    Raises:
        LimitExceeded: The limits left someone's side of the threshold open.

    >>> stable_community([[1, 1, 1, 0], [0, 0, 0, 1]]).tolist()
    [True, False]
    """
    settings = Settings.check(
        time_limit=time_limit,
        samples=samples,
        precision=None,
        seed=seed,
        confidence=confidence,
        try_exact=try_exact,
        memory_limit=memory_limit,
        threads=threads,
        progress=progress,
    )
    if not 0 <= real_number("threshold", threshold) <= 1:
        fault = f" must be from 0 to 1, such as 0.5, not {threshold}"
        raise ValueError(Message((Option("threshold"), fault)))
    goal = Sides(float(threshold) * (1 - _ROUNDING), settings.confidence)
    problem = Problem.of(scores, rule, settings.budget)
    selections = max(problem.size, 1) if selections is None else selections
    is_member = np.ones(problem.size, bool)
    while True:
        question = survival_question(problem, selections, generations, None, redraw, settings)
        found = solve(question, settings, goal).interval
        members = np.flatnonzero(is_member)
        if (is_open := goal.is_open(found)).any():
            raise _left_open(members[is_open], problem, settings)
        stays = found.low >= goal.threshold
        is_member[members] = stays
        if stays.all() or not stays.any():
            return is_member
        problem = problem.part(Part(np.flatnonzero(stays)), problem.spare(settings.budget))


def _left_open(individuals: Indices, problem: Problem, settings: Settings) -> LimitExceeded:
    names = abridged(individuals.tolist(), _MOST_NAMED, lambda i: label(problem.subject.names, i))
    what = f"the side of the threshold for {counted(len(individuals), 'individual')} ({names})"
    move = ("move ", Option("threshold"))
    if settings.samples is None:
        return settings.budget.exceeded("time", f"settling {what}", move)
    more = ("raise ", Option("samples"))
    return LimitExceeded(Message(f"the draws left open {what}", more, move), limit="work")

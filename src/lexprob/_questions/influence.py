"""Influence: how much of the probability moves if a criterion is dropped."""

import contextlib
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from lexprob._driver.attempt import Attempt
from lexprob._driver.driver import answer
from lexprob._driver.question import Question
from lexprob._driver.settings import DEFAULT_SECONDS, Settings, TryExact
from lexprob._help import with_shared_help
from lexprob._keywords import RuleKeywords, Scores
from lexprob._matrix import Floats
from lexprob._problem import Problem
from lexprob._questions.changes import Changes, Reruns, Separately
from lexprob._questions.probability import COUNT_ROUNDING, Probability, exact_chances
from lexprob._results.estimate import Estimate
from lexprob._results.quantities import INFLUENCE
from lexprob._sample.intervals import Interval, widths_beside_largest
from lexprob._sample.rounds import Sampling
from lexprob._schemes.kinds import kinds_of_criteria


@with_shared_help
def influence(
    scores: Scores,
    *,
    time_limit: float | None = DEFAULT_SECONDS,
    samples: int | None = None,
    precision: float | None = None,
    seed: Any = None,
    confidence: float = 0.95,
    try_exact: TryExact = True,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: bool = False,
    **rule: Unpack[RuleKeywords],
) -> Estimate:
    """Return, for each criterion, the share of the probability that moves if it is dropped.

    That is half the sum of the absolute changes in the individuals' chances. The other criteria
    keep the same rule: `depth` is at most their number, and `downsample` is a share of them.

    Args:
        samples: Work by the count and ignore the clock: this many rounds of up to 4,096
            orderings. With `seed`, the result is the same for any `threads`.
        precision: Stop as soon as every interval is within this share of the largest influence.
            `time_limit` or `samples` is then the most work, and the result's `precision_reached`
            says whether it was enough.
        {shared}

    Returns:
        An `Estimate`, with one `value`, `low` and `high` per criterion.

    Raises:
        LimitExceeded: Sampling did not fit the limits, or the answer had to be exact and did not
            fit them.

    >>> influence([[1, 0, 5], [0, 1, 5]]).value.tolist()
    [0.5, 0.5, 0.0]
    """
    settings = Settings.check(
        time_limit=time_limit,
        samples=samples,
        precision=precision,
        seed=seed,
        confidence=confidence,
        try_exact=try_exact,
        memory_limit=memory_limit,
        threads=threads,
        progress=progress,
    )
    return answer(Influence(Problem.of(scores, rule, settings.budget)), settings)


@dataclass(eq=False)
class Influence(Question):
    """The influence of each criterion. It is no mean, so it takes a scheme by itself."""

    quantity = INFLUENCE

    @property
    def populations(self) -> float:
        return (self.shape[0] + 1) * Probability(self.problem).populations

    @property
    def is_trivial(self) -> bool:
        return self.problem.size < 2 or super().is_trivial

    def count(self, attempt: Attempt) -> Floats:
        problem = self.problem
        if self.is_trivial:
            return np.zeros(self.shape)

        def chances_without(criterion: int | None, own: Attempt) -> Floats:
            if criterion is None:
                return exact_chances(problem, own)
            return exact_chances(problem.without_criterion(criterion, own.grant.budget), own)

        # Criteria of one kind have the same influence, unless a scheme tells them apart.
        kinds = np.arange(self.shape[0])
        if not problem.has_scheme:
            kinds = kinds_of_criteria(problem.scores, problem.rule)
        firsts = np.unique(kinds, return_index=True)[1].tolist()
        counted = attempt.each(chances_without, [None, *firsts], len(firsts) + 1)
        with contextlib.closing(counted):
            chances = next(counted)
            by_kind = np.array([_moved(chances, without) for without in counted])
        influences: Floats = by_kind[kinds]
        return influences

    def sampler(self, sampling: Sampling) -> Changes:
        kind = Reruns if Reruns.can_follow(self.problem) else Separately
        return kind(self.problem, sampling)

    def widths(self, found: Interval) -> Floats:
        return widths_beside_largest(found)


def _moved(chances: Floats, without: Floats) -> float:
    changes = np.abs(chances - without)
    return min(float(changes[changes > COUNT_ROUNDING * chances].sum()) / 2, 1)

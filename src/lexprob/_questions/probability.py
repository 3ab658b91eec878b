"""The chance of being picked by one selection."""

from typing import Any, Unpack

import numpy as np

from lexprob._driver.attempt import Attempt
from lexprob._driver.driver import answer
from lexprob._driver.question import Question
from lexprob._driver.settings import DEFAULT_SECONDS, Settings, TryExact
from lexprob._help import with_shared_help
from lexprob._keywords import RuleKeywords, Scores
from lexprob._matrix import Floats
from lexprob._meter import Grant
from lexprob._problem import Problem
from lexprob._results.estimate import Estimate
from lexprob._results.quantities import PROBABILITY
from lexprob._sample.chances import ChanceSampler
from lexprob._sample.draws import wins_of_individuals
from lexprob._sample.rounds import Sampler, Sampling


@with_shared_help
def estimate(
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
    """Return each individual's chance of selection: exact if that fits the limits, else estimated.

    Estimates start from a thousand plain selections or more, which find the likely individuals.
    Rare ones are then reached by importance sampling, which draws only orderings that they survive.
    An individual that is known to be selectable, but that no draw reached, gets the smallest
    positive float.

    Args:
        {shared}

    Returns:
        An `Estimate`, with one `value`, `low` and `high` per individual.

    Raises:
        LimitExceeded: Sampling did not fit the memory limit, or the answer had to be exact and did
            not fit the limits.

    >>> found = estimate([[2, 0], [0, 2], [1, 1]])
    >>> found.exact, found.value.tolist()
    (True, [0.5, 0.5, 0.0])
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
    return answer(Probability(Problem.of(scores, rule, settings.budget)), settings)


class Probability(Question):
    """Each individual's chance in one selection."""

    quantity = PROBABILITY

    def count(self, attempt: Attempt) -> Floats:
        return attempt.chances(self.problem)

    def simulate(self, rng: "np.random.Generator", grant: Grant) -> Floats:
        selections = self.simulated_selections
        return wins_of_individuals(self.problem.form, selections, rng, grant) / selections

    def sampler(self, sampling: Sampling) -> Sampler:
        essential = self.problem.essential(sampling.meter.budget)
        return ChanceSampler(self.problem.form, essential, sampling)

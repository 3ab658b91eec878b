"""The chance of being picked by one selection."""

import math
from collections.abc import Callable
from typing import Any, Unpack

import numpy as np

from lexprob._driver.attempt import Attempt
from lexprob._driver.driver import answer
from lexprob._driver.question import Question
from lexprob._driver.settings import DEFAULT_SECONDS, Settings, TryExact
from lexprob._help import with_shared_help
from lexprob._keywords import RuleKeywords, Scores
from lexprob._matrix import Floats, Indices
from lexprob._meter import Grant
from lexprob._problem import Problem
from lexprob._questions.averages import Average
from lexprob._questions.frequencies import Frequencies
from lexprob._results.estimate import Estimate
from lexprob._results.quantities import PROBABILITY
from lexprob._sample.chances import ChanceSampler
from lexprob._sample.draws import wins_of_individuals
from lexprob._sample.rounds import Sampler, Sampling
from lexprob._schemes.scheme import Part
from lexprob._selecting.parents import Parents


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
    positive float. Under batches, or a sample that is not random, there are only plain selections,
    and an individual that none of them picks gets zero, with an upper bound.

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
    problem = Problem.of(scores, rule, settings.budget)
    question: Question = Probability(problem)
    if problem.has_scheme and problem.rule.calls_function:
        # The function may be slow, so each of its samples serves many selections.
        question = Average(question, problem.schemes(settings.budget).of_one_selection)
    return answer(question, settings)


class Probability(Question):
    """Each individual's chance in one selection."""

    quantity = PROBABILITY

    @property
    def populations(self) -> float:
        return math.inf if self.problem.has_scheme else 1

    def count(self, attempt: Attempt) -> Floats:
        return exact_chances(self.problem, attempt)

    def simulate(self, rng: "np.random.Generator", grant: Grant) -> Floats:
        selections = self.simulated_selections
        return plain_wins(self.problem, selections, rng, grant) / selections

    def sampler(self, sampling: Sampling) -> Sampler:
        return chance_sampler(self.problem, sampling)


def exact_chances(problem: Problem, attempt: Attempt) -> Floats:
    """Return each individual's chance in one selection, which draws its own sample and batches."""
    if not problem.has_scheme:
        return attempt.chances(problem)
    scheme = problem.schemes(attempt.grant.budget).of_one_selection
    return Average(Probability(problem), scheme).count(attempt)


def plain_wins(problem: Problem, count: int, rng: "np.random.Generator", grant: Grant) -> Indices:
    """Return how often each individual wins in `count` such selections."""
    if problem.has_scheme:
        return Parents.of(problem, grant.budget).wins(Part(), count, rng, grant)
    return wins_of_individuals(problem.form, count, rng, grant)


def chance_sampler(
    problem: Problem, sampling: Sampling, view: Callable[[Floats], Floats] | None = None
) -> ChanceSampler | Frequencies:
    """Return the sampler of the same chances, or of a `view` of them that rises with them."""
    if problem.has_scheme:
        return Frequencies(problem, sampling, view)
    return ChanceSampler(problem.form, problem.essential(sampling.meter.budget), sampling, view)

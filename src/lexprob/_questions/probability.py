"""The chance of being picked by one selection."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Unpack

import numpy as np

from lexprob._arguments import SummaryPrecision
from lexprob._driver.attempt import Attempt
from lexprob._driver.driver import answer
from lexprob._driver.means import Means
from lexprob._driver.question import Question
from lexprob._driver.settings import DEFAULT_SECONDS, Settings, TryExact
from lexprob._help import with_shared_help
from lexprob._keywords import RuleKeywords, Scores
from lexprob._matrix import Floats, Indices
from lexprob._meter import Grant
from lexprob._problem import Problem
from lexprob._questions.averages import Average
from lexprob._questions.frequencies import Frequencies
from lexprob._results import hyperselection
from lexprob._results.estimate import Estimate
from lexprob._results.quantities import PROBABILITY
from lexprob._results.subject import Figures
from lexprob._results.summary import count_specialists
from lexprob._sample.chances import ChanceSampler
from lexprob._sample.draws import wins_of_individuals
from lexprob._sample.intervals import Interval, with_half_the_risk
from lexprob._sample.plain import PlainSampler
from lexprob._sample.rounds import Sampler, Sampling
from lexprob._sample.wins import Wins
from lexprob._schemes.scheme import Part
from lexprob._selecting.parents import Parents

# Two counts of one chance differ by less than this share of it.
COUNT_ROUNDING = 1e-12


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
    for_summary = isinstance(settings.precision, SummaryPrecision)
    if problem.has_scheme and problem.rule.calls_function and not for_summary:
        # The function may be slow, so each of its samples serves many selections.
        question = Average(question, problem.schemes(settings.budget).of_one_selection)
    return answer(question, settings)


@dataclass(eq=False)
class Probability(Question):
    """Each individual's chance in one selection."""

    _for_summary: bool = field(default=False, init=False)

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
        self._for_summary = sampling.for_summary
        return chance_sampler(self.problem, sampling)

    def figures(self, values: Interval, sampler: Sampler | None, confidence: float) -> Figures:
        if not isinstance(sampler, ChanceSampler | Frequencies):
            return _of_shared_samples(values, sampler) if isinstance(sampler, Means) else {}
        wins = sampler.wins()
        # Where the caller sees the values, the largest probability must be the largest of them.
        figures = of_wins(wins, confidence, None if self._for_summary else values.value.max())
        _, low, high = wins.chances(with_half_the_risk(confidence), all_at_once=True)
        specialists = count_specialists(self.problem.subject, values.value, low, high)
        return {**figures, "specialists": specialists}


def of_wins(wins: Wins, confidence: float, largest: float | None = None) -> Figures:
    """Return the figures of hyperselection. The `largest` probability may be known better."""
    # These figures are skewed, and sampling may stop by their spread. So they take half the risk.
    level = with_half_the_risk(confidence)
    value, low, high = wins.largest_probability(level)
    figures = [
        wins.effective_parents(level),
        (value if largest is None else largest, low, high),
        wins.entropy(confidence),
    ]
    return hyperselection.within_bounds(np.transpose(figures), len(wins.group_of))


def _of_shared_samples(values: Interval, sampler: Means) -> Figures:
    """Return the effective parents, where selections are not independent but generations are."""
    _, low, high = hyperselection.of_estimates(*values)["effective_parents"]
    value = 1 / max(sampler.sum_of_squares(), 1 / high)
    return {"effective_parents": (max(value, low), low, high)}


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
    kind = PlainSampler if sampling.for_summary else ChanceSampler
    return kind(problem.form, problem.essential(sampling.meter.budget), sampling, view)

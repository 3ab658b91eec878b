"""The chance of being picked at least once in a generation."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Unpack

import numpy as np

from lexprob._arguments import whole_number
from lexprob._driver.attempt import Attempt
from lexprob._driver.driver import answer
from lexprob._driver.question import Question
from lexprob._driver.settings import DEFAULT_SECONDS, Settings, TryExact
from lexprob._help import with_shared_help
from lexprob._keywords import RuleKeywords, Scores
from lexprob._matrix import Floats
from lexprob._messages import Message, Option, Phrase
from lexprob._meter import Grant, whole_count
from lexprob._problem import Problem
from lexprob._questions.averages import Average
from lexprob._questions.schemes import Cohorts, DownSample
from lexprob._results.estimate import Estimate
from lexprob._results.quantities import SURVIVAL
from lexprob._sample.chances import ChanceSampler
from lexprob._sample.draws import wins_of_individuals
from lexprob._sample.evidence import TINY
from lexprob._sample.rounds import Sampler, Sampling

# Any higher power of a chance under one is zero just the same, and might not fit a float.
_HIGHEST_POWER = 2**1000
# A generation is half of the draws. Its chance to miss so many wins is below rounding.
_SURE_WINS = 64


@with_shared_help
def survival(
    scores: Scores,
    *,
    selections: int | None = None,
    generations: int = 1,
    cohorts: int | None = None,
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
    """Return each individual's chance of being picked at least once in each of some generations.

    The population is held fixed. With `downsample`, all selections of a generation share one
    sample of the criteria, so the answer does not follow from that of `probabilities`. It is exact
    where that fits the limits, and else has intervals.

    Args:
        selections: How many there are in a generation. The default is one per individual.
        generations: How many in a row must be survived.
        cohorts: Each generation splits the individuals, and the criteria, at random into so many
            groups, and pairs them. A cohort is a population of its own, and makes one selection
            per member. This combines with neither `selections` nor `downsample`.
        samples: Work by the count and ignore the clock: this many draws, on average, for each
            distinct row of scores. With `downsample` or `cohorts` it is the number of generations
            to draw. With `seed`, the result is the same for any `threads`.
        {shared}

    Returns:
        An `Estimate`, with one `value`, `low` and `high` per individual.

    Raises:
        LimitExceeded: Not even one generation fitted the limits, or the answer had to be exact and
            did not fit them.

    >>> survival([[1, 0], [0, 1]]).value.round(2).tolist()
    [0.75, 0.75]
    >>> survival([[1, 0], [0, 1]], downsample=0.5).value.tolist()
    [0.5, 0.5]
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
    return answer(survival_question(problem, selections, generations, cohorts), settings)


def survival_question(
    problem: Problem, selections: Any, generations: Any, cohorts: Any
) -> Question:
    """Return the question, under its scheme if it has one, or raise and name the wrong argument."""
    individuals, criteria = problem.scores.shape
    down_sampled = problem.subject.rule["downsample"] != 1
    if cohorts is not None:
        cohorts = _check_cohorts(cohorts, problem, selections is not None, down_sampled)
    if selections is not None:
        selections = whole_number("selections", selections, 1)
    question = Survival(problem, selections, whole_number("generations", generations, 1), cohorts)
    if cohorts and cohorts > 1:
        return Average(question, Cohorts(individuals, criteria, cohorts))
    if individuals and down_sampled and (kept := problem.form.rule.depth):
        return Average(question, DownSample(criteria, kept, problem.kinds_of_criteria))
    return question


def _check_cohorts(cohorts: Any, problem: Problem, has_selections: bool, down_sampled: bool) -> int:
    count, own = whole_number("cohorts", cohorts, 1), Option("cohorts")
    if has_selections:
        reason = ", since each makes one per member"
        raise ValueError(Message((own, " does not combine with ", Option("selections"), reason)))
    if down_sampled:
        reason = ", since each has its own criteria"
        raise ValueError(Message((own, " does not combine with ", Option("downsample"), reason)))
    for what, most in zip(("individuals", "criteria"), problem.scores.shape, strict=True):
        if count > most:
            fault = f" must be at most the number of {what}, {most}, not {count}"
            raise ValueError(Message((own, fault)))
    return count


@dataclass(eq=False)
class Survival(Question):
    """The chance of surviving a generation of independent selections, reported for several."""

    selections: int | None
    """None stands for one per individual, of whichever part of a population this is asked."""
    generations: int
    cohorts: int | None
    """Only for the result to keep."""

    quantity = SURVIVAL
    is_about_one_selection = False
    # Survival rests on chances near one in `selections`, which brief sampling knows poorly.
    counting_share = 0.5

    @property
    def simulated_selections(self) -> int:
        return whole_count(2 * self._selections)

    @property
    def remedies(self) -> tuple[Phrase, ...]:
        return () if self.cohorts else (("make fewer ", Option("selections")),)

    def count(self, attempt: Attempt) -> Floats:
        return self._at_least_once(attempt.chances(self.problem))

    def simulate(self, rng: "np.random.Generator", grant: Grant) -> Floats:
        """Return, of the generations that can be chosen from some draws, the share with a win."""
        draws = self.simulated_selections
        wins = np.minimum(wins_of_individuals(self.problem.form, draws, rng, grant), _SURE_WINS)
        earlier = np.arange(wins.max())
        falls_outside = np.maximum(draws - min(self._selections, draws) - earlier, 0)
        all_fall_outside = np.cumprod([1, *(falls_outside / (draws - earlier))])
        found: Floats = 1 - all_fall_outside[wins]
        return found

    def sampler(self, sampling: Sampling) -> Sampler:
        essential = self.problem.essential(sampling.meter.budget)
        return ChanceSampler(self.problem.form, essential, sampling, self._at_least_once)

    def reported(self, values: Floats) -> Floats:
        with np.errstate(under="ignore"):
            in_a_row: Floats = values ** float(min(self.generations, _HIGHEST_POWER))
        return np.maximum(in_a_row, TINY, where=values > 0, out=in_a_row)

    def own_settings(self) -> Mapping[str, int | None]:
        return {
            "selections": None if self.cohorts else self._selections,
            "generations": self.generations,
            "cohorts": self.cohorts,
        }

    @property
    def _selections(self) -> int:
        return self.problem.size if self.selections is None else self.selections

    def _at_least_once(self, chances: Floats) -> Floats:
        selections = float(min(self._selections, _HIGHEST_POWER))
        with np.errstate(divide="ignore", over="ignore"):
            found = -np.expm1(selections * np.log1p(-np.minimum(chances, 1)))
        # The smallest float only says "above zero".
        return np.where(chances > TINY, found, chances)

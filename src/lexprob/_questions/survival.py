"""The chance of being picked at least once in a generation."""

from typing import Any, Unpack

from lexprob._arguments import whole_number
from lexprob._driver.driver import answer
from lexprob._driver.question import Question
from lexprob._driver.settings import DEFAULT_SECONDS, Settings, TryExact
from lexprob._help import with_shared_help
from lexprob._keywords import Redraw, RuleKeywords, Scores
from lexprob._messages import Option
from lexprob._problem import Problem
from lexprob._questions.generations import Survival, SurvivalInParts
from lexprob._results.estimate import Estimate
from lexprob._schemes.choosing import check_cohorts, check_redraw, clash_with_cohorts


@with_shared_help
def survival(
    scores: Scores,
    *,
    selections: int | None = None,
    generations: int = 1,
    cohorts: int | None = None,
    redraw: Redraw | None = None,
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
    where that fits the limits, and else has intervals. Its summary tells how few parents one
    generation has.

    Args:
        selections: How many there are in a generation. The default is one per individual.
        generations: How many in a row must be survived.
        cohorts: Each generation splits the individuals, and the criteria, at random into so many
            groups, and pairs them. A cohort is a population of its own, and makes one selection
            per member. This combines with neither `selections` nor `downsample`.
        samples: Work by the count and ignore the clock: this many draws, on average, for each
            distinct row of scores. Where a generation shares a sample, a batching or cohorts, it is
            how many sets of generations to draw. With `seed`, the result is the same for any
            `threads`.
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
    question = survival_question(problem, selections, generations, cohorts, redraw, settings)
    if isinstance(question, SurvivalInParts):
        question.confidence = settings.confidence
    return answer(question, settings)


def survival_question(
    problem: Problem,
    selections: Any,
    generations: Any,
    cohorts: Any,
    redraw: Any,
    settings: Settings,
) -> Question:
    """Return the question, under its scheme if it has one, or raise and name the wrong argument."""
    check_redraw(redraw)
    if cohorts is not None:
        share = problem.subject.rule["downsample"]
        cohorts = check_cohorts(cohorts, problem.scores.shape, problem.rule, share, redraw)
        if selections is not None:
            raise clash_with_cohorts(Option("selections"), "each makes one per member")
    if selections is not None:
        selections = whole_number("selections", selections, 1)
    generations = whole_number("generations", generations, 1)
    question = Survival(problem, selections, generations, cohorts, redraw)
    shared = problem.schemes(settings.budget).of_generation(redraw, cohorts)
    return SurvivalInParts(question, shared) if shared and problem.size else question

"""Probabilities with intervals: exact where that fits, and sampled where it does not."""

from typing import Any, Unpack

import numpy as np

from lexprob._count.counting import count
from lexprob._form.normal import NormalForm, form_of
from lexprob._keywords import RuleKeywords, Scores
from lexprob._limits import Budget, LimitExceeded
from lexprob._matrix import Floats
from lexprob._results.estimate import Estimate
from lexprob._results.subject import Subject
from lexprob._sample.exact import essential_part
from lexprob._sample.request import DEFAULT_SECONDS, ENDLESS, Ends, Request
from lexprob._sample.sampler import Sampler
from lexprob._sample.stages import Stages
from lexprob._scores.arrays import as_population


def estimate(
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
    """Return the exact probabilities if they fit the limits, and otherwise unbiased estimates.

    Rare individuals are reached by sampling only the orderings that they survive. Without epsilon
    every selectable individual so gets a value above zero. One that is known to be selectable, but
    that no draw reached, gets the smallest positive float.

    Args:
        scores: Individuals x criteria, as nested lists, an array or a data frame.
        time_limit: Seconds. The least work that gives an answer is done in any case: ranking,
            dropping the rows that have no say, a few selections, and half a second of draws.
        samples: Work by the count and ignore the clock: this many draws, on average, per distinct
            row that may be selectable. With `seed`, the result is the same for any `threads`.
        precision: Stop as soon as every interval is within this share of its value, such as 0.01,
            and spend the work on the widest. `time_limit` or `samples` is then the most work, and
            `precision_reached` says whether it was enough. `time_limit` may be None.
        seed: What `numpy.random.default_rng` takes.
        confidence: How often each interval should hold its own true value.
        try_exact: If false, always sample, and count no individual exactly.
        memory_limit: Bytes. The default is half of what the process may use.
        threads: The default is one per usable core.
        progress: Show a progress bar on standard error.
        **rule: The rule keywords, which `help(lexprob)` lists.

    >>> found = estimate([[2, 0], [0, 2], [1, 1]])
    >>> found.exact, found.value.tolist()
    (True, [0.5, 0.5, 0.0])
    """
    budget = Budget.start(time_limit, memory_limit, threads, progress)
    request = Request.check(budget, samples, precision, seed, confidence, try_exact)
    if request.must_count:
        raise ValueError(ENDLESS)
    population = as_population(scores)
    form = form_of(population, rule, budget.without_deadline())
    subject = Subject.of(population, rule, budget, form, scores)
    return request.answer(chances(form, request), subject)


def chances(form: NormalForm, request: Request) -> Floats | Ends:
    """Return the individuals' exact chances, or else estimates with their intervals."""
    budget = request.budget
    if not form.native.rows or not form.native.columns:
        return np.asarray(count(form, None, "auto", False, budget.without_deadline()))
    try:
        part, rows = essential_part(form, budget)
        sampler = Sampler(part, request.samples, request.rng, budget)
        stages = Stages(form, rows, sampler, request)
        exact = stages.run()
    except LimitExceeded as stop:
        raise budget.exceeded(stop.limit, "sampling", "raise it") from None
    return stages.per_individual() if exact is None else exact

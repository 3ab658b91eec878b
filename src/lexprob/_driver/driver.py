"""Answers a question: exactly where counting fits the limits, and else by sampling in rounds."""

import math
from dataclasses import replace
from functools import cache, partial

from lexprob._arguments import SummaryPrecision
from lexprob._driver.attempt import Attempt
from lexprob._driver.goals import Goal, Precision
from lexprob._driver.question import Question, Solution
from lexprob._driver.settings import Settings
from lexprob._limits import LimitExceeded, Purpose
from lexprob._matrix import Floats
from lexprob._messages import Message, Option, Phrase, message_of
from lexprob._meter import MOST_STEPS, CountMeter, Grant, Meter
from lexprob._results.estimate import Estimate
from lexprob._sample.intervals import Interval
from lexprob._sample.rounds import Sampler, Sampling

# A count this brief goes unnoticed: so many seconds for each population, up to the second figure.
_BRIEF_SECONDS, _MOST_BRIEF_SECONDS = 0.1, 1.0
# Counting is tried again whenever sampling would take this many times the work of the last try.
# The tries that fail then add only a third to the last of them.
_RETRY_FACTOR = 4
# What a goal needs is known only roughly, so a round is between these shares of the work so far.
_LEAST_ROUND, _MOST_ROUND = 1 / 8, 2
# Less than this share of the work so far would narrow no interval by a quarter of a percent.
_NEGLIGIBLE = 1 / 200
# No pool takes fewer bytes, so the memory bounds a count whose work is not bounded.
_LEAST_BYTES_PER_POOL = 16


def answer(question: Question, settings: Settings) -> Estimate:
    """Return the result for a caller."""
    goal = _goal(question, settings)
    found = solve(question, settings, goal)
    reached = None
    if goal is not None:
        reached = not goal.shortfall(question, found, goal.confidence).open.any()
    return Estimate(
        *found.interval,
        exact=found.exact,
        method="count" if found.exact else "sampling",
        confidence=settings.confidence,
        precision=None if goal is None else goal.share,
        precision_reached=reached,
        question=question.quantity.name,
        settings=question.own_settings(),
        _subject=replace(question.subject(), figures=found.figures()),
    )


def _goal(question: Question, settings: Settings) -> Precision | None:
    precision = settings.precision
    if precision is None:
        return None
    if isinstance(precision, SummaryPrecision) and question.quantity.stops_by_headline:
        return Precision(precision, settings.confidence, of_headline=True)
    return Precision(float(precision), settings.confidence)


def solve(question: Question, settings: Settings, goal: Goal | None) -> Solution:
    """Return the values. Sampling ends when the work runs out, or when it meets the `goal`."""
    budget = question.problem.spare(settings.budget)
    if question.is_trivial:
        return _exact(question, question.count(Attempt(Grant(budget.without_deadline()))))
    if settings.must_count:
        return _count_or_raise(question, replace(settings, budget=budget))

    meter = settings.meter(budget)
    meter.set_sample_size(question.problem.size)
    # With a goal, sampling may well be quicker. So at first counting gets only a brief try.
    tried = math.inf if goal is None else _brief_work(question)
    if settings.try_exact and (exact := _try_counting(question, meter, tried)):
        return exact

    for_summary = isinstance(goal, Precision) and goal.of_headline
    sampling = Sampling(
        meter, settings.rng, bool(settings.try_exact), goal is not None, for_summary
    )
    sampler = question.sampler(sampling)
    if settings.precision is None:
        _refuse_endless_samples(meter, question.remedies)
    with budget.bar("sampling", sampler.unit) as sampling.show:
        if goal is not None:
            return _sample_to_goal(question, sampler, sampling, goal, tried)
        sampler.start()
        sampler.draw(meter.left(), None)
    return _sampled(question, sampler, settings.confidence)


def _sample_to_goal(
    question: Question, sampler: Sampler, sampling: Sampling, goal: Goal, tried: float
) -> Solution:
    """Draw in rounds. Counting has been `tried` with so much work."""
    meter = sampling.meter
    began = meter.spent()
    sampler.start()
    while True:
        confidence = goal.next_confidence(question)
        found = _sampled(question, sampler, confidence)
        shortfall = goal.shortfall(question, found, confidence)
        needed = sampler.work_for(shortfall) if shortfall.open.any() else 0
        spent = meter.spent() - began
        if not needed or meter.left() <= _NEGLIGIBLE * spent:
            return found
        if sampling.may_count and needed > _RETRY_FACTOR * tried and tried < meter.left():
            tried = needed
            if exact := _try_counting(question, meter, needed):
                return exact
        work = min(max(needed, _LEAST_ROUND * spent), _MOST_ROUND * spent, meter.left())
        sampler.draw(work, shortfall)


def _brief_work(question: Question) -> float:
    return min(_BRIEF_SECONDS * question.populations, _MOST_BRIEF_SECONDS)


def _try_counting(question: Question, meter: Meter, work: float) -> Solution | None:
    """Return the exact values, if they take no more than `work` and fit the limits."""
    # A few samples are no reason to forgo a count that takes a moment, but a deadline is.
    at_least = _brief_work(question) if meter.repeatable else 0
    grant = meter.grant(min(work, question.counting_share * meter.left()), at_least)
    if MOST_STEPS / 2 < grant.steps < math.inf:
        grant = replace(grant, steps=grant.budget.memory / _LEAST_BYTES_PER_POOL)
    try:
        return _exact(question, question.count(Attempt(grant, trusts_forecast=True)))
    except LimitExceeded:
        return None


def _count_or_raise(question: Question, settings: Settings) -> Solution:
    """Return the exact values, or raise and say how to get estimates."""
    allow = ("leave out ", Option("try_exact", "only"))
    end = ("give a finite ", Option("time_limit"))
    remedy: Phrase
    if settings.ends_sampling:
        remedy = (*allow, " to get estimates")
    elif settings.try_exact == "only":
        remedy = (*allow, " and ", *end, " to get estimates")
    else:
        remedy = (*end, " to get estimates")
    budget = settings.budget.spent_on(Purpose("the exact answer"))
    try:
        return _exact(question, question.count(Attempt(Grant(budget))))
    except LimitExceeded as error:
        cause = message_of(error)
        message = Message(cause.fact, *cause.remedies, remedy)
        raise LimitExceeded(message, limit=error.limit) from None


def _refuse_endless_samples(meter: Meter, remedies: tuple[Phrase, ...]) -> None:
    if isinstance(meter, CountMeter) and meter.is_endless():
        most = MOST_STEPS // meter.sample_size
        if not most:
            raise ValueError(Message("even one sample would never finish", *remedies))
        fact = " is so large that the draws would never finish; for this population it may be"
        raise ValueError(Message((Option("samples"), f"{fact} at most {most:,}")))


def _exact(question: Question, values: Floats) -> Solution:
    figures = cache(partial(question.figures, Interval(values, values, values), None, 1))
    value = question.reported(values)
    return Solution(Interval(value, value.copy(), value.copy()), figures, exact=True)


def _sampled(question: Question, sampler: Sampler, confidence: float) -> Solution:
    values = sampler.interval(confidence)
    figures = cache(partial(question.figures, values, sampler, confidence))
    return Solution(Interval(*map(question.reported, values)), figures, exact=False)

"""The chance of being picked at least once in a generation."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np

from lexprob._arguments import whole_number
from lexprob._keywords import RuleKeywords, Scores
from lexprob._limits import Budget, LimitExceeded
from lexprob._matrix import Floats
from lexprob._questions.exact import first_chances
from lexprob._questions.generations import Sampled, at_least_once, enumerated
from lexprob._questions.parts import Whole
from lexprob._questions.schemes import Cohorts, DownSample, Scheme
from lexprob._results.estimate import Estimate
from lexprob._sample.estimation import chances
from lexprob._sample.evidence import TINY
from lexprob._sample.request import DEFAULT_SECONDS, Ends, Request

# With a precision, the intervals are looked at after so many generations, and then ever more.
_FIRST_LOOK, _GROWTH = 64, 1.25
# One count shows no pace, so it may fail late. It gets only this share of the time.
_ONE_COUNT = 0.5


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
    try_exact: bool = True,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: bool = False,
    **rule: Unpack[RuleKeywords],
) -> Estimate:
    """Return each individual's chance of being picked at least once in each of some generations.

    The population is held fixed. With `downsample`, all selections of a generation share one
    sample of the criteria, so the answer does not follow from that of `probabilities`. It is exact
    where that fits the limits, and else has intervals. The other options are those of `estimate`.

    Args:
        scores: Individuals x criteria, as nested lists, an array or a data frame.
        selections: How many there are in a generation. The default is one per individual.
        generations: How many in a row must be survived.
        cohorts: Each generation splits the individuals, and the criteria, at random into so many
            groups, and pairs them. A cohort is a population of its own, and makes one selection
            per member. This combines with neither `selections` nor `downsample`.
        time_limit: Seconds. With None and neither `samples` nor `precision`, the answer is exact.
        samples: Work by the count and ignore the clock. With `downsample` or `cohorts`, it is the
            number of generations that are drawn.
        **rule: The rule keywords, which `help(lexprob)` lists.

    Raises:
        LimitExceeded: Not even one generation fitted the limits, or an answer had to be exact.

    >>> survival([[1, 0], [0, 1]]).value.round(2).tolist()
    [0.75, 0.75]
    >>> survival([[1, 0], [0, 1]], downsample=0.5).value.tolist()
    [0.5, 0.5]
    """
    budget = Budget.start(time_limit, memory_limit, threads, progress)
    request = Request.check(budget, samples, precision, seed, confidence, try_exact)
    whole, subject = Whole.of(scores, rule, budget)
    course = Course.check(whole, rule, selections, generations, cohorts)
    settings = {
        "selections": None if course.cohorts else course.selections,
        "generations": course.generations,
        "cohorts": course.cohorts,
    }
    return request.answer(course.survival(whole, request), subject, "survival", settings)


@dataclass(frozen=True)
class Course:
    """What there is to survive."""

    selections: int
    generations: int
    cohorts: int | None
    down_sampled: bool

    @classmethod
    def check(
        cls, whole: Whole, rule: Mapping[str, Any], selections: Any, generations: Any, cohorts: Any
    ) -> "Course":
        """Return the course, or raise and name the wrong argument."""
        individuals, criteria = whole.scores.shape
        down_sampled = rule.get("downsample", 1) != 1
        if cohorts is not None:
            cohorts = whole_number("cohorts", cohorts, 1)
            if selections is not None:
                raise ValueError(
                    "cohorts does not combine with selections, since each makes one per member"
                )
            if down_sampled:
                raise ValueError(
                    "cohorts does not combine with downsample, since each has its own criteria"
                )
            for what, most in (("individuals", individuals), ("criteria", criteria)):
                if cohorts > most:
                    raise ValueError(
                        f"cohorts must be at most the number of {what}, {most}, not {cohorts}"
                    )
        count = individuals if selections is None else whole_number("selections", selections, 1)
        return cls(count, whole_number("generations", generations, 1), cohorts, down_sampled)

    def survival(self, whole: Whole, request: Request) -> Floats | Ends:
        """Return the exact chances, or else estimates with their intervals."""
        individuals, criteria = whole.scores.shape
        if not individuals:
            return np.zeros(0)
        try:
            if self.cohorts and self.cohorts > 1:
                return self._shared(whole, Cohorts(individuals, criteria, self.cohorts), request)
            if self.down_sampled and (kept := whole.form.rule.depth):
                return self._shared(whole, DownSample(criteria, kept, self.selections), request)
        except LimitExceeded as stop:
            way_on = "raise it" + ("" if self.cohorts else ", or make fewer selections")
            raise request.budget.exceeded(stop.limit, "one generation", way_on) from None
        return self._independent(whole, request)

    def _independent(self, whole: Whole, request: Request) -> Floats | Ends:
        def view(picked: Floats) -> Floats:
            return self._in_a_row(at_least_once(picked, self.selections))

        if request.must_count and (exact := first_chances(whole.form, 1, request)) is not None:
            return view(exact)
        request.turn_to_sampling()
        found = chances(whole.form, replace(request, view=view, counting=_ONE_COUNT))
        if isinstance(found, tuple):
            return view(found[0]), view(found[1]), view(found[2])
        return view(found)

    def _shared(self, whole: Whole, scheme: Scheme, request: Request) -> Floats | Ends:
        if (exact := enumerated(whole, scheme, request)) is not None:
            return self._in_a_row(exact)
        request.turn_to_sampling()
        sampled, most = Sampled(whole, scheme, request), request.samples or math.inf
        unlimited = min(most, request.budget.time_limit) == math.inf
        with request.budget.bar("sampling", "generations", request.samples) as show:
            while True:
                look = max(_FIRST_LOOK, _GROWTH * sampled.count) if request.precision else most
                sampled.draw(min(look, most), show)
                value, low, high = map(self._in_a_row, sampled.ends())
                # One who was never picked may have no chance, and nothing else would end the wait.
                awaited = value > 0 if unlimited else slice(None)
                over = sampled.count >= most or request.budget.expired()
                if over or request.is_precise((value[awaited], low[awaited], high[awaited])):
                    return value, low, high

    def _in_a_row(self, once: Floats) -> Floats:
        with np.errstate(under="ignore"):
            found: Floats = once ** float(min(self.generations, 2**1000))
        return np.maximum(found, TINY, where=once > 0, out=found)

"""One attempt at an exact answer. It raises LimitExceeded as soon as it is seen to fail."""

import contextlib
import time
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeVar

import numpy as np

from lexprob._count.counting import count
from lexprob._driver.threads import in_order
from lexprob._limits import LimitExceeded
from lexprob._matrix import Floats
from lexprob._messages import Message
from lexprob._meter import Grant
from lexprob._problem import Problem
from lexprob._sample.exact import chances_if_in_reach, chances_within
from lexprob._schemes.scheme import Part, Room, Scheme

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

# The pace of many counts is judged after this share of the time, so little is lost if it is slow.
_TRIAL_SHARE = 0.05
# Counting the parts of a scheme takes longer than listing them, so a listing gets this share.
_LISTING_SHARE = 0.2
# Ranking even the smallest population takes this long, and as long as counting so many pools.
_LEAST_SECONDS, _LEAST_POOLS = 2e-5, 100
# So many populations would take days.
_MOST_POPULATIONS = 10**10


@dataclass(frozen=True)
class Attempt:
    """What a question counts with."""

    grant: Grant
    trusts_forecast: bool = False
    """Whether to give up on a count that is forecast not to fit. A forecast can be wrong."""

    def chances(self, problem: Problem) -> Floats:
        """Return each individual's exact chance in one selection without a scheme."""
        form, budget = problem.form, self.grant.budget
        if not form.native.rows or not form.native.columns:
            return np.asarray(count(form, None, "auto", False, budget.without_deadline()))
        if not self.trusts_forecast:
            return chances_within(form, self.grant)
        budget.check_time()
        return chances_if_in_reach(problem.essential(budget).form, self.grant)

    def room(self) -> Room:
        """Return what the listing of a scheme's parts may take."""
        budget = self.grant.budget
        most = min(self.grant.steps / _LEAST_POOLS, _MOST_POPULATIONS)
        return Room(budget.portion(_LISTING_SHARE) if self.trusts_forecast else budget, most)

    def each_part(
        self, task: Callable[[Problem, "Attempt"], _Result], problem: Problem, scheme: Scheme
    ) -> contextlib.closing[Generator[tuple[Part, Fraction, _Result], None, None]]:
        """Return a context that yields each part of a scheme, with its chance and its result."""

        def on_part(item: tuple[Part, Fraction], own: Attempt) -> tuple[Part, Fraction, _Result]:
            part, chance = item
            return part, chance, task(problem.part(part, own.grant.budget), own)

        listing = scheme.listed(self.room())
        return contextlib.closing(self.each(on_part, listing.parts, listing.size))

    def each(
        self, task: Callable[[_Item, "Attempt"], _Result], items: Iterable[_Item], total: float
    ) -> Generator[_Result, None, None]:
        """Yield `task(item, its_attempt)` for each of `total` items, which are about as hard."""
        grant, budget, items = self.grant, self.grant.budget, iter(items)
        each = replace(grant, steps=grant.steps / min(total, _MOST_POPULATIONS))
        if total > _MOST_POPULATIONS or each.steps < _LEAST_POOLS:
            fact = "the exact answer would take too many counts of parts of the population"
            raise LimitExceeded(Message(fact), limit="work")
        if total * _LEAST_SECONDS > grant.seconds:
            raise budget.exceeded("time")

        # The first has all the threads. If it takes over twice its share, the rest cannot fit.
        share = min(max(2 / total, _TRIAL_SHARE), 1) if self.trusts_forecast else 1
        first = replace(each, budget=budget.portion(share))
        yield task(next(items), Attempt(first, self.trusts_forecast))

        start, seconds = time.perf_counter(), grant.seconds
        results = in_order(lambda item, own: task(item, Attempt(own)), items, each)
        with budget.bar("counting", "populations", int(total)) as show, contextlib.closing(results):
            for done, result in enumerate(results, 2):
                yield result
                show(done)
                spent = time.perf_counter() - start
                # The early ones run alone, so the pace is taken kindly while few are done.
                forecast = spent / (done + budget.threads - 2) * (total - 1)
                too_slow = spent > _TRIAL_SHARE * seconds and forecast > seconds
                if done < total and (spent > seconds or too_slow):
                    raise budget.exceeded("time")

"""Which scheme a rule asks for: that of one selection, or what a whole generation shares."""

from collections.abc import Callable
from functools import cache, cached_property
from typing import Any

from lexprob._arguments import whole_number
from lexprob._form.rule import Rule
from lexprob._limits import Budget
from lexprob._matrix import Array, Indices
from lexprob._messages import Message, Option
from lexprob._schemes.batches import Batches
from lexprob._schemes.cohorts import Cohorts
from lexprob._schemes.informed import InformedSample
from lexprob._schemes.kinds import kinds_of_criteria
from lexprob._schemes.samples import OwnSample, RandomSample
from lexprob._schemes.scheme import Scheme

_COHORTS = Option("cohorts")


class Schemes:
    """The schemes of some scores under a rule. Each prepares itself when it is first used."""

    def __init__(self, scores: Array, rule: Rule, budget: Budget) -> None:
        self._scores, self._rule, self._budget = scores, rule, budget

    @cached_property
    def sample(self) -> Scheme | None:
        """The rule's down-sample."""
        scores, rule = self._scores, self._rule
        if rule.sample is None or rule.depth is None:
            return None
        if callable(rule.sample.by):
            return OwnSample(scores, rule.depth, rule.sample.by, self._budget)
        if rule.sample.by == "informed":
            return InformedSample(scores, rule, self._find_kinds, self._budget)
        return RandomSample(scores.shape[1], rule.depth, self._find_kinds)

    @cached_property
    def of_one_selection(self) -> Scheme:
        """All that a selection draws before its shuffle. The rule must have a scheme."""
        scheme = self._in_batches(self.sample)
        assert scheme is not None
        return scheme

    def of_generation(self, redraw: str | None, cohorts: int | None) -> Scheme | None:
        """Return what all the selections of a generation share. Each draws the rest for itself."""
        shared = None if redraw == "selection" else self.sample
        if cohorts and cohorts > 1:
            shared = Cohorts(len(self._scores), self._scores.shape[1], cohorts, self._find_kinds)
        return self._in_batches(shared) if redraw == "generation" else shared

    @cached_property
    def _find_kinds(self) -> Callable[[], Indices]:
        scores, rule = self._scores, self._rule
        return cache(lambda: kinds_of_criteria(scores, rule))

    def _in_batches(self, inner: Scheme | None) -> Scheme | None:
        if self._rule.batching is None:
            return inner
        return Batches(self._scores.shape[1], self._rule.batching.size, self._find_kinds, inner)


def check_redraw(redraw: Any) -> None:
    """Raise unless this is a value of `redraw`."""
    if redraw is not None and not (
        isinstance(redraw, str) and redraw in ("generation", "selection")
    ):
        fault = f' must be "generation" or "selection", not {redraw!r}'
        raise ValueError(Message((Option("redraw"), fault)))


def check_cohorts(
    cohorts: Any, shape: tuple[int, ...], rule: Rule, downsample: Any, redraw: str | None
) -> int:
    """Return the number of cohorts for scores of some shape, or raise and say what forbids it."""
    count = whole_number("cohorts", cohorts, 1)
    if downsample != 1:
        raise clash_with_cohorts(Option("downsample"), "each has its own criteria")
    for what, most in zip(("individuals", "criteria"), shape, strict=True):
        if count > most:
            fault = f" must be at most the number of {what}, {most}, not {count}"
            raise ValueError(Message((_COHORTS, fault)))
    if count > 1 and redraw == "selection" and rule.batching is None:
        raise clash_with_cohorts(Option("redraw", redraw), "a cohort lasts a whole generation")
    if rule.batching and rule.batching.drops_remainder and rule.batching.size > shape[1] // count:
        reason = "a cohort then has too few criteria for one batch"
        raise clash_with_cohorts(Option("drop_remainder"), reason)
    return count


def clash_with_cohorts(other: Option, reason: str) -> ValueError:
    """Return the error for an option that cohorts rule out."""
    return ValueError(Message((_COHORTS, " does not combine with ", other, f", since {reason}")))

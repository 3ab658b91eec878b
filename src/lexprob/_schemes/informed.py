"""Informed down-sampling (Boldi et al., 2024): criteria that different individuals solve.

The distance of two criteria is the number of individuals who solve just one of them. A sample
starts with a random criterion. It then adds the one that is farthest from its nearest chosen one.
"""

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexprob import _kernel
from lexprob._form.rule import Rule
from lexprob._form.values import as_typed
from lexprob._limits import Budget
from lexprob._matrix import Array, Indices, nearest_float
from lexprob._sample.seeds import kernel_seed
from lexprob._schemes.kinds import digest, numbered
from lexprob._schemes.samples import ChosenSample
from lexprob._schemes.scheme import Listing, Part, Room, spread

Mask = NDArray[np.bool_]
_Chosen = tuple[int, ...]

# A listing holds so much for each criterion, to find its kind, and at most so much of distances.
_BYTES_PER_CRITERION, _MOST_BYTES_OF_DISTANCES = 400, 2**24


class InformedSample(ChosenSample):
    """The criteria are spread over the ways in which the population fails."""

    def __init__(
        self, scores: Array, rule: Rule, find_kinds: Callable[[], Indices], budget: Budget
    ) -> None:
        super().__init__(budget)
        assert rule.depth is not None
        self._scores, self._rule, self._kept = scores, rule, rule.depth
        self._find_kinds = find_kinds

    @cached_property
    def _native(self) -> _kernel.Informed:
        return _kernel.Informed(self._solves().view(np.uint8), self._budget.without_deadline())

    def _solves(self) -> Mask:
        self._budget.require_memory(3 * self._scores.size, "finding who solves what")
        return np.ascontiguousarray(who_solves(self._scores, self._rule))

    def listed(self, room: Room) -> Listing:
        criteria = self._scores.shape[1]
        room.budget.require_memory(_BYTES_PER_CRITERION * criteria, "listing the samples")
        patterns = map(digest, self._solves().T)
        kind_of = numbered(zip(self._find_kinds().tolist(), patterns, strict=True))
        remembered = lru_cache(
            min(room.budget.memory // 8, _MOST_BYTES_OF_DISTANCES) // (4 * criteria)
        )
        distances_from = remembered(self._native.distances_from)

        def onward(chosen: _Chosen) -> Iterator[tuple[_Chosen, Fraction]]:
            nearest = np.full(criteria, len(self._scores))
            for c in chosen:
                np.minimum(nearest, distances_from(c), out=nearest)
            nearest[list(chosen)] = -1
            farthest = np.flatnonzero(nearest == nearest.max())
            # The first of each kind stands for the others.
            _, firsts, counts = np.unique(kind_of[farthest], True, return_counts=True)
            for c, count in zip(farthest[firsts].tolist(), counts.tolist(), strict=True):
                yield tuple(sorted((*chosen, c))), Fraction(count, len(farthest))

        start: dict[_Chosen, Fraction] = {(): Fraction(1)}
        samples = spread(start, self._kept, onward, room, self._kept)
        parts = ((Part(None, np.array(sample)), chance) for sample, chance in samples.items())
        return Listing(len(samples), parts)

    def samples(self, count: int, rng: "np.random.Generator", budget: Budget) -> Indices:
        drawn = self._native.draw(count, self._kept, kernel_seed(rng), budget)
        return drawn.astype(np.intp).reshape(count, self._kept)


def who_solves(scores: Array, rule: Rule) -> Mask:
    """Return, for each individual and criterion, whether the score is good enough to solve it."""
    assert rule.sample is not None
    solved, directions = rule.sample.solved, set(rule.maximize)

    def solving(higher: bool) -> Mask:
        if solved is None:
            return _are_best(scores, higher)
        return _reach(scores, solved, higher)

    if len(directions) == 1:
        return solving(directions.pop())
    return np.where(rule.maximize, solving(True), solving(False))


def _are_best(scores: Array, higher: bool) -> Mask:
    """Where all scores are NaN, they tie, and so all are the best."""
    if scores.dtype.kind == "O":
        pick = max if higher else min
        best = np.array([pick(column[column == column], default=math.nan) for column in scores.T])
    else:
        best = (np.fmax if higher else np.fmin).reduce(scores, axis=0)
    are_best: Mask = scores == best
    are_best[:, best != best] = True
    return are_best


def _reach(scores: Array, bounds: Sequence[Any], higher: bool) -> Mask:
    """A bound is compared as it would be if it were one of the scores. NaN reaches none."""
    reaches = operator.ge if higher else operator.le
    if scores.dtype.kind == "O":
        with np.errstate(invalid="ignore"):
            found = reaches(np.frompyfunc(as_typed, 1, 1)(scores), np.array(bounds, object))
    elif scores.dtype.kind == "f":
        with np.errstate(over="ignore"):
            found = reaches(scores, _converted(bounds, nearest_float, scores.dtype))
    else:
        scores = scores.view(np.uint8) if scores.dtype.kind == "b" else scores
        info, inward = np.iinfo(scores.dtype), math.ceil if higher else math.floor
        within = _converted(bounds, lambda x: inward(min(max(x, info.min), info.max)), scores.dtype)
        is_reachable = _converted(
            bounds, lambda x: reaches(info.max if higher else info.min, x), bool
        )
        found = reaches(scores, within) & is_reachable
    return np.asarray(found, bool)


def _converted(bounds: Sequence[Any], convert: Callable[[Any], Any], dtype: Any) -> Array:
    """Return the bounds as an array. One bound for all criteria is converted only once."""
    distinct = bounds[:1] if bounds.count(bounds[0]) == len(bounds) else bounds
    return np.array(list(map(convert, distinct)), dtype)

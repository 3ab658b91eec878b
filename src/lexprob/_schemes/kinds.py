"""Criteria of one kind can stand in for each other, so a listing only needs how many it takes."""

import hashlib
import itertools
import math
import pickle
from collections.abc import Hashable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from lexprob._form.rule import Rule
from lexprob._matrix import EXACT_IN_FLOAT, Array, Indices

# Per kind, a number of criteria.
Tally = tuple[int, ...]

# Sorting more criteria than this into kinds would take time and memory that no limit accounts for.
_MOST_COMPARED = 10_000
# Choosing more than this many items, and leaving as many, can be done in over 2**40 ways.
_MOST_LISTED = 40
# So many ways count as infinitely many, since their products must fit a float.
_VAST = 2**99


def kinds_of_criteria(scores: Array, rule: Rule) -> Indices:
    """Number the criteria whose steps do the same to any pool: equal ones, and constant ones."""
    if scores.shape[1] > _MOST_COMPARED:
        return np.arange(scores.shape[1])
    own_epsilons = () if rule.epsilon == "mad" else rule.epsilon or ()
    # A constant can change how a sum is rounded.
    constants_are_idle = rule.batching is None or _has_exact_sums(scores)

    def kind(c: int, column: Array) -> Hashable:
        turn = *(rule.weights or ())[c : c + 1], *rule.priorities[c : c + 1]
        if constants_are_idle and (column == column[:1]).all():
            return None, turn
        return digest(column), turn, rule.maximize[c], *own_epsilons[c : c + 1]

    return numbered(itertools.starmap(kind, enumerate(scores.T)))


def numbered(keys: Iterable[Hashable]) -> Indices:
    """Return a number for each key, from 0, which equal keys share."""
    numbers: dict[Hashable, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.intp)


def digest(column: Array) -> bytes:
    """Return what stands for a column, so that no copy of all the scores is held."""
    cells = pickle.dumps(column.tolist()) if column.dtype == object else column.tobytes()
    return hashlib.blake2b(cells).digest()


class Kinds:
    """Some criteria, grouped by their kinds."""

    def __init__(self, kind_of: Indices, criteria: Indices | None = None) -> None:
        """`kind_of` is for all criteria, and `criteria` may pick some."""
        self.sizes: Tally
        if criteria is None and kind_of[-1] == len(kind_of) - 1:
            # Each is a kind of its own. Sorting very many would take memory, to no purpose.
            self._sorted = self._starts = kind_of
            self.sizes = (1,) * len(kind_of)
            return
        own = np.arange(len(kind_of)) if criteria is None else criteria
        self._sorted = own[np.argsort(kind_of[own], kind="stable")]
        _, self._starts, sizes = np.unique(kind_of[self._sorted], True, return_counts=True)
        self.sizes = tuple(sizes.tolist())

    def take(self, tally: Tally) -> Indices:
        """Return so many criteria of each kind."""
        return self.deal([tally])[0]

    def deal(self, tallies: Iterable[Tally]) -> list[Indices]:
        """Return a group of criteria for each tally. No two groups share a criterion."""
        groups, unused = [], self._starts.copy()
        for tally in tallies:
            counts = np.fromiter(tally, np.intp, len(tally))
            ends = counts.cumsum()
            # Each kind gives a run of its criteria, from its first unused one on.
            places = np.arange(ends[-1]) + np.repeat(unused - (ends - counts), counts)
            groups.append(self._sorted[places])
            unused += counts
        return groups


def ways_to_choose(items: int, size: int) -> float:
    """Return the binomial coefficient, or infinity if it is vast."""
    if min(size, items - size) > _MOST_LISTED:
        return math.inf
    ways = math.comb(items, size)
    return float(ways) if ways < _VAST else math.inf


def ways_by_kind(sizes: Sequence[int], total: int) -> float:
    """Return how many tallies `tallies` yields, or infinity if that is vast."""
    total = min(total, sum(sizes) - total)
    one_of_each = ways_to_choose(len(sizes), min(total, len(sizes) // 2))
    if one_of_each == math.inf or len(sizes) == sum(sizes):
        return one_of_each
    # Per number of items, the ways to take them from the kinds so far.
    ways = [1] + [0] * total
    for size in sizes:
        fewer = [0, *itertools.accumulate(ways)]
        ways = [fewer[n + 1] - fewer[max(n - size, 0)] for n in range(total + 1)]
    return float(ways[total]) if ways[total] < _VAST else math.inf


def tallies(sizes: Tally, total: int) -> Iterator[tuple[Tally, Fraction]]:
    """Yield each tally that `total` random criteria can have, with its chance."""
    # It takes fewer steps to list those that are left out, if they are the fewer.
    fewer = min(total, sum(sizes) - total)
    all_samples = math.comb(sum(sizes), total)
    for taken in _takings(sizes, fewer):
        tally = [0] * len(sizes)
        for kind, count in taken:
            tally[kind] = count
        like_it = math.prod(math.comb(sizes[kind], count) for kind, count in taken)
        own = tuple(tally) if fewer == total else without(sizes, tally)
        yield own, Fraction(like_it, all_samples)


def without(sizes: Tally, taken: Sequence[int]) -> Tally:
    """Return what is left of each kind."""
    return tuple(size - count for size, count in zip(sizes, taken, strict=True))


def _takings(sizes: Tally, total: int) -> Iterator[list[tuple[int, int]]]:
    """Yield each way to take `total` items, as the kinds that give some, and how many."""
    from_here_on = [*itertools.accumulate(reversed(sizes), initial=0)][::-1]

    def take(wanted: int, first_kind: int) -> Iterator[list[tuple[int, int]]]:
        if not wanted:
            yield []
            return
        for kind in range(first_kind, len(sizes)):
            least = max(1, wanted - from_here_on[kind + 1])
            for count in range(least, min(sizes[kind], wanted) + 1):
                for rest in take(wanted - count, kind + 1):
                    yield [(kind, count), *rest]

    return take(total, 0)


def _has_exact_sums(scores: Array) -> bool:
    """Return whether no sum of scores is rounded, or infinite, or NaN."""
    if scores.dtype.kind not in "fO":
        return True

    def is_exact(column: Any) -> bool:
        if scores.dtype.kind == "O":
            return all(abs(score) < math.inf for score in column)
        sizes = np.abs(column, dtype=float)
        return bool(((sizes < EXACT_IN_FLOAT / scores.shape[1]) & (sizes == sizes.round())).all())

    return all(map(is_exact, scores.T))

"""Lexicase selection on some scores under a proof's rule, as docs/rules.md defines it."""

import sys
from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

from .criterion import NO_TOLERANCE, Criterion, Precision, Tolerance, as_decimal, is_finite
from .reading import at, items, member, number, require, truth

KEYWORDS = (
    *("maximize", "epsilon", "epsilon_mode", "epsilon_chance", "weights", "priority"),
    *("depth", "downsample", "tie_break", "ties", "nan"),
)


class Selection:
    """`columns` has each criterion's scores, for so many individuals.

    `precision` is that of the floats among them. It is None if the scores' type is an integer.
    """

    def __init__(
        self, columns: Sequence[list[Any]], size: int, precision: Precision | None, rule: Any
    ) -> None:
        self.columns, self.everyone, self._precision = columns, range(size), precision
        self._rule = rule
        is_whole = isinstance(rule, dict) and rule.keys() == set(KEYWORDS)
        require(is_whole, "it must have each keyword, and no other")
        self._maximize = self._each("maximize", truth)
        self._read_epsilon()
        self._read_order()
        self.tie_break = self._listed("tie_break", size, 0)
        self._choice("ties", "individual", "distinct")
        if self._choice("nan", "raise", "worst") == "raise":
            has_nan = any(score != score for column in columns for score in column)
            require(not has_nan, "it does not say how a missing score ranks")
        # A proof seldom needs all of these, and many proofs need the same.
        self.criterion = cache(self._criterion)
        self.tolerance = cache(self._tolerance)
        self.floor = cache(self._floor)
        self.effect = cache(self._effect)
        self.first_step = cache(lambda c, lenient: self.step(self.everyone, c, lenient))

    def step(self, pool: Sequence[int], c: int, lenient: bool) -> list[int]:
        """Return who survives criterion `c`. A lenient step uses epsilon, and a strict one not."""
        criterion = self.criterion(c)
        ranks = criterion.ranks
        best = max(map(ranks.__getitem__, pool))
        if lenient and self.is_dynamic:
            cut = criterion.floor(best, criterion.mad(pool))
        else:
            cut = self.floor(c, lenient, best)
        return [j for j in pool if ranks[j] >= cut]

    def outranking(self, i: int, pool: Sequence[int]) -> list[int]:
        """Return those in the pool who win the tie-break against `i`."""
        return [j for j in pool if self.tie_break[j] < self.tie_break[i]]

    def _floor(self, c: int, lenient: bool, best: int) -> int:
        """Return the lowest rank that survives a fixed step on a pool whose best rank is `best`."""
        criterion = self.criterion(c)
        tolerance = self.tolerance(c) if lenient else NO_TOLERANCE
        if not self._is_static:
            return criterion.floor(best, tolerance)
        passing = criterion.floor(len(criterion.values) - 1, tolerance)
        return passing if best >= passing else 0

    def _effect(self, c: int) -> list[tuple[int, ...]]:
        """Return all that matters of each individual's score: the cuts it survives and causes."""
        criterion = self.criterion(c)
        ranks = range(len(criterion.values))
        floors = [[self.floor(c, lenient, rank) for lenient in self.kinds] for rank in ranks]
        cuts = sorted({cut for caused in floors for cut in caused})
        by_rank = [tuple(bisect_right(cuts, x) for x in (rank, *floors[rank])) for rank in ranks]
        return [by_rank[rank] for rank in criterion.ranks]

    def _tolerance(self, c: int) -> Tolerance:
        criterion, epsilon = self.criterion(c), self._epsilons[c]
        return criterion.mad(self.everyone) if epsilon == "mad" else criterion.fixed(epsilon)

    def _criterion(self, c: int) -> Criterion:
        scores, epsilon = self.columns[c], self._epsilons[c]
        is_vast = epsilon != "mad" and is_finite(epsilon) and epsilon > sys.float_info.max
        if self._precision is not None and not is_vast and all(map(_fits_a_float, scores)):
            return Criterion(scores, self._maximize[c], self._precision)
        exact = list(map(as_decimal, scores)) if epsilon else scores
        return Criterion(exact, self._maximize[c], None)

    def _read_epsilon(self) -> None:
        mode = self._choice("epsilon_mode", "semi-dynamic", "static", "dynamic")
        self._epsilons: list[Any] = ["mad"] * len(self.columns)
        if member(self._rule, "epsilon") != "mad":
            self._epsilons = self._each("epsilon", number)
            require(min(self._epsilons, default=0) >= 0, "epsilon is negative")
            require(mode != "dynamic", 'dynamic epsilon needs "mad"')
        chance = self._one("epsilon_chance")
        require(0 <= chance <= 1, "epsilon_chance is not from 0 to 1")
        if chance == 0:
            self._epsilons = [0] * len(self.columns)
        self._is_static = mode == "static"
        self.is_dynamic = mode == "dynamic" and chance > 0
        self.kinds = (True, False) if 0 < chance < 1 and any(self._epsilons) else (True,)
        """Whether a step may be lenient, and whether it may be strict too."""

    def _read_order(self) -> None:
        count = len(self.columns)
        weights, priority = self._listed("weights", count, 1), self._listed("priority", count, 0)
        require(min(weights, default=0) >= 0, "a weight is negative")
        turns: dict[tuple[Any, bool], list[int]] = {}
        for c in range(count):
            turns.setdefault((priority[c], weights[c] == 0), []).append(c)

        share, depth = self._one("downsample"), member(self._rule, "depth")
        require(0 < share <= 1, "downsample is no share")
        if share < 1:
            is_uniform = len(turns) <= 1 and len(set(weights)) <= 1
            require(depth is None and is_uniform, "downsample combines with no other order")
            depth = min(max(1, round(share * count)), count)
        elif depth is not None:
            require(type(depth) is int and 1 <= depth <= count, "depth is out of range")
        self.depth: int = count if depth is None else depth

        self.phases: list[list[int]] = []
        """The criteria that a selection can reach. It uses up each list before the next."""
        self.spare = -self.depth
        """How many of the last phase's criteria it leaves out."""
        for turn in sorted(turns):
            if self.spare < 0:
                self.phases.append(turns[turn])
                self.spare += len(turns[turn])

    def _one(self, keyword: str) -> Any:
        with at(keyword):
            return number(member(self._rule, keyword))

    def _each(self, keyword: str, read: Callable[[Any], Any]) -> list[Any]:
        """Return a value per criterion, of which the rule may give one for all."""
        given, count = member(self._rule, keyword), len(self.columns)
        with at(keyword):
            if isinstance(given, list):
                return list(map(read, items(given, count)))
            return [read(given)] * count

    def _listed(self, keyword: str, count: int, default: int) -> list[Any]:
        given = member(self._rule, keyword)
        with at(keyword):
            return [default] * count if given is None else list(map(number, items(given, count)))

    def _choice(self, keyword: str, *choices: str) -> Any:
        given = member(self._rule, keyword)
        require(given in choices, f"{keyword} is none of {', '.join(choices)}")
        return given


def _fits_a_float(score: Any) -> bool:
    return isinstance(score, float) or (isinstance(score, int) and abs(score) <= 2**53)

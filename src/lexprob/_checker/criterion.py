"""One criterion's scores as ranks, by "How scores compare" in docs/rules.md."""

import math
from bisect import bisect_left
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

# A type of float: its significant bits, and the exponent of its smallest step.
Precision = tuple[int, int]
DOUBLE = (53, -1074)
# A finite score times its criterion's scale, or else an infinity as a float.
Value = Any
# An epsilon times that scale, and how much of it may be rounding.
Tolerance = tuple[Value, Value]
NO_TOLERANCE = (0, 0)


def is_finite(value: Any) -> bool:
    return bool(-math.inf < value < math.inf)


def as_decimal(value: Any) -> Any:
    """Return a float as the decimal that it prints as, and any other number as it is."""
    return Fraction(repr(value)) if isinstance(value, float) and is_finite(value) else value


def rounding(value: Fraction, precision: Precision) -> Fraction:
    """Return half a unit in a float's last place, or zero for a whole number that it holds."""
    digits, smallest = precision
    if value.denominator == 1 and abs(value) <= 2**digits:
        return Fraction(0)
    return Fraction(2) ** (max(math.frexp(value)[1] - digits, smallest) - 1)


class Criterion:
    """Ranks count from 0, and higher is better. With no `precision`, the scores are exact."""

    def __init__(self, scores: Sequence[Any], maximize: bool, precision: Precision | None) -> None:
        self.precision = precision
        levels = sorted({score for score in scores if score == score}, reverse=not maximize)
        # NaN has a rank of its own, below all others.
        self.missing = int(any(score != score for score in scores))
        rank_of = {score: rank for rank, score in enumerate(levels, self.missing)}
        self.ranks = [rank_of.get(score, 0) for score in scores]
        """Per individual."""

        ratios = [score.as_integer_ratio() if is_finite(score) else (score, 0) for score in levels]
        self.scale = math.lcm(*{below for _, below in ratios if below})
        values = [above * (self.scale // below) if below else above for above, below in ratios]
        self.values: list[Value] = [-math.inf] * self.missing
        """Per rank. They are whole numbers, since those are much faster than fractions."""
        self.values += values if maximize else [-value for value in values]
        self._at_least: dict[int, int] = {}

    def at_least(self, rank: int) -> int:
        """Return the individuals who have at least this rank, as the bits of an integer."""
        if rank not in self._at_least:
            digits = ["1" if theirs >= rank else "0" for theirs in reversed(self.ranks)]
            self._at_least[rank] = int("".join(digits), 2)
        return self._at_least[rank]

    def fixed(self, epsilon: Any) -> Tolerance:
        """Return the tolerance for an epsilon that the rule gives as a number."""
        if not is_finite(epsilon):
            return math.inf, math.inf
        if self.precision is None:
            return as_decimal(epsilon) * self.scale, 0
        nearest = Fraction(float(epsilon))
        return nearest * self.scale, rounding(nearest, DOUBLE) * self.scale

    def mad(self, pool: Sequence[int]) -> Tolerance:
        """Return the tolerance for the median absolute deviation of some individuals' scores."""
        values = sorted(self.values[self.ranks[j]] for j in pool)
        middle = slice((len(values) - 1) // 2, len(values) // 2 + 1)
        low, high = values[middle][0], values[middle][-1]
        if not (is_finite(low) and is_finite(high)):
            return NO_TOLERANCE if low == high else (math.inf, 0)

        def twice_the_deviation(value: Value) -> Value:
            return abs(2 * value - low - high) if is_finite(value) else math.inf

        deviating = sorted(values, key=twice_the_deviation)[middle]
        near, far = deviating[0], deviating[-1]
        if not is_finite(far):
            return math.inf, 0
        size = Fraction(twice_the_deviation(near) + twice_the_deviation(far), 4)
        return size, Fraction(sum(map(self._rounding, (low, high, near, far))), 2)

    def floor(self, best: int, tolerance: Tolerance) -> int:
        """Return the lowest rank that ties with the rank `best`."""
        size, slack = tolerance
        top = self.values[best]
        if best < self.missing or slack == math.inf:
            return min(best, self.missing)
        if not is_finite(top):
            return best
        if size == math.inf:
            return bisect_left(self.values, True, key=lambda value: value > -math.inf)
        floor = bisect_left(self.values, top - math.floor(size))
        while floor and self._rounding_explains(top, self.values[floor - 1], tolerance):
            floor -= 1
        return floor

    def doubt(self, size: int) -> int:
        """Return at least eight times the rounding of any score up to that size, rounded down."""
        if self.precision is None:
            return 0
        digits, smallest = self.precision
        return ((8 * size << -smallest) + (4 * self.scale << digits)) >> (digits - smallest)

    def _rounding_explains(self, top: int, other: Value, tolerance: Tolerance) -> bool:
        size, slack = tolerance
        if self.precision is None or not is_finite(other):
            return False
        gap = top - other
        return bool(
            gap < 2 * size and gap - size <= slack + self._rounding(top) + self._rounding(other)
        )

    def _rounding(self, value: int) -> Value:
        if self.precision is None:
            return 0
        return rounding(Fraction(value, self.scale), self.precision) * self.scale

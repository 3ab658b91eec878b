"""Columns of scores that no float can hold, which are ranked and compared in Python.

Nothing in such a column was rounded, so the rule of src/kernel/form/tolerance.hpp forgives nothing
there. If it has an epsilon, a float in it stands for the decimal that it prints as.
"""

import bisect
import functools
import itertools
import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexprob import _kernel
from lexprob._form.rule import Rule
from lexprob._form.values import as_typed
from lexprob._limits import Budget
from lexprob._matrix import nearest_float
from lexprob._messages import Message, Option

# The kernel holds a wide integer as the sum of two floats.
_LOW_BITS, _MOST_BITS = 52, 104
# Per cell, a column keeps a rank, and a level that may be a Fraction in a list. To be sorted or
# mended, one column at a time also needs a set, a dict and several lists of such numbers.
_KEPT_BYTES, _SCRATCH_BYTES = 130, 450
# For integers of 64 bits, tracemalloc finds 56 and 255.
_KEPT_INTEGER_BYTES, _SCRATCH_INTEGER_BYTES = 70, 300


def wide_bytes(matrix: NDArray[Any], columns: int) -> int:
    """Return about the most memory that so many wide columns of `matrix` take."""
    kept, scratch = _KEPT_BYTES, _SCRATCH_BYTES
    if matrix.dtype.kind in "iu":
        kept, scratch = _KEPT_INTEGER_BYTES, _SCRATCH_INTEGER_BYTES
    return len(matrix) * (columns * kept + scratch) if columns else 0


class WideColumn:
    """One criterion's distinct scores in ascending order, signed so that higher is better."""

    def __init__(self, matrix: NDArray[Any], c: int, rule: Rule, budget: Budget) -> None:
        budget.check_time()
        self._c, self._rule = c, rule
        cells: list[Any] = [cell if cell == cell else None for cell in matrix[:, c].tolist()]
        if rule.epsilon == "mad" or (rule.epsilon and rule.epsilon[c]):
            typed = functools.cache(as_typed)
            cells = [typed(cell) if isinstance(cell, float) else cell for cell in cells]
        distinct = set(cells)
        self._missing = int(None in distinct)
        distinct.discard(None)
        sign = 1 if rule.maximize[c] else -1
        self._levels = sorted(sign * cell for cell in distinct)
        rank_of = {sign * level: rank for rank, level in enumerate(self._levels, self._missing)}
        self._ranks = np.array([rank_of.get(cell, 0) for cell in cells], np.intp)

    def stand_ins(self) -> NDArray[np.float64]:
        """Return floats that rank as the scores do."""
        ranks = np.where(self._ranks < self._missing, np.nan, self._ranks)
        return ranks if self._rule.maximize[self._c] else -ranks

    def mend(self, form: _kernel.Form) -> None:
        """Give `form` this column's true floors or, for dynamic epsilon, its true values."""
        c, epsilon, missing = self._c, self._rule.epsilon, self._missing
        if self._rule.dynamic:
            values = [math.nan] * missing + _as_integers(self._levels, c)
            lows = [0 if _infinite(value) else value % 2**_LOW_BITS for value in values]
            highs = [float(value - low) for value, low in zip(values, lows, strict=True)]
            form.set_wide_values(c, highs, lows)
        elif epsilon is not None:
            if isinstance(epsilon, str):
                counts = np.bincount(self._ranks).tolist()
                mad = _mad([-math.inf] * missing + self._levels, counts)
                form.set_mad(c, nearest_float(mad))
                found = _floors(self._levels, mad)
            elif not epsilon[c]:
                found = list(range(len(self._levels)))
            elif _infinite(epsilon[c]):
                found = [0] * len(self._levels)
            else:
                found = _floors(self._levels, epsilon[c])
            form.set_floors(c, [0] * missing + [missing + floor for floor in found])


def _infinite(value: Any) -> bool:
    return isinstance(value, float)


def _floors(levels: list[Any], epsilon: Any) -> list[int]:
    """Return the floor of each level. An infinite MAD ties the finite ones."""
    lowest_finite = bisect.bisect_right(levels, -math.inf)
    if _infinite(epsilon):
        return [r if _infinite(level) else lowest_finite for r, level in enumerate(levels)]
    return [
        r if _infinite(level) else bisect.bisect_left(levels, level - epsilon)
        for r, level in enumerate(levels)
    ]


def _mad(levels: list[Any], counts: list[int]) -> Any:
    def middle(values: list[Any]) -> tuple[Any, Any]:
        pairs = sorted(zip(values, counts, strict=True))
        ends = list(itertools.accumulate(count for _, count in pairs))
        low, high = (bisect.bisect_right(ends, at // 2) for at in (ends[-1] - 1, ends[-1]))
        return pairs[low][0], pairs[high][0]

    low, high = middle(levels)
    if _infinite(low) or _infinite(high):
        return 0 if low == high else math.inf
    near, far = middle([math.inf if _infinite(v) else abs(2 * v - low - high) for v in levels])
    return math.inf if _infinite(far) else Fraction(near + far, 4)


def _as_integers(levels: list[Any], column: int) -> list[Any]:
    """Shift and scale the finite levels to whole numbers, which leaves every comparison alone."""
    finite = [level for level in levels if not _infinite(level)]
    scale = math.lcm(*(level.denominator for level in finite))
    if finite and (finite[-1] - finite[0]) * scale >= 2**_MOST_BITS:
        need = f" needs the exact scores of column {column} to span fewer than {_MOST_BITS} bits"
        fact = (Option("epsilon_mode", "dynamic"), need)
        raise ValueError(Message(fact, "convert them to floats", "use another mode"))
    return [level if _infinite(level) else int((level - finite[0]) * scale) for level in levels]

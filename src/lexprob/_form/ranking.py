"""The first stages of a normal form: ranks, and what the rule's epsilon needs of the scores."""

import math
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexprob import _kernel
from lexprob._form.rule import Exact, Rule
from lexprob._form.wide import WideColumn
from lexprob._limits import Budget
from lexprob._matrix import EXACT_IN_FLOAT
from lexprob._scores.arrays import nan_error

# Floats hold any gap between whole numbers below this.
_NARROW = EXACT_IN_FLOAT // 2
# A Fraction compares far faster with an integer than with a float.
_LARGEST = int(sys.float_info.max)


def rank(matrix: NDArray[Any], rule: Rule, budget: Budget) -> _kernel.Form:
    """Return the ranks of `matrix`, with their floors or, for dynamic epsilon, their values."""
    kind, wide = matrix.dtype.kind, _wide_columns(matrix, rule)
    cells = matrix.view(np.uint8) if kind == "b" else matrix
    if kind == "f" and matrix.itemsize == 2:
        cells = matrix.astype(np.float32)
    columns = {c: WideColumn(matrix, c, rule, budget) for c in wide}
    if kind == "O":
        cells = np.empty(matrix.shape, order="F")
        for c in range(matrix.shape[1]):
            cells[:, c] = columns[c].stand_ins() if c in columns else matrix[:, c]
    form = _kernel.rank(cells, rule.maximize, _epsilon(matrix.dtype, rule), budget)
    if form.has_nan and not rule.nan_is_worst:
        raise nan_error(matrix)
    for column in columns.values():
        column.mend(form)
    return form


def _epsilon(dtype: np.dtype[Any], rule: Rule) -> tuple[list[float], bool, int, float] | None:
    """Return the rule's epsilon as the kernel takes it, with how finely the scores round."""
    if rule.epsilon is None:
        return None
    fixed = () if isinstance(rule.epsilon, str) else rule.epsilon
    sizes = [_as_float(epsilon, dtype.kind in "biu") for epsilon in fixed]
    info = np.finfo(dtype if dtype.kind == "f" else float)
    return sizes, rule.dynamic, info.nmant + 1, float(info.smallest_subnormal)


def _wide_columns(matrix: NDArray[Any], rule: Rule) -> list[int]:
    """Return the columns whose scores or epsilon no float holds. The others have no say in that."""
    wide: set[int] = set()
    if matrix.dtype.kind == "O":
        wide.update(c for c, column in enumerate(matrix.T) if not all(map(_fits, column.tolist())))
    elif rule.epsilon is not None and matrix.dtype.kind in "iu" and matrix.itemsize == 8:
        highest, lowest = matrix.max(axis=0, initial=0), matrix.min(axis=0, initial=0)
        wide.update(np.flatnonzero(np.maximum(highest, -lowest.astype(float)) >= _NARROW).tolist())
    if isinstance(rule.epsilon, list) and max(rule.epsilon) > _LARGEST:
        wide.update(c for c, e in enumerate(rule.epsilon) if _LARGEST < e < math.inf)
    return sorted(wide)


def _fits(cell: Any) -> bool:
    return isinstance(cell, float) or (isinstance(cell, int) and abs(cell) <= EXACT_IN_FLOAT)


def _as_float(epsilon: Exact | float, whole_scores: bool) -> float:
    if isinstance(epsilon, float):
        return epsilon
    return float(min(math.floor(epsilon) if whole_scores else epsilon, _LARGEST))

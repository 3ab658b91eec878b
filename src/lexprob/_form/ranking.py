"""From a matrix to its form. The kernel does it all, but for the columns that no float holds."""

from typing import Any

import numpy as np

from lexprob import _kernel
from lexprob._form.recipe import Recipe
from lexprob._form.wide import WideColumn, wide_bytes
from lexprob._limits import Budget, LimitExceeded
from lexprob._matrix import EXACT_IN_FLOAT, Array
from lexprob._scores.arrays import nan_error

# Floats hold any gap between whole numbers below this.
_NARROW = EXACT_IN_FLOAT // 2


def build(matrix: Array, recipe: Recipe, budget: Budget, keep: Array | None = None) -> _kernel.Form:
    """Return the kernel's form of `matrix`.

    With `keep`, the ascending indices of some individuals, the form holds only those, and so do
    the recipe's tiers. The MADs are still those of the whole matrix, and must not be dynamic.
    """
    assert keep is None or not recipe.rule.dynamic
    try:
        form = _rank(matrix, recipe, budget)
        if keep is not None:
            form.keep_rows(np.ascontiguousarray(keep, np.uint32), budget)
        form.complete(recipe.native, budget)
    except LimitExceeded as error:
        raise budget.exceeded(error.limit, "ranking the scores") from None
    return form


def _rank(matrix: Array, recipe: Recipe, budget: Budget) -> _kernel.Form:
    """Return the ranks of `matrix`, with their floors or, for dynamic epsilon, their values."""
    rule, wide, dtype = recipe.rule, wide_columns(matrix, recipe), matrix.dtype
    if wide or dtype.char in "Oe":
        # Objects are copied to float64, and float16 to float32.
        copy = matrix.size * {"O": 8, "e": 4}.get(dtype.char, 0)
        budget = budget.holding(copy + wide_bytes(matrix, len(wide)), "ranking the scores")
    cells = for_kernel(matrix)
    columns = {c: WideColumn(matrix, c, rule, budget) for c in wide}
    if dtype.kind == "O":
        cells = np.empty(matrix.shape, order="F")
        for c in range(matrix.shape[1]):
            cells[:, c] = columns[c].stand_ins() if c in columns else matrix[:, c]
    form = _kernel.rank(cells, recipe.native, budget)
    if form.has_nan and not rule.nan_is_worst:
        raise nan_error(matrix)
    if columns and rule.dynamic:
        # The residues of wide values take as much again as the values.
        budget.require_memory(2 * form.nbytes, "ranking the scores")
    for column in columns.values():
        column.mend(form)
    return form


def for_kernel(cells: Array) -> Array:
    """Return real numbers in a dtype that the kernel ranks."""
    if cells.dtype.kind == "b":
        return cells.view(np.uint8)
    return cells.astype(np.float32) if cells.dtype.char == "e" else cells


def wide_columns(cells: Array, recipe: Recipe) -> list[int]:
    """Return the columns whose scores or epsilon no float holds. The others have no say in that.

    `cells` is a matrix, or a stack of a real dtype.
    """
    kind = cells.dtype.kind
    if kind == "O":
        wide = [c for c, column in enumerate(cells.T) if not all(map(_fits, column.tolist()))]
    elif kind in "iu" and recipe.rule.epsilon is not None and _has_wide_integers(cells):
        wide = [c for c in range(cells.shape[-1]) if _has_wide_integers(cells[..., c])]
    else:
        return recipe.vast
    return sorted({*wide, *recipe.vast})


def _has_wide_integers(cells: Array) -> bool:
    if cells.itemsize < 8 or not cells.size:
        return False
    return int(cells.max()) >= _NARROW or int(cells.min()) <= -_NARROW


def _fits(cell: Any) -> bool:
    return isinstance(cell, float) or (isinstance(cell, int) and abs(cell) <= EXACT_IN_FLOAT)

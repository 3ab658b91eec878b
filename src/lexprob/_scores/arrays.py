"""Turn what a caller passes as scores into a `Population`, without changing any number."""

import itertools
import math
import numbers
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from lexprob import _kernel
from lexprob._limits import Budget
from lexprob._matrix import Array, collected, from_numbers, has_large, is_lazy, stack, unmasked
from lexprob._messages import Function, Message, Option, Phrase
from lexprob._population import Population
from lexprob._scores import sizes

_MOST_ROWS = 2**31 - 1
_LISTS = (list, tuple)
# NumPy joins these without spelling out a narrow float's rounding error, or dropping a mask.
_PLAIN = {int, float, bool, np.float64, np.int64, np.bool_}
_HINTS: dict[int, tuple[Phrase, ...]] = {
    1: ("for a single criterion write [[a], [b], ...]",),
    3: (
        "give one population at a time",
        ("give ", Function("probabilities"), " the whole stack as one three-dimensional array"),
    ),
}
# A copy this small is within the slack of any limit, and small calls are spared the sum.
_MOST_UNCOUNTED_BYTES = 2**16


def take_population(scores: Any, budget: Budget) -> tuple[Population, Budget]:
    """Return the population of `scores`, and the budget that is left while it is kept."""
    population = as_population(scores, budget)
    if population.scores.nbytes > _MOST_UNCOUNTED_BYTES:
        budget = budget.holding(sizes.kept_bytes(scores, population), "a copy of the scores")
    return population, budget


def as_population(scores: Any, budget: Budget | None = None) -> Population:
    """Return `scores` with a matrix of a real dtype, or of objects where none fits.

    Its names and criteria are empty lists where `scores` has no labels. A conversion that would
    not fit the `budget` is refused.
    """
    if isinstance(scores, Population):
        matrix = as_population(scores.scores, budget).scores
        for what, count in zip(("names", "criteria"), matrix.shape, strict=True):
            if (found := len(getattr(scores, what))) not in (0, count):
                raise ValueError(f"the population has {found} {what}, but its scores have {count}")
        return replace(scores, scores=matrix)
    if not _has_columns(scores):
        return Population(as_matrix(scores, budget), [], [])
    from lexprob._scores.frames import from_frame, warn_of_doubts

    scores = collected(scores)
    _require(budget, sizes.frame_bytes(scores))
    population = from_frame(scores)
    population = replace(population, scores=as_matrix(population.scores, budget))
    warn_of_doubts(population)
    return population


def _has_columns(scores: Any) -> bool:
    if isinstance(scores, np.ndarray):
        return scores.ndim == 1 and scores.dtype.names is not None
    if isinstance(scores, _LISTS):
        # Asking for a Mapping is slow beside a small call, so the usual rows are ruled out first.
        return bool(scores) and type(scores[0]) not in _LISTS and isinstance(scores[0], Mapping)
    if is_lazy(scores):
        return True
    return hasattr(scores, "columns") and any(hasattr(scores, x) for x in ("to_numpy", "schema"))


def _require(budget: Budget | None, size: int) -> None:
    if budget is not None:
        budget.require_memory(size, "converting the scores")


def as_matrix(scores: Any, budget: Budget | None = None) -> Array:
    """Return the matrix of scores that have no labels."""
    if type(scores) is np.ndarray and scores.ndim == 2 and sizes.needs_no_copy(scores):
        check_size(scores)
        return scores
    memory = math.inf if budget is None else budget.memory
    if (matrix := _kernel.read_lists(scores, 2, memory)) is not None:
        return matrix
    _require(budget, sizes.matrix_bytes(scores))
    matrix = unmasked(scores) if isinstance(scores, np.ndarray) else _from_rows(scores)
    if matrix.shape == (0,):
        return np.empty((0, 0))
    if matrix.ndim == 1 and matrix.dtype == object and np.ndim(matrix[0]):
        return as_matrix(list(matrix), budget)
    if matrix.ndim != 2:
        fact = f"scores must have two dimensions, individuals x criteria, not shape {matrix.shape}"
        raise ValueError(Message(fact, *_HINTS.get(matrix.ndim, ())))
    check_size(matrix)
    if matrix.dtype.kind not in "biuf":
        return _from_objects(matrix, budget)
    if matrix.itemsize > 8:
        with np.errstate(over="ignore"):
            narrow = matrix.astype(float)
        if np.array_equal(narrow, matrix, equal_nan=True):
            return narrow
        _require(budget, matrix.size * sizes.NEW_OBJECT)
        return matrix.astype(object)
    return in_native_layout(matrix)


def check_size(cells: Array) -> None:
    """Raise if there are more individuals or criteria than the kernel can number."""
    if max(cells.shape) > _MOST_ROWS:
        raise ValueError(f"scores has shape {cells.shape}; the limit is {_MOST_ROWS:,} each way")


def in_native_layout(cells: Array) -> Array:
    """Return the same real numbers in the bytes that compiled code expects."""
    if cells.dtype.kind == "b":
        # Any byte but zero is True.
        return np.not_equal(cells.view(np.uint8), 0)
    native = cells.dtype.isnative and cells.flags.aligned
    return cells if native else cells.astype(cells.dtype.newbyteorder("="))


def _from_rows(rows: Any) -> Array:
    listed = isinstance(rows, list | tuple) and all(isinstance(row, list | tuple) for row in rows)
    types = set(map(type, itertools.chain.from_iterable(rows))) if listed else set()
    try:
        if not (types <= _PLAIN or len(types) == 1):
            matrix = np.array(rows, dtype=object)
            return matrix if matrix.ndim > 1 else np.array(rows)
        matrix = np.asarray(rows)
    except ValueError:
        raise ValueError(_describe_ragged(rows)) from None
    if matrix.ndim == 0:
        raise TypeError(f"scores must be rows of numbers, not {type(rows).__name__}")
    if matrix.ndim == 2 and not listed and isinstance(rows, list | tuple):
        arrays = (
            unmasked(row) if isinstance(row, np.ndarray) else _from_rows([list(row)])[0]
            for row in rows
        )
        return stack(arrays, matrix.shape[::-1]).T
    # NumPy rounds large integers beside floats.
    inexact = matrix.dtype.kind in "USc" or (types != {float} and has_large(matrix))
    return np.array(rows, dtype=object) if inexact else matrix


def _describe_ragged(rows: Any) -> str:
    for i, row in enumerate(rows):
        if not hasattr(row, "__len__") or isinstance(row, Mapping):
            return f"scores row {i} is {row!r}, not a row of numbers"
        if len(row) != len(rows[0]):
            return f"scores is ragged: row {i} has {len(row)} values, but row 0 has {len(rows[0])}"
    return "scores must be rows of numbers, all of one length"


def _from_objects(matrix: Array, budget: Budget | None) -> Array:
    """Check that every cell is a real number, and move to a real dtype if that changes none."""
    if matrix.size and matrix.dtype != object:
        raise TypeError(f"scores must be real numbers, but row 0, column 0 is {matrix[0, 0]!r}")
    _require(budget, matrix.size * sizes.PLAIN_OBJECT)
    cells = matrix.ravel().tolist()
    if not set(map(type, cells)) <= {int, float, bool}:
        _require(budget, matrix.size * sizes.NEW_OBJECT)
        cells = [_as_number(cell, *divmod(at, matrix.shape[1])) for at, cell in enumerate(cells)]
    return from_numbers(cells, matrix.shape)


def _as_number(cell: Any, row: int, column: int) -> Any:
    from decimal import Decimal
    from fractions import Fraction

    # NumPy counts a duration among the integers.
    is_duration = isinstance(cell, np.timedelta64)
    if isinstance(cell, numbers.Integral | np.bool_) and not is_duration:
        return int(cell)
    if isinstance(cell, numbers.Rational | Decimal) and not is_duration:
        return float(cell) if isinstance(cell, Decimal) and not cell.is_finite() else Fraction(cell)
    if isinstance(cell, float | np.floating):
        wide = isinstance(cell, np.floating) and cell.itemsize > 8 and np.isfinite(cell)
        return Fraction(str(cell)) if wide else float(str(cell))
    if cell is np.ma.masked:
        return math.nan
    error = ValueError if np.ndim(cell) else TypeError
    raise error(f"scores row {row}, column {column} is {cell!r}, not a real number")


def first_nan(matrix: Array) -> tuple[int, int] | None:
    """Return the row and the column of the first NaN, with a mask of only a few rows at a time."""
    width: int = matrix.shape[1]
    height = max(1, _MOST_UNCOUNTED_BYTES // max(1, width))
    for start in range(0, len(matrix), height):
        rows = matrix[start : start + height]
        if (missing := rows != rows).any():
            return divmod(start * width + int(missing.argmax()), width)
    return None


def nan_error(matrix: Array) -> ValueError:
    """Return the error for a matrix that holds a NaN."""
    place = first_nan(matrix)
    assert place is not None
    fact = f"scores row {place[0]}, column {place[1]} is NaN"
    worst = ("rank it below everything with ", Option("nan", "worst"))
    return ValueError(Message(fact, "replace it", worst))

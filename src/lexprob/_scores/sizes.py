"""About how much memory it takes to turn a caller's scores into a `Population`.

What the caller already holds does not count against a limit. Copies and labels do.
"""

import math
from collections.abc import Sized
from typing import Any

import numpy as np

from lexprob._matrix import Array
from lexprob._population import Population

# Bytes per cell. A conversion holds up to two arrays of 8-byte cells, and a mask.
_CONVERTED = 17
# NumPy first makes a list of each row that is neither one nor an array, perhaps of new numbers.
_LISTED = 40
# An array of Python numbers is checked through two lists, and then becomes another array.
PLAIN_OBJECT = 32
# Any other number also becomes a new object, at worst a Fraction of two integers.
NEW_OBJECT = 150
# A label is a string in a list, and is made from another object in another list.
_LABEL = 110
# Asking pandas how it stores a frame of fewer cells would take longer than the rest of the call.
_FEW_CELLS = 2**13


def needs_no_copy(cells: Array) -> bool:
    """Return whether an array's cells are real numbers in the bytes that the kernel expects."""
    dtype = cells.dtype
    return dtype.kind in "iuf" and dtype.itemsize <= 8 and dtype.isnative and cells.flags.aligned


def matrix_bytes(scores: Any) -> int:
    """Return the most that it takes to make a matrix of scores that have no labels."""
    if not isinstance(scores, np.ndarray) or (hasattr(scores, "mask") and scores.mask.any()):
        return math.prod(_shape(scores)) * (_CONVERTED + _LISTED * _has_lazy_rows(scores))
    if scores.itemsize > 8:
        return int(scores.size * (_CONVERTED + scores.itemsize))
    return 0 if needs_no_copy(scores) else int(scores.nbytes)


def frame_bytes(frame: Any) -> int:
    """Return the most that it takes to make a matrix and labels of a frame or of records."""
    shape = (len(frame), len(frame.dtype)) if isinstance(frame, np.ndarray) else _shape(frame)
    cells = math.prod(shape)
    copied = 0 if cells > _FEW_CELLS and _is_one_array(frame) else cells
    return copied * _CONVERTED + sum(shape) * _LABEL


def kept_bytes(scores: Any, population: Population) -> int:
    """Return what a population holds beyond the `scores` that it was made from."""
    matrix = population.scores
    if isinstance(scores, Population):
        scores, labels = scores.scores, 0
    else:
        labels = len(population.names) + len(population.criteria)
    if isinstance(scores, np.ndarray):
        is_shared = np.may_share_memory(scores, matrix)
    else:
        is_shared = _is_one_array(scores) and matrix.dtype.kind in "iuf"
    return (0 if is_shared else array_bytes(matrix)) + labels * _LABEL


def array_bytes(cells: Array) -> int:
    """Return what converted scores hold, with the objects that were made for them."""
    return cells.size * NEW_OBJECT if cells.dtype.kind == "O" else cells.nbytes


def count_individuals(scores: Any) -> int:
    """Return the number of rows of scores that were too large to convert."""
    rows = scores.scores if isinstance(scores, Population) else scores
    return len(rows) if isinstance(rows, Sized) else _shape(rows)[0]


def _has_lazy_rows(scores: Any) -> bool:
    """Return whether a list has rows such as ranges, which are neither lists nor arrays."""
    kinds = set(map(type, scores)) if isinstance(scores, list | tuple) else ()
    return not all(issubclass(kind, list | tuple) or hasattr(kind, "__array__") for kind in kinds)


def _shape(scores: Any) -> tuple[int, ...]:
    """Return the shape of an array or a frame. Of a list, the first row decides."""
    if isinstance(shape := getattr(scores, "shape", None), tuple):
        return shape
    if not isinstance(scores, list | tuple) or not scores:
        return (0,)
    first = scores[0]
    has_length = isinstance(first, Sized) and getattr(first, "ndim", 1) > 0
    return len(scores), (len(first) if has_length else 1)


def _is_one_array(frame: Any) -> bool:
    """Return whether this is a pandas frame that gives real numbers without a copy."""
    if not hasattr(frame, "iloc") or frame.ndim != 2:
        return False
    row = frame.iloc[:1].to_numpy()
    return row.dtype.kind in "biuf" and np.may_share_memory(row, frame.iloc[:1, 0].to_numpy())

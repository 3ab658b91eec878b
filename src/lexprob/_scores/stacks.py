"""Three-dimensional scores: populations of one shape, each with the dtype it would get alone."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lexprob import _kernel
from lexprob._limits import LimitExceeded
from lexprob._matrix import Array
from lexprob._messages import message_of
from lexprob._scores.arrays import as_matrix, check_size, in_native_layout

_LISTS = (list, tuple)


class Block(NamedTuple):
    """The populations of a stack that share a dtype, and their places in it."""

    places: NDArray[np.intp]
    cells: Array


def is_stack(scores: Any) -> bool:
    """Return whether `scores` has three dimensions. Of nested lists, the first items decide."""
    depth = 0
    while isinstance(scores, _LISTS) and depth <= 3:
        scores, depth = scores[0] if scores else None, depth + 1
    # Frames make no stack, since their labels would be lost.
    return depth + getattr(scores, "ndim", 0) == 3 and not hasattr(scores, "columns")


def as_blocks(stack: Any) -> list[Block]:
    """Return one block or more, which hold all populations of `stack`."""
    cells = _kernel.read_lists(stack, 3) if isinstance(stack, _LISTS) else np.asanyarray(stack)
    if cells is not None:
        check_size(cells)
        if not len(cells):
            return [Block(np.arange(0), np.zeros(cells.shape))]
        # NumPy loads its masked arrays on first use, which takes longer than most stacks do.
        masked = type(cells) is not np.ndarray and np.ma.is_masked(cells)
        if cells.dtype.kind in "biuf" and cells.itemsize <= 8 and not masked:
            return [Block(np.arange(len(cells)), in_native_layout(np.asarray(cells)))]
    matrices = _matrices(stack if cells is None else cells)
    places: dict[np.dtype[Any], list[int]] = {}
    for k, matrix in enumerate(matrices):
        places.setdefault(matrix.dtype, []).append(k)
    return [Block(np.array(own), np.array([matrices[k] for k in own])) for own in places.values()]


def _matrices(stack: Any) -> list[Array]:
    matrices: list[Array] = []
    try:
        for scores in stack:
            matrices.append(as_matrix(scores))
    except (TypeError, ValueError) as error:
        raise in_population(len(matrices), error) from None
    for k, matrix in enumerate(matrices):
        if matrix.shape != matrices[0].shape:
            raise ValueError(
                f"population {k} has shape {matrix.shape}, but population 0 has "
                f"{matrices[0].shape}; lexprob.map_populations takes populations of any shapes"
            )
    return matrices


def in_population(k: int, error: Exception) -> Exception:
    """Return an error of the same kind that names population `k`."""
    message = message_of(error).at(f"population {k}")
    if isinstance(error, LimitExceeded):
        return LimitExceeded(message, limit=error.limit)
    return type(error)(message)

"""Three-dimensional scores: populations of one shape, each with the dtype it would get alone."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lexprob import _kernel
from lexprob._limits import LimitExceeded
from lexprob._matrix import Array
from lexprob._messages import Function, Message, message_of
from lexprob._population import Population
from lexprob._scores.arrays import as_matrix, as_population, check_size, in_native_layout
from lexprob._warnings import warn

_LISTS = (list, tuple)
# The header of a population's own array, and its place in a list.
_BYTES_PER_MATRIX = 200

_ONE_BY_ONE = ("call ", Function("map_populations"), ", which takes each population by itself")


class Block(NamedTuple):
    """The populations of a stack that share a dtype, and their places in it."""

    places: NDArray[np.intp]
    cells: Array


def is_stack(scores: Any) -> bool:
    """Return whether `scores` has three dimensions. Of nested lists, the first items decide."""
    depth = 0
    while isinstance(scores, _LISTS) and depth <= 3:
        scores, depth = scores[0] if scores else None, depth + 1
    if depth == 1 and _has_labels(scores):
        return True
    return depth + getattr(scores, "ndim", 0) == 3


def _has_labels(scores: Any) -> bool:
    is_frame = hasattr(scores, "columns") and getattr(scores, "ndim", 2) == 2
    return is_frame or isinstance(scores, Population)


def copy_bytes(stack: Any) -> int:
    """Return about how much memory it takes to bring a stack into the arrays that are counted."""
    if isinstance(stack, np.ndarray):
        dtype = stack.dtype
        plain = type(stack) is np.ndarray and dtype.isnative and stack.flags.aligned
        if plain and dtype.kind in "iuf" and dtype.char not in "eg":
            return 0
        if plain and dtype.kind == "b":
            return stack.size
    if not isinstance(stack, _LISTS):
        return 8 * math.prod(stack.shape)
    first = stack[0].scores if isinstance(stack[0], Population) else stack[0]
    if isinstance(first, _LISTS):
        criteria = len(first[0]) if first and hasattr(first[0], "__len__") else 0
        return 8 * len(stack) * len(first) * criteria
    if isinstance(first, np.ndarray):
        return len(stack) * (_BYTES_PER_MATRIX + first.nbytes)
    # A frame may be copied into a matrix first, and that into the stack.
    return len(stack) * (_BYTES_PER_MATRIX + 2 * 8 * math.prod(getattr(first, "shape", ())))


def shared_labels(stack: Any) -> tuple[Any, Population | None]:
    """Return the stack without labels, and a population that has the labels of them all, if any."""
    if not isinstance(stack, _LISTS):
        return stack, None
    if not _has_labels(stack[0]):
        # Only the types are gone through, since a stack can have very many small populations.
        if any(map(_has_labels, {type(scores): scores for scores in stack}.values())):
            warn("population 0 has no labels, so those of the others are ignored")
        return stack, None
    matrices: list[Array] = []
    for k, scores in enumerate(stack):
        try:
            population = as_population(scores)
        except (TypeError, ValueError) as error:
            raise in_population(k, error) from None
        if not k:
            first = population
        _require_same_labels(k, population, first)
        matrices.append(population.scores)
    return matrices, first


def _require_same_labels(k: int, population: Population, first: Population) -> None:
    for what, own, expected in (
        ("criteria", list(population.criteria), list(first.criteria)),
        ("individuals", list(population.names), list(first.names)),
    ):
        if own != expected:
            fact = f"population {k} {_difference(what, own, expected)}"
            raise ValueError(Message(fact, "give all the same labels in one order", _ONE_BY_ONE))
    if population.maximize != first.maximize:
        fact = f"population {k} has another direction than population 0"
        raise ValueError(Message(fact, _ONE_BY_ONE))


def _difference(what: str, own: list[str], expected: list[str]) -> str:
    if len(own) != len(expected):
        return f"has labels for {len(own):,} {what}, but population 0 for {len(expected):,}"
    found, wanted = next(pair for pair in zip(own, expected, strict=True) if pair[0] != pair[1])
    return f"has {found!r} among its {what} where population 0 has {wanted!r}"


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
            shapes = f"{matrix.shape}, but population 0 has {matrices[0].shape}"
            raise ValueError(Message(f"population {k} has shape {shapes}", _ONE_BY_ONE))
    return matrices


def in_population(k: int, error: Exception) -> Exception:
    """Return an error of the same kind that names population `k`."""
    message = message_of(error).at(f"population {k}")
    if isinstance(error, LimitExceeded):
        return LimitExceeded(message, limit=error.limit)
    return type(error)(message)

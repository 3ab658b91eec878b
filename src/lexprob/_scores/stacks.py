"""Three-dimensional scores: populations of one shape, each with the dtype it would get alone."""

import itertools
import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lexprob import _kernel
from lexprob._limits import Budget, LimitExceeded
from lexprob._matrix import Array, is_lazy
from lexprob._messages import Function, Message, message_of
from lexprob._population import Population
from lexprob._scores import sizes
from lexprob._scores.arrays import (
    as_matrix,
    as_population,
    check_size,
    in_native_layout,
    take_population,
)
from lexprob._warnings import warn

_LISTS = (list, tuple)
# The header of a population's own array, and its place in a list.
_BYTES_PER_MATRIX = 200

FEWER = "pass fewer populations at a time"
_COPY = "a copy of the stack"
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
    has_columns = is_lazy(scores) or hasattr(scores, "columns")
    is_frame = has_columns and getattr(scores, "ndim", 2) == 2
    return is_frame or isinstance(scores, Population)


def take_stack(stack: Any, budget: Budget) -> tuple[list[Block], Population | None, Budget]:
    """Return one block or more, which hold all populations of `stack`.

    With them come a population that has the labels of them all, if they have any, and the budget
    that is left while the blocks are kept and ranked.
    """
    labelled = None
    if not isinstance(stack, _LISTS):
        copied = _array_bytes(stack)
        budget.require_memory(copied, _COPY, FEWER)
        stack = cells = np.asanyarray(stack)
    elif _has_labels(stack[0]):
        cells = None
        labelled, budget = _first_with_labels(stack, budget)
    else:
        # Only the types are gone through, since a stack can have very many small populations.
        if any(map(_has_labels, {type(scores): scores for scores in stack}.values())):
            warn("population 0 has no labels, so those of the others are ignored")
        cells = _kernel.read_lists(stack, 3, budget.memory)
        copied = 0 if cells is None else cells.nbytes
    if cells is not None and (block := _as_one_block(cells)) is not None:
        blocks = [block]
    else:
        blocks = _by_dtype(_matrices(stack, labelled, budget))
        copied = sum(sizes.array_bytes(block.cells) for block in blocks)
    # The kernel is given float16 as float32.
    copied += sum(4 * block.cells.size for block in blocks if block.cells.dtype.char == "e")
    return blocks, labelled, budget.holding(copied, _COPY, FEWER)


def _array_bytes(stack: Any) -> int:
    """Return what it takes to copy a stack that is one array, unless that is done in parts."""
    if not isinstance(stack, np.ndarray):
        return 8 * math.prod(stack.shape)
    return stack.nbytes if _is_real(stack) and not sizes.needs_no_copy(stack) else 0


def _is_real(cells: Array) -> bool:
    return cells.dtype.kind in "biuf" and cells.itemsize <= 8


def _as_one_block(cells: Array) -> Block | None:
    """Return the block of a stack, or None if each population must be converted by itself."""
    check_size(cells)
    if not len(cells):
        return Block(np.arange(0), np.zeros(cells.shape))
    # NumPy loads its masked arrays on first use, which takes longer than most stacks do.
    if not _is_real(cells) or (type(cells) is not np.ndarray and np.ma.is_masked(cells)):
        return None
    return Block(np.arange(len(cells)), in_native_layout(np.asarray(cells)))


def _first_with_labels(stack: Any, budget: Budget) -> tuple[Population, Budget]:
    try:
        return take_population(stack[0], budget)
    except (TypeError, ValueError, LimitExceeded) as error:
        raise in_population(0, error) from None


def _matrices(stack: Any, first: Population | None, budget: Budget) -> list[Array]:
    """Return each population's matrix, or raise as soon as they and their blocks would not fit."""
    matrices: list[Array] = [] if first is None else [first.scores]
    for_blocks = sum(matrix.nbytes for matrix in matrices)
    # This one budget shrinks, since a new one for each population would cost more than counting it.
    left = replace(budget)
    for k, scores in enumerate(itertools.islice(stack, len(matrices), None), len(matrices)):
        matrix = _matrix(k, scores, first, left)
        is_shared = matrix is scores or (isinstance(scores, Population) and matrix is scores.scores)
        left.memory -= _BYTES_PER_MATRIX + (0 if is_shared else sizes.array_bytes(matrix))
        for_blocks += matrix.nbytes
        if for_blocks > left.memory:
            raise budget.exceeded("memory", _COPY, FEWER)
        matrices.append(matrix)
    return matrices


def _matrix(k: int, scores: Any, first: Population | None, budget: Budget) -> Array:
    """Return the matrix of population `k`, which must have the labels of `first`, if any."""
    try:
        if first is None:
            return as_matrix(scores, budget)
        population = as_population(scores, budget)
    except (TypeError, ValueError, LimitExceeded) as error:
        raise in_population(k, error) from None
    _require_same_labels(k, population, first)
    return population.scores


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


def _by_dtype(matrices: list[Array]) -> list[Block]:
    places: dict[np.dtype[Any], list[int]] = {}
    for k, matrix in enumerate(matrices):
        if matrix.shape != matrices[0].shape:
            shapes = f"{matrix.shape}, but population 0 has {matrices[0].shape}"
            raise ValueError(Message(f"population {k} has shape {shapes}", _ONE_BY_ONE))
        places.setdefault(matrix.dtype, []).append(k)
    return [Block(np.array(own), np.array([matrices[k] for k in own])) for own in places.values()]


def in_population(k: int, error: Exception) -> Exception:
    """Return an error of the same kind that names population `k`."""
    message = message_of(error).at(f"population {k}")
    if isinstance(error, LimitExceeded):
        return LimitExceeded(message, limit=error.limit)
    return type(error)(message)

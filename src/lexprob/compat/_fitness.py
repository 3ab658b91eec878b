"""The one number per individual that decides a tournament: a sum, shared or not."""

import math
import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexprob._matrix import Array
from lexprob._scores.arrays import as_population

# Sums this close, as a share of their size, tie in the toolbox too. So 0.1 + 0.2 ties with 0.3.
_SUM_TOLERANCE = 10 * sys.float_info.epsilon
# A niche count adds up a rounded term for every row, and mirror images must still tie.
_SHARED_TOLERANCE = 1e-12
# Differences are taken for as many rows at once as stay in the processor's cache.
_BLOCK_CELLS = 2**16


def scores_to_sum(pop: Any) -> Array:
    """Return the matrix of `pop`, or raise if its sums would be no fitness."""
    population = as_population(pop)
    if population.maximize is not None and not np.all(population.maximize):
        raise ValueError("pop holds errors, but the highest sum wins; pass higher-is-better scores")
    matrix = population.scores
    _refuse(matrix, matrix != matrix, "which has no sum")
    return matrix


def places_by_sum(matrix: Array) -> NDArray[np.intp]:
    """Return each row's place, from 0 for the lowest sum. Without floats, sums are exact."""
    kind = matrix.dtype.kind
    if kind == "f" or (kind == "O" and any(isinstance(cell, float) for cell in matrix.flat)):
        return _places(_float_sums(matrix), _SUM_TOLERANCE)
    sums = np.array([sum(row.tolist()) for row in matrix], object)
    return np.unique(sums, return_inverse=True)[1]


def places_by_shared_sum(matrix: Array, alpha: float, sigma: float) -> NDArray[np.intp]:
    """Return each row's place, from 0 for the lowest sum over its niche count."""
    _refuse(matrix, abs(matrix) == math.inf, "which has no distance to other scores")
    sums = _float_sums(matrix)
    rows, row_of, copies = np.unique(
        matrix.astype(float), axis=0, return_inverse=True, return_counts=True
    )
    niches = _niche_counts(rows, copies.astype(float), alpha, sigma)
    return _places(sums / niches[row_of.ravel()], _SHARED_TOLERANCE)


def _refuse(matrix: Array, wrong: NDArray[np.bool_], reason: str) -> None:
    if wrong.any():
        row, column = np.argwhere(wrong)[0]
        raise ValueError(f"pop row {row}, column {column} is {matrix[row, column]}, {reason}")


def _float_sums(matrix: Array) -> NDArray[np.float64]:
    """Return sums that are rounded only once, so that the order of the columns has no say."""
    sums = np.empty(len(matrix))
    for i, row in enumerate(matrix):
        try:
            sums[i] = math.fsum(row.tolist())
        except OverflowError:
            raise ValueError(f"pop row {i} is too large to be summed as floats") from None
        except ValueError:
            raise ValueError(f"pop row {i} holds both inf and -inf, so it has no sum") from None
    return sums


def _niche_counts(
    rows: NDArray[np.float64], copies: NDArray[np.float64], alpha: float, sigma: float
) -> NDArray[np.float64]:
    """Return, per distinct row, how many individuals it shares with, each by its nearness."""
    niches = np.zeros(len(rows))
    height = max(1, _BLOCK_CELLS // max(1, rows.size))
    with np.errstate(over="ignore", under="ignore", invalid="ignore"):
        for start in range(0, len(rows), height):
            end = start + height
            # Subtracting is slower than expanding the square into products, but does not cancel.
            gaps = rows[start:end, None] - rows[start:]
            ratios = np.sqrt(np.einsum("ijk,ijk->ij", gaps, gaps)) / sigma
            shares = 1 - np.fmin(ratios, 1) ** alpha
            # A block meets only itself and later rows, so it also adds its part to theirs.
            niches[start:end] += (shares * copies[start:]).sum(axis=1)
            niches[end:] += (shares[:, height:] * copies[start:end, None]).sum(axis=0)
    return niches


def _places(values: NDArray[np.float64], tolerance: float) -> NDArray[np.intp]:
    """Return each value's place. One that is close to the next shares it, so ties are classes."""
    levels, level_of = np.unique(values, return_inverse=True)
    with np.errstate(over="ignore", under="ignore"):
        rises = np.diff(levels) > tolerance * np.minimum(abs(levels[:-1]), abs(levels[1:]))
    # The gap between two infinities is no larger than any share of them.
    rises |= np.isinf(levels[1:])
    places: NDArray[np.intp] = np.concatenate([[0], np.cumsum(rises)])[level_of]
    return places

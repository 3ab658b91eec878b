"""What the numbers show: that a row sums up the others, or a column looks like an index."""

import contextlib
import enum
from collections.abc import Sequence
from typing import Any

import numpy as np

from lexprob._files.labels import AGGREGATE, STATISTICS
from lexprob._matrix import Array

# Rounding to six digits, as C and C++ print by default, is forgiven whatever the cells look like.
PRINTING = 1e-5
# A summary row is compared on so many cells, or with so many neighbours.
_COMPARED = 1000
# How far a spreadsheet's rounded cells, or else float arithmetic, may move a statistic.
_SHOWN, _COMPUTED = 1e-2, 1e-9
# With fewer rows, a total, a grid or an index is too easily matched by ordinary scores.
_FEW_ROWS = 5
# The less telling a run of numbers is, the more rows it takes to call it an index.
_ROWS_IF_COUNTING, _ROWS_IF_LOOSE, _ROWS_IF_ONLY_RISING = 4, 8, 10
# A long table may lack a few of its pairs.
_FULL_GRID = 0.9
_FUNCTIONS: dict[str, Any] = {"totals": np.sum, "means": np.mean, "minima": np.min}
_FUNCTIONS |= {"maxima": np.max, "quartiles": lambda x: np.percentile(x, [25, 50, 75])}
_FUNCTIONS["counts"] = lambda x: [len(x), np.count_nonzero(x), np.count_nonzero(x == 0)]
_FUNCTIONS["spreads"] = lambda x: x.std() * np.sqrt([1, len(x) / max(len(x) - 1, 1)])


def rounding(values: Array) -> Any:
    """Return how far values may have been rounded, to some decimals or to three digits or more."""

    def unit(x: Array, fewest: int) -> float:
        fits = (d for d in range(fewest, 7) if np.allclose(x, x.round(d), 1e-7, 0))
        return 0.5 * 10.0 ** -next(fits, 300)

    values = np.where(np.isfinite(values), values, 0)
    scale = 10 ** np.floor(np.log10(np.maximum(np.abs(values), 1e-300)))
    return np.maximum(unit(values, 0), scale * unit(values / scale, 2)) * (1 + PRINTING)


def is_whole(values: Array) -> bool:
    """Return whether no number has a fractional part."""
    with np.errstate(invalid="ignore"):
        return not (values % 1 > 0).any()


def is_ranking(values: Array) -> bool:
    """Return whether a column has the places of its rows, such as 1, 2, 2, 4."""
    return is_whole(values) and bool(values.min() in (0, 1) and 1 < values.max() <= len(values))


def is_mean_error(scores: Array, c: int, cases: list[int]) -> bool:
    """Return whether a column is the mean absolute or squared value of some others, or its root."""
    with contextlib.suppress(OverflowError), np.errstate(all="ignore"):
        rows = scores[:_COMPARED]
        column, cells = rows[:, c].astype(float), np.abs(rows[:, cases].astype(float))
        squares = (cells**2).mean(1)
        means = (cells.mean(1), squares, np.sqrt(squares))
        return any(np.allclose(column, mean, _SHOWN) for mean in means)
    return False


def summary_row(label: str, row: Array, scores: Array, others: Any, labels: list[str]) -> str:
    """Return the statistic of the rows `others` that `label` names and `row` holds, if any."""
    columns = [c for c in range(min(len(row), _COMPARED)) if row[c] == row[c]]
    # Below a column of totals a sheet may as well have the total of the minima.
    columns = [c for c in columns if not AGGREGATE.search(labels[c])] or columns
    for name in (name for name, words in STATISTICS.items() if words.fullmatch(label or "total")):
        with contextlib.suppress(OverflowError), np.errstate(all="ignore"):
            cells, values = (scores[others, c].astype(float) for c in columns), row[columns]
            found = [np.ravel(_FUNCTIONS[name](x[x == x] if any(x == x) else x)) for x in cells]
            # A spreadsheet adds up the cells before it rounds them.
            rounded = label and name not in ("minima", "maxima")
            slack = (_SHOWN, rounding(values.astype(float))) if rounded else (_COMPUTED, 0)
            close = np.isclose(np.array(found).T, values.astype(float), *slack).any(0)
            if columns and close.mean() >= (0.5 if label and name == "totals" else 1):
                return name
    return ""


def sums_up(scores: Array) -> bool:
    """Return whether the last row has the totals of many, or the means of whole numbers."""
    row, rest, near = scores[-1], scores[:-1], scores[-_COMPARED:-1]
    if len(rest) < _FEW_ROWS:
        return False
    with np.errstate(all="ignore"):
        signs = {
            "": (row > near.max(0)).mean() > 0.5,
            "mean": (row % 1).any() and not (near % 1).any(),
        }
    labels = [label for label, seen in signs.items() if seen]
    return any(summary_row(x, row, rest, slice(None), [""] * len(row)) for x in labels)


def is_grid(scores: Array) -> bool:
    """Return whether the first two columns pair each of their values with each, once."""
    first, second = scores[:, 0].tolist(), scores[:, 1].tolist()
    sizes, pairs = (len(set(first)), len(set(second))), len(set(zip(first, second, strict=True)))
    return min(sizes) > 1 and _FEW_ROWS <= len(scores) == pairs >= _FULL_GRID * sizes[0] * sizes[1]


class Suspicion(enum.Enum):
    """How much a column looks like an index."""

    NONE, SLIGHT, STRONG = range(3)


def index_suspicion(
    values: list[int], others: Sequence[list[int] | None], is_labelled: bool
) -> Suspicion:
    """Rate a column of distinct whole numbers. Each of the `others` is None unless it is whole."""
    rows, ordered = len(values), sorted(values)
    is_gapless, is_rising = ordered[-1] - ordered[0] == rows - 1, values == ordered
    # In a table of ranks, or a front made by hand, other columns have the same values.
    if rows < 3 or values[::-1] in others or all(x and sorted(x) == ordered for x in others):
        return Suspicion.SLIGHT if is_rising and rows >= _FEW_ROWS else Suspicion.NONE
    enough = _ROWS_IF_COUNTING if is_rising else _ROWS_IF_LOOSE
    if is_gapless and ordered[0] in (0, 1) and (not any(others) or rows >= enough):
        return Suspicion.STRONG
    if is_rising and is_gapless:
        return Suspicion.STRONG if rows >= _FEW_ROWS else Suspicion.SLIGHT
    if is_rising and rows >= _ROWS_IF_ONLY_RISING and not is_labelled:
        return Suspicion.STRONG
    others_repeat = all(not other or len(set(other)) <= rows / 4 for other in others)
    if (is_rising and rows >= _ROWS_IF_LOOSE) or (rows >= _FEW_ROWS and others_repeat):
        return Suspicion.SLIGHT
    return Suspicion.NONE

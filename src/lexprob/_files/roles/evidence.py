"""What the numbers show: that a column or a row sums up the others, or looks like an index."""

import contextlib
import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from lexprob._files.labels import AGGREGATE, SAYS, STATISTICS, TRAIT, find_series
from lexprob._files.table import pick
from lexprob._matrix import Array

# Rounding to six digits, as C and C++ print by default, is forgiven whatever the cells look like.
_PRINTING = 1e-5
# To keep reading linear, only so many rows are sampled, and so many series and labelled sums tried.
# An unlabelled sum is looked for among so many columns at either end.
_HEAD, _SERIES, _LABELLED_SUMS, _ENDS = 64, 8, 20, 4
# So many rows are checked at once, and a summary row is compared on so many cells or neighbours.
_BLOCK, _COMPARED = 4096, 1000
# A sum is put down to chance if that is this likely. A series of labels speaks for it already.
_ACCIDENT, _ACCIDENT_IN_SERIES = 0.02, 0.5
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


def _rounding(values: Array) -> Any:
    """Return how far values may have been rounded, to some decimals or to three digits or more."""

    def unit(x: Array, fewest: int) -> float:
        fits = (d for d in range(fewest, 7) if np.allclose(x, x.round(d), 1e-7, 0))
        return 0.5 * 10.0 ** -next(fits, 300)

    values = np.where(np.isfinite(values), values, 0)
    scale = 10 ** np.floor(np.log10(np.maximum(np.abs(values), 1e-300)))
    return np.maximum(unit(values, 0), scale * unit(values / scale, 2)) * (1 + _PRINTING)


def _adds_up(rows: Array, c: int, parts: list[int], what: str) -> bool:
    """Return whether column `c` is the "sum" or "mean" of `parts`, but for rounding and gaps."""
    column, cells = rows[:, c].astype(float), pick(rows, parts)
    count = (cells == cells).sum(1) if what == "mean" else 1
    slack, sums, head = 0, np.nansum(cells, 1, float) / count, cells[:_HEAD].astype(float)
    # No rounding explains a first row this far off, which spares most columns the rest.
    if abs(sums[0] - column[0]) > 1 + len(parts) / 10 + np.abs(head[0]).sum() / 100:
        return False
    if (head % 1 > 0).any():
        slack = _rounding(head).max() * min(len(parts), 4 * len(parts) ** 0.5)
        slack += _PRINTING * np.nansum(np.abs(cells), 1, float)
    close = np.isfinite(sums) & (np.abs(sums - column) <= slack / count + _rounding(column))
    return bool((close | (sums == column) | np.isnan(column)).all())


def summary_columns(labels: list[str], matrices: list[Array]) -> Iterator[tuple[int, str, bool]]:
    """Yield each column outside a series that is the "sum" or "mean" of others, and if surely."""
    series, found = find_series(labels), set[int]()
    members = set(itertools.chain(*series))
    outside = [c for c in range(len(labels)) if c not in members]
    sums = [c for c in outside if AGGREGATE.search(labels[c])]
    plain = sorted(members.union(outside).difference(sums))
    pools = [
        plain,
        [c for c in plain if c in members or not TRAIT.search(labels[c])],
        *series[:_SERIES],
    ]
    sample = np.concatenate([m[:: len(m) // _HEAD + 1] for m in matrices[-_HEAD:]])
    blocks = [m[i : i + _BLOCK] for m in matrices for i in range(0, len(m), _BLOCK)]
    for c in dict.fromkeys(sums[:_LABELLED_SUMS] + outside[:_ENDS] + outside[-_ENDS:]):
        sides = [[p for p in plain if (p < c) == before] for before in (True, False)]
        distinct = dict.fromkeys(map(tuple, [*pools, sorted(members), *sides]))
        for pool, what in itertools.product(distinct, ("sum", "mean")):
            parts = [p for p in pool if p != c and p not in found]
            # Numbers that are too large for a float prove nothing.
            with contextlib.suppress(OverflowError), np.errstate(all="ignore"):
                if len(parts) < 2 or not _adds_up(sample, c, parts, what):
                    continue
                rows, in_series = sample[:, [c, *parts]].astype(float), members >= set(parts)
                sure = _is_sure(labels[c], rows, what, in_series)
                if sure is None or not all(_adds_up(each, c, parts, what) for each in blocks):
                    continue
                found.add(c)
                yield c, what, sure
                break


def _is_sure(label: str, rows: Array, what: str, in_series: bool) -> bool | None:
    """Weigh that the first column sums up the others: sure, only likely, or None for chance."""
    rows = np.unique(np.nan_to_num(rows[~np.isnan(rows[:, 0])]), axis=0)
    column, cells = rows[:, 0], rows[:, 1:]
    beyond = what == "sum" and len(rows) > 1 and column.max() > cells.max()
    # The rounded mean of passes and failures is what one more test would give.
    if not len(rows) or (what == "mean" and np.isin(rows, (0, 1)).all()):
        return None
    if SAYS[what].search(label) or (in_series and (AGGREGATE.search(label) or beyond)):
        return True
    # A row agrees by accident as often as the commonest value comes. And any column that lies
    # among the others is their mean, if they are no further apart than the rounding.
    chances = np.full(len(rows), np.unique(column, return_counts=True)[1].max() / len(rows))
    if what == "mean":
        chances = np.maximum(chances, np.minimum(1, 4 * _rounding(column) / np.ptp(cells, 1)))
    copy = (column[:, None] == cells).all(0).any()
    if copy or chances.prod() >= (
        _ACCIDENT_IN_SERIES if in_series and len(rows) > 2 else _ACCIDENT
    ):
        return None
    # F1 is about the mean of precision and recall, and yet a criterion of its own.
    return in_series or what == "sum" or bool(AGGREGATE.search(label))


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
            slack = (_SHOWN, _rounding(values.astype(float))) if rounded else (_COMPUTED, 0)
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


def index_suspicion(values: list[int], others: Sequence[list[int] | None], labelled: bool) -> int:
    """Rate how much distinct whole numbers look like an index: 0 not, 1 a little, 2 too much."""
    rows, ordered = len(values), sorted(values)
    gapless, rising = ordered[-1] - ordered[0] == rows - 1, values == ordered
    # In a table of ranks, or a front made by hand, other columns have the same values.
    if rows < 3 or values[::-1] in others or all(x and sorted(x) == ordered for x in others):
        return int(rising and rows >= _FEW_ROWS)
    enough = _ROWS_IF_COUNTING if rising else _ROWS_IF_LOOSE
    if gapless and ordered[0] in (0, 1) and (not any(others) or rows >= enough):
        return 2
    if rising and (rows >= _FEW_ROWS if gapless else rows >= _ROWS_IF_ONLY_RISING and not labelled):
        return 2
    unlike_others = all(not other or len(set(other)) <= rows / 4 for other in others)
    return int(
        (rising and (gapless or rows >= _ROWS_IF_LOOSE)) or (rows >= _FEW_ROWS and unlike_others)
    )

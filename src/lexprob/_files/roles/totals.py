"""Find the columns that are the sum or the mean of others, and which others those are."""

import contextlib
import functools
import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from lexprob._files.labels import AGGREGATE, ERROR_MEASURE, SAYS, TOTAL, TRAIT, find_series
from lexprob._files.roles.evidence import PRINTING, is_whole, rounding
from lexprob._files.table import pick
from lexprob._matrix import Array

_KINDS = ("sum", "mean")
# To keep reading linear, only so many rows are sampled, and so many series and labelled sums tried.
# An unlabelled sum is looked for among so many columns at either end.
_SAMPLE, _SERIES, _LABELLED, _ENDS = 64, 8, 20, 4
# So many rows are checked at once.
_BLOCK = 4096
# For the parts of a labelled total, all subsets of so few columns are tried. Of more, those runs
# that start and end within so many of the table's ends, and the set that least squares suggest.
_FEW_COLUMNS, _NEAR_THE_END, _MOST_SEARCHED = 12, 32, 1000
_MOST_DECIMALS = 6
# An unlabelled total may sum up a run of so many columns. One row sieves them, to this precision.
_LONGEST_RUN, _NEAR = 64, 0.01
# Smaller whole numbers are counts, and never rounded.
_LARGE = 10
# A match is put down to chance if that is this likely. Without a label it takes more to act on it.
_ACCIDENT, _ACCIDENT_UNLABELLED = 0.02, 0.001


@dataclass(frozen=True)
class Total:
    """A column that equals the sum or the mean of its `parts` in every row, but for rounding."""

    column: int
    kind: str
    parts: list[int]
    is_sure: bool
    """False if it may still be a criterion of its own."""


def find_totals(labels: list[str], matrices: list[Array]) -> Iterator[Total]:
    """Yield the totals among columns that have these labels in each of the matrices."""
    search = _Search(labels, matrices)
    for c in search.candidates():
        # Numbers that are too large for a float prove nothing.
        with contextlib.suppress(OverflowError), np.errstate(all="ignore"):
            total = search.total_in(c)
            if total is not None:
                search.found.add(c)
                yield total


class _Search:
    def __init__(self, labels: list[str], matrices: list[Array]) -> None:
        self.labels = labels
        self.matrices = matrices
        self.found: set[int] = set()
        self.series = find_series(labels)
        self.members = set(itertools.chain(*self.series))
        self.outside = [c for c in range(len(labels)) if c not in self.members]
        self.labelled = [c for c in self.outside if AGGREGATE.search(labels[c])]
        # "total_error" beside "total_size" is no series.
        small = (c for each in self.series if len(each) <= _ENDS for c in each)
        self.labelled += [c for c in small if TOTAL.fullmatch(labels[c])]
        self.sample = np.concatenate([m[:: len(m) // _SAMPLE + 1] for m in matrices[-_SAMPLE:]])

    def candidates(self) -> list[int]:
        """Return the columns that may be totals. One of a series, like t4 beside t1, is none."""
        # The plainest labels come first, so that "Total" is not taken for a part of "mse".
        labelled = sorted(self.labelled, key=lambda c: not TOTAL.fullmatch(self.labels[c]))
        ends = self.outside[:_ENDS] + self.outside[-_ENDS:]
        return list(dict.fromkeys(labelled[:_LABELLED] + ends))

    def total_in(self, c: int) -> Total | None:
        others = [p for p in range(len(self.labels)) if p != c and p not in self.found]
        for parts, kind in itertools.product(self._usual_parts(c, others), _KINDS):
            if len(parts) > 1 and _adds_up(self.sample, c, parts, kind, self._is_coarse(c)):
                is_sure = self._weigh(c, parts, kind, others)
                if is_sure is not None and self._holds_throughout(c, parts, kind):
                    return Total(c, kind, parts, is_sure)
        is_called_total = c in self.labelled and not ERROR_MEASURE.search(self.labels[c])
        if is_called_total and 2 < len(others) <= _MOST_SEARCHED:
            for parts, kind in _searched_parts(self.sample, c, others, self._is_coarse(c)):
                if self._holds_throughout(c, parts, kind):
                    return Total(c, kind, parts, True)
        return self._total_of_neighbours(c, others)

    def _total_of_neighbours(self, c: int, others: list[int]) -> Total | None:
        """Find a column that sums up a run of others. Without a label, that is never sure."""
        left, right = [p for p in others if p < c], [p for p in others if p > c]
        first_row = self.sample[0].tolist()
        for line in (left[::-1], left, right, right[::-1]):
            for parts, kind in _matching_starts(first_row, c, line[:_LONGEST_RUN]):
                if not _adds_up(self.sample, c, parts, kind, False):
                    continue
                rows = _distinct_rows(self.sample, c, parts)
                chance = len(others) * _chance(rows[:, 0], rows[:, 1:], kind, False)
                is_copy = (rows[:, :1] == rows[:, 1:]).all(0).any()
                if len(rows) > 2 and chance < _ACCIDENT_UNLABELLED and not is_copy:
                    is_total = self._holds_throughout(c, parts, kind)
                    return Total(c, kind, sorted(parts), False) if is_total else None
        return None

    def _usual_parts(self, c: int, others: list[int]) -> list[list[int]]:
        """Return the sets of columns that people mostly sum up."""
        labelled, available = set(self.labelled), set(others)
        plain = [p for p in others if p not in labelled]
        sets = [
            others,
            plain,
            [p for p in plain if p in self.members or not TRAIT.search(self.labels[p])],
            *([p for p in each if p in available] for each in self.series[:_SERIES]),
            [p for p in others if p in self.members],
            [p for p in plain if p < c],
            [p for p in plain if p > c],
        ]
        return list(map(list, dict.fromkeys(map(tuple, sets))))

    def _holds_throughout(self, c: int, parts: list[int], kind: str) -> bool:
        blocks = (m[i : i + _BLOCK] for m in self.matrices for i in range(0, len(m), _BLOCK))
        return all(_adds_up(block, c, parts, kind, self._is_coarse(c)) for block in blocks)

    def _is_coarse(self, c: int) -> bool:
        """Return whether whole numbers may be rounded ones, as the percentages of a total are."""
        return (
            c in self.labelled and self._has_large_scores and bool(TOTAL.fullmatch(self.labels[c]))
        )

    @functools.cached_property
    def _has_large_scores(self) -> bool:
        return bool((np.abs(self.sample) >= _LARGE).mean() > 1 / 2)

    def _weigh(self, c: int, parts: list[int], kind: str, others: list[int]) -> bool | None:
        """Return whether a column that matches is surely a total, or None if that is chance."""
        rows, label = _distinct_rows(self.sample, c, parts), self.labels[c]
        if not len(rows):
            return None
        column, cells = rows[:, 0], rows[:, 1:]
        is_called_total = bool(TOTAL.fullmatch(label))
        says_kind = bool(SAYS[kind].search(label))
        is_hinted = bool(AGGREGATE.search(label))
        is_own_measure = bool(TRAIT.search(label)) and not is_hinted
        of_all = parts == others
        of_series = 2 * len(self.members.intersection(parts)) > len(parts)
        is_exact = bool((cells.sum(1) == column * (len(parts) if kind == "mean" else 1)).all())
        # A sum is larger than its parts, and a mean has decimals. Other matches may be just scores.
        stands_out = column.max() > cells.max() if kind == "sum" else not is_whole(column)

        # The rounded mean of passes and failures is what one more test would give.
        if kind == "mean" and np.isin(rows, (0, 1)).all() and not (is_called_total and is_exact):
            return None
        # With a label for it, even one row will do.
        is_close_to_all = of_all and (is_exact or stands_out or self._is_coarse(c))
        if is_called_total and (is_close_to_all or of_series or says_kind):
            return True
        if stands_out and (says_kind or (is_hinted and of_all and is_exact)):
            return True
        if kind == "mean" and says_kind and of_all and is_exact:
            return True
        # Without one, it takes rows that would hardly match by chance.
        is_plain_total = of_all and stands_out and is_exact
        if kind == "sum" and is_plain_total and of_series and len(rows) > 1:
            return not is_own_measure
        chance = _chance(column, cells, kind, self._is_coarse(c))
        if chance >= _ACCIDENT or (column[:, None] == cells).all(0).any():
            return None
        # F1 is about the mean of precision and recall, and yet a criterion of its own.
        if is_own_measure or (kind == "mean" and not (of_series or is_hinted)):
            return False
        return is_hinted or is_plain_total or chance < _ACCIDENT_UNLABELLED


def _matching_starts(row: list[Any], c: int, line: list[int]) -> list[tuple[list[int], str]]:
    """Return some starts of a `line` of columns whose sum or mean is near the cell `c` of a row."""
    found = []
    for count, total in enumerate(itertools.accumulate(float(row[p]) for p in line), 1):
        for kind, value in (("sum", total), ("mean", total / count)):
            if count > 1 and math.isclose(value, row[c], rel_tol=_NEAR):
                found.append((count, kind))
    return [(line[:count], kind) for count, kind in found[-_SERIES:]]


def _distinct_rows(sample: Array, c: int, parts: list[int]) -> Array:
    """Return the total and its parts, in the rows that have a total. Clones prove nothing more."""
    rows = sample[:, [c, *parts]].astype(float)
    return np.unique(np.nan_to_num(rows[~np.isnan(rows[:, 0])]), axis=0)


def _chance(column: Array, cells: Array, kind: str, is_coarse: bool) -> float:
    """Return about how likely a column of scores is to match in all these rows by accident."""
    slack = _slack(cells, is_coarse) / (cells.shape[1] if kind == "mean" else 1)
    window = 2 * (rounding(column) + slack)
    if kind == "mean":
        # Any column that lies among the others is their mean, if they are as close as the rounding.
        by_width = 2 * window / np.ptp(cells, axis=1)
    else:
        by_width = window / np.ptp(np.append(cells, column))
    # A value that many rows have is as likely to be matched.
    _, which, counts = np.unique(column, return_inverse=True, return_counts=True)
    by_frequency = (counts[which] - 1) / len(column)
    return float(np.minimum(np.maximum(by_width, by_frequency), 1).prod())


def _slack(cells: Array, is_coarse: bool) -> float:
    """Return how far a sum may be from that of its parts, if they are shown rounded."""
    if is_whole(cells) and not is_coarse:
        return 0
    count = cells.shape[1]
    return float(rounding(cells).max() * min(count, 4 * count**0.5))


def _adds_up(rows: Array, c: int, parts: list[int], kind: str, is_coarse: bool) -> bool:
    """Return whether column `c` is the sum or the mean of `parts`, but for rounding and gaps."""
    column, cells = rows[:, c].astype(float), pick(rows, parts)
    count = (cells == cells).sum(1) if kind == "mean" else 1
    expected, head = np.nansum(cells, 1, float) / count, cells[:_SAMPLE].astype(float)
    # No rounding explains a first row this far off, which spares most columns the rest.
    if abs(expected[0] - column[0]) > 1 + len(parts) / 10 + np.abs(head[0]).sum() / 100:
        return False
    if slack := _slack(head, is_coarse):
        slack += PRINTING * np.nansum(np.abs(cells), 1, float)
    is_close = np.abs(expected - column) <= slack / count + rounding(column)
    matches = (np.isfinite(expected) & is_close) | (expected == column) | np.isnan(column)
    return bool(matches.all())


def _searched_parts(
    sample: Array, c: int, others: list[int], is_coarse: bool
) -> Iterator[tuple[list[int], str]]:
    """Yield the subsets of `others` that match, the largest first, unless so many tries would."""
    rows = np.unique(sample[:, [c, *others]].astype(float), axis=0)
    rows = rows[np.isfinite(rows[:, 0]) & ~np.isinf(rows).any(1)]
    if len(rows) < 2:
        return
    column, present, cells = rows[:, 0], ~np.isnan(rows[:, 1:]), np.nan_to_num(rows[:, 1:])
    subsets = _subsets(cells, column)
    sums, counts = subsets @ cells.T, subsets @ present.T
    # This only sieves, so it allows for the coarsest rounding of each column.
    slack = (subsets @ _half_of_last_digit(cells, is_coarse))[:, None] + PRINTING * np.abs(sums)
    for kind, divisor in (("sum", 1), ("mean", counts)):
        tolerance = slack / divisor + rounding(column)
        matches = np.flatnonzero((np.abs(sums / divisor - column) <= tolerance).all(1))
        for k in sorted(matches, key=lambda k: -subsets[k].sum())[:_SERIES]:
            chosen = np.flatnonzero(subsets[k])
            if len(subsets) * _chance(column, cells[:, chosen], kind, is_coarse) < _ACCIDENT:
                yield [others[p] for p in chosen], kind


def _half_of_last_digit(cells: Array, is_coarse: bool) -> Array:
    """Return how far each column may be rounded. Whole numbers are mostly taken as exact."""
    decimals = np.arange(_MOST_DECIMALS + 1)
    fits = np.array([(cells.round(each) == cells).all(0) for each in decimals])
    halves: Array = np.where(fits.any(0) & (is_coarse | ~fits[0]), 0.5 * 0.1 ** fits.argmax(0), 0)
    return halves


def _subsets(cells: Array, column: Array) -> Array:
    """Return the sets of two or more columns to try, as rows of zeros and ones."""
    count, places = cells.shape[1], np.arange(cells.shape[1])
    subsets: Array
    if count <= _FEW_COLUMNS:
        subsets = np.arange(2**count)[:, None] >> places & 1
    else:
        starts, ends = places[:_NEAR_THE_END, None, None], places[None, -_NEAR_THE_END:, None]
        subsets = ((starts <= places) & (places <= ends)).reshape(-1, count)
    if _FEW_COLUMNS < count < len(cells):
        with contextlib.suppress(np.linalg.LinAlgError):
            weights = np.linalg.lstsq(cells, column)[0]
            subsets = np.vstack([subsets, weights > weights.max() / 2])
    return np.array(subsets[subsets.sum(1) > 1], float)

"""A header of several rows, as pandas writes it or as people merge cells:

         train      test
    name  0    1    0    1

The upper labels repeat or leave gaps, and the lower ones tell those columns apart.
"""

import itertools
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from lexprob._files.advice import Doubt, FileError, Remedy
from lexprob._files.cells import Kind, counts_from
from lexprob._files.formats.likeness import Likeness, likeness_to_labels
from lexprob._files.formats.sample import SCORES, Row, Sample
from lexprob._files.labels import is_case_label, is_corner_label, joined
from lexprob._files.quoting import quote

# So many rows at the end of the sample show where the names are.
_NAMES_COMPARED = 3


def starts_stack(i: int, sample: Sample) -> bool:
    """Return whether a row that is no header by itself is the top of one with several rows."""
    stack, row = Stack(sample, i, i + 1), sample.rows[i]
    if len(row.cells) < sample.width or not stack.is_told_apart_below():
        return False
    if row.filled < 2:
        # One label may span all the columns, or else be a title.
        return not row.cells[0] and stack.lacks_name(i + 1)
    if row.having(sample.scored, *SCORES):
        # An individual may have equal scores too, but it has a name, and no words below it.
        below = sample.rows[i + 1]
        has_cycle_of_words = bool(below.having(sample.scored, Kind.TEXT)) and stack.has_cycle()
        is_labels = stack.lacks_name(i) or has_cycle_of_words or stack.has_index_labels(i + 2)
        return is_labels and stack.goes_on()
    return stack.goes_on()


@dataclass(frozen=True)
class Stack:
    """The rows from `start` to before `end` of a sample, taken as its header."""

    sample: Sample
    start: int
    end: int
    ends_with_index_labels: bool = False
    """Whether the last row only labels the names, as pandas writes it below the others."""

    @classmethod
    def around(cls, i: int, sample: Sample, wanted_rows: int | None, notes: list[str]) -> Self:
        """Return the header that row `i` is part of. The user may have said how many it has."""
        stack = cls(sample, i, i + 1)
        if wanted_rows is not None:
            return stack._grown_to(wanted_rows)
        while stack._is_told_apart_above():
            stack = replace(stack, start=stack.start - 1)
        while stack.goes_on():
            stack = replace(stack, end=stack.end + 1)
        stack = stack._with_index_labels()
        stack._weigh_next_row(notes)
        return stack

    def labels(self) -> list[str]:
        """Return one label per column."""
        if len(self._rows) == 1:
            return self._rows[0].cells[: self._width]
        labels = list(map(joined, self._paths))
        for c in self._margin:
            labels[c] = self._label_of_names(c)
        return labels

    @property
    def index(self) -> range:
        """The columns that the last row labels as pandas' index."""
        return self._margin if self.ends_with_index_labels else range(0)

    @property
    def _rows(self) -> list[Row]:
        return self.sample.rows[self.start : self.end]

    @cached_property
    def _width(self) -> int:
        return max(self.sample.width, *(row.width for row in self._rows))

    @cached_property
    def _paths(self) -> list[tuple[str, ...]]:
        """Return each column's labels from the top down. A gap continues the one to its left."""
        if len(self._rows) == 1:
            return [(self._rows[0].at(c),) for c in range(self._width)]
        levels = self._rows[:-1] if self.ends_with_index_labels else self._rows
        margin, paths = self._margin, list[tuple[str, ...]]()
        for c in range(self._width):
            own = [row.at(c) for row in levels]
            gaps = next((k for k, cell in enumerate(own) if cell), 0)
            inherited = paths[-1][:gaps] if c and c - 1 not in margin else [""] * gaps
            paths.append((*inherited, *own[gaps:]))
        return paths

    @cached_property
    def _margin(self) -> range:
        """Return the first columns, which have names or an index and no label at the top."""
        top, scored = self._rows[0], set(self.sample.scored)
        end = next((c for c in range(self._width) if c in scored and top.at(c)), 0)
        if self.ends_with_index_labels:
            return range(max(end, self._rows[-1].width))
        return range(end or self._has_names_of_levels())

    def _has_names_of_levels(self) -> bool:
        """Return whether the first column says what each row of labels is, as in "case,0,1"."""
        return any(
            row.kinds[0] is Kind.TEXT
            and (is_case_label(row.cells[0]) or Kind.NUMBER in row.kinds[1:])
            for row in self._rows[1:]
        )

    def _label_of_names(self, c: int) -> str:
        if self.ends_with_index_labels:
            return self._rows[-1].at(c)
        cells = {row.at(c) for row in self._rows} - {""}
        # Several words there name the rows of the header, and not the column.
        return cells.pop() if len(cells) == 1 else ""

    # Whether another row belongs to it.

    def _is_told_apart_above(self) -> bool:
        if not self.start or not self._may_span(self.sample.rows[self.start - 1]):
            return False
        labelled = [c for c in self.sample.scored if self._rows[0].at(c)]
        own, taller = self._paths, replace(self, start=self.start - 1)._paths
        return len({taller[c] for c in labelled}) > len({own[c] for c in labelled})

    def _may_span(self, row: Row) -> bool:
        is_title = row.filled == 1 and row.cells[0]
        is_next = row.line + 1 == self._rows[0].line
        return is_next and not is_title and row.width <= self._width

    def is_told_apart_below(self) -> bool:
        """Return whether labels repeat or leave gaps, and the next row tells such columns apart."""
        if self.end + 1 >= len(self.sample.rows):
            return False
        spans = self._spans_below
        return any(len(set(cells)) > 1 for cells in spans.values())

    @cached_property
    def _spans_below(self) -> dict[tuple[str, ...], list[str]]:
        """Return the next row's cells under each label. A gap continues the label to its left."""
        paths, below, margin = self._paths, self.sample.rows[self.end], self._margin
        spans: dict[tuple[str, ...], list[str]] = {}
        label: tuple[str, ...] = ()
        for c in self.sample.scored:
            if c not in margin:
                label = paths[c] if any(paths[c]) else label
                spans.setdefault(label, []).append(below.at(c))
        return spans

    def has_cycle(self) -> bool:
        """Return whether the next row has the same cells under each of several labels."""
        spans = [tuple(cells) for cells in self._spans_below.values() if len(cells) > 1]
        return len(spans) > 1 and len(set(spans)) == 1 and len(set(spans[0])) > 1

    def is_two_rows_of_numbers(self) -> bool:
        """Return whether a row such as 10, 10, 20, 20 has one such as 0, 1, 0, 1 below it."""
        if self.end + 1 >= len(self.sample.rows) or not self.has_cycle():
            return False
        row = self._rows[0]
        spans = self._spans_below
        labels = [x for x, _ in itertools.groupby(row.having(self.sample.scored, Kind.NUMBER))]
        is_pass_or_fail = {"0", "1"} >= set(labels)
        cells = next(iter(spans.values()))
        is_regular = len(labels) == len(spans) and all(each == cells for each in spans.values())
        return is_regular and len(set(cells)) == len(cells) and not is_pass_or_fail

    def _would_be_complete(self) -> bool:
        """Return whether labels repeat, and with the next row each column would have its own."""
        spans = [cells for cells in self._spans_below.values() if len(cells) > 1]
        if len(spans) == 1:
            return counts_from(spans[0]) is not None
        return bool(spans) and all(len(set(cells)) == len(cells) for cells in spans)

    def lacks_name(self, i: int) -> bool:
        """Return whether row `i` is empty in the columns where the last rows have their names."""
        rows = self.sample.rows
        last = rows[max(i + 1, len(rows) - _NAMES_COMPARED) :]
        others = set(range(self.sample.width)).difference(self.sample.scored).union(self._margin)
        named = [c for c in others if all(row.at(c) for row in last)]
        return bool(named) and not any(rows[i].at(c) for c in named)

    def goes_on(self) -> bool:
        """Return whether the next row is surely one of labels too."""
        if self.end + 1 >= len(self.sample.rows):
            return False
        below = self.sample.rows[self.end]
        if below.width > self._width or not any(map(below.at, self.sample.scored)):
            return False
        is_merged = 0 not in self.sample.scored and below.cells[0] == self._rows[-1].cells[0]
        is_nameless = self.lacks_name(self.end) or is_merged
        if not self.is_told_apart_below():
            # Such as a row of units.
            is_repeated = below.cells[: below.width] == self._rows[-1].cells[: below.width]
            return is_nameless and self.sample.has_only_words(below) and not is_repeated
        if is_nameless or is_corner_label(below.cells[0]) or self.has_index_labels(self.end + 1):
            return True
        has_gaps = not all(map(self._rows[-1].at, self.sample.scored))
        if self.sample.has_only_words(below):
            return has_gaps or self.has_cycle()
        return bool(below.having(self.sample.scored, Kind.TEXT)) and self.has_cycle()

    def has_index_labels(self, i: int) -> bool:
        """Return whether row `i` has words above the names, and nothing above the scores."""
        if i + 1 >= len(self.sample.rows):
            return False
        row, margin = self.sample.rows[i], max(len(self._margin), 1)
        return row.width <= margin and Kind.TEXT in row.kinds

    def _with_index_labels(self) -> Self:
        if len(self._rows) > 1 and self.has_index_labels(self.end):
            return replace(self, end=self.end + 1, ends_with_index_labels=True)
        return self

    def _grown_to(self, count: int) -> Self:
        stack, rows = self, self.sample.rows
        while len(stack._rows) < count and stack.end < len(rows):
            may_go_up = stack.start and stack._may_span(rows[stack.start - 1])
            is_labels = stack.lacks_name(stack.end) or self.sample.has_only_words(rows[stack.end])
            if may_go_up and not is_labels:
                stack = replace(stack, start=stack.start - 1)
            else:
                stack = replace(stack, end=stack.end + 1)
        if len(stack._rows) > 2 and stack.has_index_labels(stack.end - 1):
            return replace(stack, ends_with_index_labels=True)
        return stack._with_index_labels()

    def _weigh_next_row(self, notes: list[str]) -> None:
        """The next row is read as an individual. Refuse it or warn, if it may be labels."""
        if self.end + 1 >= len(self.sample.rows):
            return
        row, *body = self.sample.rows[self.end :]
        if not row.having(self.sample.scored, Kind.NUMBER):
            return
        count = len(self._rows)
        remedies = (
            Remedy("if it is part of the header, pass", header_rows=count + 1),
            Remedy("if not, pass", header_rows=count),
        )
        # Passes and failures such as 1, 0, 1, 0 are common, where labels would go 0, 1, 0, 1.
        if self.has_cycle() and row.having(self.sample.scored, Kind.NUMBER)[:2] != ["1", "0"]:
            fact = f"line {row.line}: {quote(row.text)} is either an individual or more labels"
            raise FileError(fact, *remedies)
        is_nameless = self.lacks_name(self.end) and not self.lacks_name(self.end + 1)
        is_unlike = likeness_to_labels(row, body, self.sample.scored) is Likeness.STRONG
        if self._would_be_complete() or is_nameless or is_unlike:
            fact = f"line {row.line} is read as an individual, but may be a second row of labels"
            notes.append(Doubt(fact, *remedies))

"""Some rows of labels, one above the other, and how the next row stands to them.

         train      test
    name  0    1    0    1

An upper label *spans* the columns over which it repeats, or leaves a gap.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from lexprob._files.cells import Kind
from lexprob._files.formats.sample import Row, Sample
from lexprob._files.labels import is_case_label, joined

# So many rows at the end of the sample show where the names are.
_NAMES_COMPARED = 3

# A column's labels, from the top down.
_Path = tuple[str, ...]


@dataclass(frozen=True)
class Stack:
    """The rows from `start` to before `end` of a sample, taken as its header."""

    sample: Sample
    start: int
    end: int
    ends_with_index_labels: bool = False
    """Whether the last row only labels the names, as pandas writes it below the others."""

    @property
    def rows(self) -> list[Row]:
        """Its own rows."""
        return self.sample.rows[self.start : self.end]

    @property
    def below(self) -> Row | None:
        """The next row, unless that is the last, and so has to be an individual."""
        return self.sample.rows[self.end] if self.end + 1 < len(self.sample.rows) else None

    def with_row_above(self) -> Self:
        """Return the stack that starts one row earlier."""
        return replace(self, start=self.start - 1)

    def with_row_below(self) -> Self:
        """Return the stack that ends one row later."""
        return replace(self, end=self.end + 1)

    # Its labels.

    @cached_property
    def width(self) -> int:
        """The number of columns."""
        return max(self.sample.width, *(row.width for row in self.rows))

    def labels(self) -> list[str]:
        """Return one label per column."""
        if len(self.rows) == 1:
            return self.rows[0].cells[: self.width]
        labels = list(map(joined, self.paths))
        for c in self.margin:
            labels[c] = self._label_of_names(c)
        return labels

    @cached_property
    def paths(self) -> list[_Path]:
        """Each column's labels. A gap above a label continues the one to its left."""
        levels = self.rows[:-1] if self.ends_with_index_labels else self.rows
        if len(levels) == 1:
            return [(levels[0].at(c),) for c in range(self.width)]
        paths: list[_Path] = []
        for c in range(self.width):
            own = [row.at(c) for row in levels]
            gaps = next((k for k, cell in enumerate(own) if cell), 0)
            inherited = paths[-1][:gaps] if c and c - 1 not in self.margin else [""] * gaps
            paths.append((*inherited, *own[gaps:]))
        return paths

    @cached_property
    def margin(self) -> range:
        """The first columns, which have the names or an index."""
        top, scored = self.rows[0], set(self.sample.scored)
        end = next((c for c in range(self.width) if c in scored and top.at(c)), 0)
        if self.ends_with_index_labels:
            return range(max(end, self.rows[-1].width))
        if not end and any(map(_starts_with_name_of_level, self.rows[1:])):
            return range(1)
        return range(end)

    def _label_of_names(self, c: int) -> str:
        if self.ends_with_index_labels:
            return self.rows[-1].at(c)
        cells = {row.at(c) for row in self.rows} - {""}
        # Several words there name the rows of the header, and not the column.
        return cells.pop() if len(cells) == 1 else ""

    # The rows below it.

    @cached_property
    def spans(self) -> list[list[str]]:
        """The next row's cells under each label that spans several columns."""
        if (below := self.below) is None:
            return []
        under: dict[_Path, list[str]] = {}
        path: _Path = ()
        for c in self.sample.scored:
            if c not in self.margin:
                path = self.paths[c] if any(self.paths[c]) else path
                under.setdefault(path, []).append(below.at(c))
        return [cells for cells in under.values() if len(cells) > 1]

    @property
    def is_told_apart_below(self) -> bool:
        """Whether the next row tells apart some columns that one label spans."""
        return any(len(set(cells)) > 1 for cells in self.spans)

    @property
    def has_cycle_below(self) -> bool:
        """Whether the next row has the same cells under each of several labels: 0, 1, 0, 1."""
        are_alike = len(self.spans) > 1 and all(cells == self.spans[0] for cells in self.spans)
        return are_alike and self.is_told_apart_below

    def lacks_name(self, i: int) -> bool:
        """Return whether row `i` is empty in the columns where the last rows have their names."""
        rows = self.sample.rows
        last = rows[max(i + 1, len(rows) - _NAMES_COMPARED) :]
        others = set(range(self.sample.width)).difference(self.sample.scored).union(self.margin)
        named = [c for c in others if all(row.at(c) for row in last)]
        return bool(named) and not any(rows[i].at(c) for c in named)

    def has_index_labels(self, i: int) -> bool:
        """Return whether row `i` has words above the names, and nothing above the scores."""
        if i + 1 >= len(self.sample.rows):
            return False
        row = self.sample.rows[i]
        return row.width <= max(len(self.margin), 1) and Kind.TEXT in row.kinds


def _starts_with_name_of_level(row: Row) -> bool:
    """Return whether the first cell says what the labels beside it are, as in "case,0,1"."""
    is_word = row.kinds[0] is Kind.TEXT
    return is_word and (is_case_label(row.cells[0]) or Kind.NUMBER in row.kinds)

"""Turn the cells of a block into scores, and say what to do about one that is none."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from lexprob import _kernel
from lexprob._files.advice import FileError, Remedy
from lexprob._files.cells import VERDICTS, Kind, Numbers, kind_of, split_vector
from lexprob._files.roles.layout import Layout
from lexprob._files.table import Block, text_of
from lexprob._matrix import Array, from_numbers


class Values:
    """Reads the scores of one table, a block at a time."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        decimal = layout.options.decimal or ("." if layout.has_vectors else None)
        self._numbers = Numbers(decimal, layout.table.delimiter, layout.notes)
        self._numbers.verdicts = layout.has_verdicts
        self._numbers.clojure = layout.is_clojush or layout.table.is_edn
        self._vector_length = 0

    def of(self, block: Block) -> Array:
        """Return the scores by the fastest exact way of three. The last one names any fault."""
        columns, numbers = self._layout.scores, self._numbers
        if self._layout.has_vectors:
            block = self._vectors(block)
            columns = list(range(self._vector_length))
        if (scores := block.in_bulk(columns, numbers)) is not None:
            return scores
        rows = list(zip(*map(block.texts, columns), strict=True))
        cells = list(itertools.chain(*rows))
        numbers.settle("|".join(cells))
        if found := _kernel.parse_rows(cells, "\n", numbers.decimal or "", [1]):
            return found[0].reshape(len(rows), -1)
        values = dict.fromkeys(cells)
        for cell in values:
            try:
                values[cell] = numbers.parse(cell)
            except FileError as error:
                i, c = divmod(cells.index(cell), len(columns))
                remedies = _remedies(self._layout, block.places[i], rows[i], c)
                raise error.at(score_place(self._layout, block.places[i], c), *remedies) from None
        return from_numbers([values[cell] for cell in cells], (len(rows), len(columns)))

    def _vectors(self, block: Block) -> Block:
        layout = self._layout
        rows = list(block.column(layout.scores[0]))
        for i, row in enumerate(rows):
            if not isinstance(row, list | np.ndarray):
                rows[i] = row = split_vector(text_of(row), layout.options.decimal)
            self._vector_length = self._vector_length or len(row)
            if not 0 < len(row) == self._vector_length:
                fault = f"has {len(row)} scores, but those above have {self._vector_length}"
                place = layout.place(block.places[i], layout.scores[0])
                raise FileError(f"{place}: the vector {fault if len(row) else 'is empty'}")
        return Block(rows, block.places)


def score_place(layout: Layout, row: int, c: int) -> str:
    """Say where the score number `c` of a row is."""
    if layout.has_vectors:
        return f"{layout.place(row, layout.scores[0])}, item {c + 1}"
    return layout.place(row, layout.scores[c])


def may_be_header(layout: Layout) -> bool:
    """Return whether this is a text that was read without a header, and not told to be."""
    table = layout.table
    return bool(table.delimiter) and not table.labels and layout.options.header is None


def _remedies(layout: Layout, place: int, row: Sequence[str], c: int) -> Iterator[Remedy]:
    """Yield what may help with the score number `c` of a row, which is not a number."""
    cell, kinds = row[c], [kind_of(each, layout.has_verdicts) for each in row]
    if layout.has_vectors or kind_of(cell) is Kind.NUMBER:
        return
    column, is_first_row = layout.refer(layout.scores[c]), place == layout.sample.places[0]
    if kind_of(cell) is Kind.VECTOR or len(split_vector(cell, None)) > 2:
        yield Remedy("for a column of whole vectors, pass", vector_column=column)
    elif is_first_row and may_be_header(layout) and (kinds.count(Kind.SPOILED) > 1 or not row[0]):
        yield Remedy("if the row is the header, pass", header=True)
    elif cell.strip().lower() in VERDICTS:
        yield Remedy("write such scores as 1 and 0, or as True and False")
    elif layout.has_verdicts and any(each.strip().lower() in VERDICTS for each in row):
        yield Remedy("write pass or fail, or write NA and pass", nan="worst")
    elif len(row) > 1 and Kind.NUMBER not in kinds:
        if is_first_row and layout.table.header_rows:
            rows = layout.table.header_rows + 1
            yield Remedy("if the row is part of the header, pass", header_rows=rows)
        yield Remedy("if the row is a second header or a remark, put a # before it")
    else:
        yield Remedy("if the score is missing, write NA and pass", nan="worst")
    if layout.is_wide and len(layout.scores) > 1 and Kind.NUMBER in kinds:
        yield Remedy("if the column holds no scores, pass", exclude=layout.also_excluding(column))

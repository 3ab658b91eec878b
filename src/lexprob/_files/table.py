"""What every format gives: labelled columns, a block of rows at a time."""

import contextlib
import itertools
import operator
import struct
from collections.abc import Callable, Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self, TypeVar

import numpy as np

from lexprob._files.cells import Numbers
from lexprob._matrix import Array, has_large

EMPTY = "there are no rows of scores: it is empty, or has only comments"
_Row = TypeVar("_Row", bound=tuple[Any, ...])


def text_of(cell: Any, depth: int = 0) -> str:
    """Return a cell as a text file would have it."""
    if isinstance(cell, dict) or (isinstance(cell, list | np.ndarray) and depth > 1):
        return "..."
    if isinstance(cell, list | np.ndarray):
        return f"[{','.join(text_of(item, depth + 1) or 'null' for item in cell)}]"
    return "" if cell is None else str(cell)


def batches(rows: Iterable[_Row], most: int = 2**12) -> Iterator[list[_Row]]:
    """Yield rows, each a place and a text first, in lists that stay in the processor's cache."""
    for first in (rows := iter(rows)):
        size = len(first[1]) + 1
        count = min(most, max(2**19 // size, min(10, 2**25 // size + 1)))
        yield [first, *itertools.islice(rows, count - 1)]


def pick(matrix: Array, columns: list[int]) -> Array:
    """Return some columns, without a copy if they are neighbours."""
    span = slice(columns[0], columns[-1] + 1)
    return matrix[:, span if columns == list(range(span.start, span.stop)) else columns]


@dataclass
class Block:
    """Some rows, as lists of cells or as arrays. A format may hold them in a way of its own."""

    rows: Any
    places: Sequence[int]  # For each row, what `Table.place` takes.
    group: str | None = None  # Which slice of a three-dimensional array the rows are.

    def take(self, positions: Sequence[int]) -> Self:
        """Return a block of some of the rows."""
        rows, places = ([each[i] for i in positions] for each in (self.rows, self.places))
        return replace(self, rows=rows, places=places)

    def column(self, c: int) -> Sequence[Any]:
        """Return the cells of one column."""
        return [row[c] for row in self.rows]

    def texts(self, c: int) -> list[str]:
        """Return the cells of one column as text."""
        cells: Any = self.column(c)
        if isinstance(cells, np.ndarray) and cells.dtype.kind in "iu":
            return list(map(str, cells.tolist()))
        return [cell if type(cell) is str else text_of(cell) for cell in cells]

    def in_bulk(self, columns: list[int], numbers: Numbers) -> Array | None:
        """Return some columns as a matrix, if there is a fast way that is exact for them."""
        if isinstance((rows := self.rows)[0], np.ndarray):
            usable = (matrix := np.asarray(rows)).ndim == 2 and matrix.dtype.kind in "biuf"
            return pick(matrix, columns) if usable else None
        if columns != list(range(len(rows[0]))):
            rows = list(map(operator.itemgetter(*columns, 0), rows))
        # Packing is several times as fast as `numpy.array`, and refuses what is no number.
        for code in "qd":
            pack = struct.Struct(f"{len(columns)}{code}").pack
            with contextlib.suppress(struct.error, OverflowError):
                data = bytearray().join(pack(*row[: len(columns)]) for row in rows)
                matrix = np.frombuffer(data, code).reshape(len(rows), -1)
                return None if has_large(matrix) else matrix
        return None


@dataclass
class Table:
    """The columns of a file. `first` is a block that shows what they hold, and `rest` is unread."""

    labels: list[str] | None
    width: int
    first: Block
    rest: Iterator[Block]
    place: Callable[[int], str]  # Says where a row is, for a message.
    delimiter: str | None = None  # Only a text has one.
    numeric: Container[int] = ()  # The columns that are typed as numbers.
    textual: Container[int] = ()  # The columns that are declared to hold no scores.
    index: Container[int] = ()  # The columns that the file declares to be an index.
    has_types: bool = False  # Whether a cell is a value of its own type, such as a date.
    header_rows: int = 0  # How many rows of a text or a sheet were taken for labels.
    is_frame: bool = False
    is_edn: bool = False
    from_clojush: bool = False
    names: Sequence[Any] | None = None  # Those that come beside the columns, one per row.
    base: int = 1  # The number of the first row and column in a message.
    gaps: list[int] = field(default_factory=list)  # Where rows of empty cells were skipped so far.

"""Tables that are held column by column, each with its own type: frames, and Parquet."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from lexprob._files.advice import FileError
from lexprob._files.cells import Numbers
from lexprob._files.labels import clean, joined
from lexprob._files.size import check_shape
from lexprob._files.table import EMPTY, Block, Table
from lexprob._matrix import (
    Array,
    arrow_index,
    arrow_periods,
    arrow_range,
    collected,
    column_values,
    stack,
)
from lexprob._population import label_text


@dataclass
class Columns(Block):
    """Its rows are their positions in the whole table, and `read` gives a whole column."""

    read: Callable[[int], Array] = NotImplemented

    def column(self, c: int) -> Any:
        return self.own_rows(self.read(c))

    def own_rows(self, column: Array) -> Array:
        """Return the part of a whole column that this block has."""
        return column if isinstance(self.rows, range) else column[self.rows]

    def in_bulk(self, columns: list[int], numbers: Numbers) -> Array | None:
        if any(self.read(c).dtype.kind not in "biuf" for c in columns):
            return None
        matrix = stack(map(self.column, columns), (len(self.rows), len(columns)))
        return None if matrix.dtype == object else matrix


def is_frame(source: Any) -> bool:
    """Return whether this is a frame or a table of pandas, Polars or Arrow."""
    return hasattr(type(source), "columns")


def read_frame(frame: Any) -> Table:
    """Return the table of a frame. The levels of its index follow the other columns."""
    frame, names, periods = collected(frame), None, set[str]()
    if hasattr(frame, "iloc"):
        labels, columns, index = _of_pandas(frame)
    elif hasattr(frame, "column_names"):
        # A record batch cannot spread its structs over columns, as a table does.
        frame = frame.flatten() if hasattr(frame, "flatten") else frame
        labels, columns = frame.column_names, frame.columns
        index = {c for c, label in enumerate(labels) if label in arrow_index(frame.schema)}
        names, periods = arrow_range(frame.schema, len(frame)), arrow_periods(frame.schema)
    else:
        columns, index = list(_fields_of_polars(frame)), set()
        labels = [column.name for column in columns]
    if not (len(frame) and len(labels)):
        raise FileError(EMPTY)
    check_shape(len(frame), len(labels))
    values, rows = list(map(column_values, columns)), range(len(frame))
    block = Columns(rows, rows, read=values.__getitem__)
    table = Table(list(map(clean, labels)), len(labels), block, iter(()), "row {}".format, base=0)
    table.textual = {c for c, label in enumerate(labels) if label in periods}
    table.numeric = {c for c, each in enumerate(values) if each.dtype.kind in "biuf"}
    table.numeric -= table.textual
    table.index, table.names = index, names
    table.has_types = table.is_frame = True
    return table


def pandas_dtypes(frame: Any) -> dict[str, Any]:
    """Return the dtype of each column and index level of a pandas frame, by its label as read."""
    if not hasattr(frame, "iloc"):
        return {}
    labels, columns, _ = _of_pandas(frame)
    return {clean(label): column.dtype for label, column in zip(labels, columns, strict=True)}


def _of_pandas(frame: Any) -> tuple[list[str], list[Any], set[int]]:
    labels, columns = list(map(_label, frame.columns)), [column for _, column in frame.items()]
    width, index = len(labels), frame.index
    is_default = index.names == [None] and index.tolist() == list(range(len(index)))
    for level, name in enumerate(() if is_default else index.names):
        if name is None or _label(name) not in labels:
            labels.append("" if name is None else _label(name))
            columns.append(index.get_level_values(level).to_series())
    return labels, columns, set(range(width, len(labels)))


def _fields_of_polars(frame: Any) -> Iterator[Any]:
    """Yield the columns, and for a struct its fields, labelled as in Arrow: "errors.a"."""
    for column in frame.get_columns():
        if str(column.dtype).startswith("Struct"):
            fields = column.struct.unnest().get_columns()
            yield from (field.alias(f"{column.name}.{field.name}") for field in fields)
        else:
            yield column


def _label(label: Any) -> str:
    return joined(list(map(label_text, label))) if isinstance(label, tuple) else label_text(label)

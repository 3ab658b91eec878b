"""Parquet, by pyarrow. Only the columns that are needed are read, one at a time on each core."""

import contextlib
from collections import Counter
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import IO, Any, NamedTuple

import numpy as np

from lexprob._extras import import_extra
from lexprob._files.advice import FileError
from lexprob._files.cells import Numbers
from lexprob._files.formats.columnar import Columns
from lexprob._files.labels import clean
from lexprob._files.size import check_limit, check_shape
from lexprob._files.table import EMPTY, Table
from lexprob._machine import usable_cores
from lexprob._matrix import (
    Array,
    arrow_index,
    arrow_periods,
    arrow_range,
    column_values,
    common_type,
    convert,
    stack,
)

MAGIC = b"PAR1\x15"
_NUMBERS = ("int", "uint", "bool", "halffloat", "float", "double")


@contextlib.contextmanager
def _arrow() -> Iterator[None]:
    arrow = import_extra("pyarrow", "parquet", "A Parquet file")
    try:
        yield
    except FileError:
        raise
    except (arrow.ArrowException, OSError, LookupError, ValueError) as error:
        raise FileError(f"this Parquet file is damaged or cut short ({error})") from None


class _Field(NamedTuple):
    name: str
    type: str
    namesakes_before: int


def _fields(schema: Any) -> list[_Field]:
    seen, fields = Counter[str](), []
    for part in (part for field in schema for part in field.flatten()):
        fields.append(_Field(part.name, str(part.type), seen[part.name]))
        seen[part.name] += 1
    return fields


def _column(reader: Any, field: _Field) -> Array:
    with _arrow():
        table = reader.read([field.name], use_threads=False).flatten()
        namesakes = table.schema.get_all_field_indices(field.name)
        found = column_values(table.column(namesakes[field.namesakes_before]))
        if len(found) != reader.metadata.num_rows:
            raise ValueError(f"column {field.name!r} has {len(found)} rows")
    return found


@dataclass
class _Columns(Columns):
    """Each thread has one of the `readers`."""

    readers: Any = None
    fields: Any = None

    def _read(self, columns: Iterable[int], thread: int = 0) -> Iterator[Array]:
        return (self.own_rows(_column(self.readers[thread], self.fields[c])) for c in columns)

    def in_bulk(self, columns: list[int], numbers: Numbers) -> Array | None:
        types = {self.fields[c].type for c in columns}
        if not all(each.startswith(_NUMBERS) for each in types):
            return None
        likely = float if "double" in types else np.float32 if "float" in types else np.int64
        matrix, threads = np.empty((len(self.rows), len(columns)), likely, "F"), len(self.readers)

        def fill(first: int) -> bool:
            found = self._read(columns[first::threads], first)
            for place, values in zip(matrix.T[first::threads], found, strict=True):
                if values.dtype != likely and common_type([place[:0], values]) != likely:
                    return False
                place[:] = convert(values, matrix.dtype)
            return True

        with ThreadPoolExecutor(threads) as pool:
            if not all(pool.map(fill, range(threads))):
                matrix = stack(self._read(columns), matrix.shape)
        return None if matrix.dtype == object else matrix


def read_parquet(source: IO[bytes]) -> Table:
    """Return the table of a file, with the fields of a struct as columns of their own."""
    with _arrow():
        import pyarrow
        from pyarrow import parquet

        about = parquet.read_metadata(source)
        rows, leaves = about.num_rows, list(map(about.schema.column, range(about.num_columns)))
        groups = list(map(about.row_group, range(about.num_row_groups)))
        lists = [c for c, leaf in enumerate(leaves) if leaf.max_repetition_level]
        items = sum(group.column(c).num_values for group in groups for c in lists)
        check_shape(rows, len(leaves) + items // max(rows, 1))
        check_limit(sum(group.total_byte_size for group in groups), "memory")
        # As a dictionary, a text that many rows repeat is in memory only once.
        texts = [leaf.path for leaf in leaves if leaf.physical_type == "BYTE_ARRAY"]
        settings = {"metadata": about, "read_dictionary": texts, "pre_buffer": False}
        # Reading through one PythonFile is safe from several threads, but opening it is not.
        file, threads = pyarrow.PythonFile(source, "r"), min(usable_cores(), 4)
        readers = [parquet.ParquetFile(file, **settings) for _ in range(threads)]
        schema = readers[0].schema_arrow
        fields, index, names = _fields(schema), arrow_index(schema), arrow_range(schema, rows)
        periods = arrow_periods(schema)
    if not (rows and fields):
        raise FileError(EMPTY)
    block = _Columns(range(rows), range(1, rows + 1), readers=readers, fields=fields)
    block.read = lambda c: _column(readers[0], fields[c])
    labels = [clean(field.name) for field in fields]
    table = Table(labels, len(labels), block, iter(()), "row {}".format)
    table.textual = {c for c, field in enumerate(fields) if field.name in periods}
    table.numeric = {c for c, field in enumerate(fields) if field.type.startswith(_NUMBERS)}
    table.numeric -= table.textual
    table.index = {c for c, field in enumerate(fields) if field.name in index}
    table.names, table.has_types = names, True
    return table

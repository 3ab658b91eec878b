"""Gather the rows of `summarize` in little memory, and make a pandas frame of them."""

import sys
from collections.abc import Mapping
from types import ModuleType
from typing import Any

from lexprob._batch.rows import Columns, Row

# These keep their dtype even if every cell is missing. Any other such column holds floats.
_TEXTS = ("direction", "rule", "source", "error")
_TRUTHS = ("exact", "precision_reached")


class _Records:
    """A list of dicts that stores each set of labels, and each text, only once."""

    def __init__(self) -> None:
        self._layouts: dict[tuple[str, ...], dict[str, int]] = {}
        self._records: list[tuple[dict[str, int], tuple[Any, ...]]] = []

    def append(self, record: Mapping[str, Any]) -> None:
        labels = tuple(record)
        if labels not in self._layouts:
            self._layouts[labels] = {label: at for at, label in enumerate(labels)}
        values = tuple(sys.intern(x) if type(x) is str else x for x in record.values())
        self._records.append((self._layouts[labels], values))

    def column(self, label: str, count: int) -> list[Any]:
        """Return a value of the first `count` records, with None for those that lack it."""
        records = self._records[:count]
        return [values[at[label]] if label in at else None for at, values in records]


class Table:
    """The rows so far."""

    def __init__(self) -> None:
        self.columns = Columns()
        self.count = 0
        self._keys, self._cells = _Records(), _Records()
        self._dtypes: dict[str, Any] = {}

    def add(self, row: Row, dtypes: Mapping[str, Any]) -> None:
        """Append a row. `dtypes` are those of the pandas frame that it came from, if any."""
        self.columns.admit(row)
        for label in row.keys:
            # A key keeps its dtype only if all its sources agree on that.
            own, known = dtypes.get(label), self._dtypes.setdefault(label, dtypes.get(label))
            if own is None or known is None or own != known:
                self._dtypes[label] = None
        self._keys.append(row.keys)
        self._cells.append(row.cells())
        # This comes last, so that an interrupt leaves no half of a row.
        self.count += 1

    def to_frame(self, pandas: ModuleType) -> Any:
        """Return the frame of all the rows."""
        columns = {}
        for label, heading in self.columns.keys.items():
            values = self._keys.column(label, self.count)
            columns[heading] = _series(pandas, values, self._dtypes.get(label))
        for heading in self.columns.headings:
            values = self._cells.column(heading, self.count)
            if all(value is None for value in values):
                columns[heading] = _missing(pandas, heading, self.count)
            else:
                columns[heading] = _series(pandas, values, None)
        return pandas.DataFrame(columns)


def _series(pandas: ModuleType, values: list[Any], dtype: Any) -> Any:
    """Return a column of this `dtype`, or else of the one that its values have."""
    if any(value is None for value in values):
        # NumPy's integers and bools have no missing value, and pandas would make them floats.
        known = pandas.Series([value for value in values if value is not None], dtype=dtype)
        if known.dtype.kind in "iub":
            dtype = known.convert_dtypes().dtype
    return pandas.Series(values, dtype=dtype)


def _missing(pandas: ModuleType, heading: str, count: int) -> Any:
    """Return a column without any value."""
    if heading in _TEXTS:
        # Which dtype text has depends on the version of pandas.
        return pandas.Series([None] * count, dtype=pandas.Series([""]).dtype)
    return pandas.Series([None] * count, dtype="boolean" if heading in _TRUTHS else float)

"""Frames, tables and records, from any library, with their labels.

The caller chose these rows and columns, so none is dropped. Where a file's would be, there is a
warning.
"""

import datetime
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from lexprob._files import labels as words
from lexprob._files.cells import VERDICTS, Kind, kind_of, verdict_columns
from lexprob._files.roles.evidence import summary_row
from lexprob._files.roles.totals import find_totals
from lexprob._matrix import (
    Array,
    arrow_index,
    arrow_periods,
    arrow_range,
    column_values,
    objects,
    stack,
)
from lexprob._population import Population, label_text
from lexprob._warnings import warn

_TIMES = (np.datetime64, np.timedelta64, datetime.date, datetime.time, datetime.timedelta)
_FOR_TIMES = "drop it, or convert it to numbers"


def from_frame(frame: Any) -> Population:
    """Return the population of a frame. Its cells are yet to be checked."""
    names: list[Any] = []
    if isinstance(frame, list | tuple):
        labels, columns = _from_records(frame)
    elif hasattr(frame, "iloc"):
        labels, names, dtypes = frame.columns.tolist(), frame.index.tolist(), set(frame.dtypes)
        if (
            len(dtypes) == 1
            and isinstance(dtype := dtypes.pop(), np.dtype)
            and dtype.kind in "biuf"
        ):
            return _labelled(frame.to_numpy(), names, labels)
        columns = [column_values(column) for _, column in frame.items()]
    elif hasattr(frame, "column_names"):
        names = list(arrow_range(frame.schema, len(frame)) or ())
        if index := arrow_index(frame.schema):
            names, frame = frame.column(index[-1]).to_pylist(), frame.drop_columns(index)
        labels, columns = frame.column_names, list(map(column_values, frame.columns))
        for label in arrow_periods(frame.schema).intersection(labels):
            raise TypeError(f"scores column {label!r} holds periods; {_FOR_TIMES}")
    else:
        labels = list(frame.dtype.names if isinstance(frame, np.ndarray) else frame.columns)
        columns = [column_values(frame[label]) for label in labels]

    texts = {c: _words(each) for c, each in enumerate(columns) if each.dtype.kind in "OUT"}
    verdicts = verdict_columns(texts.get(c, ()) for c in range(len(columns)))
    for c in verdicts:
        cells = (
            VERDICTS.get(x.strip().lower(), x) if isinstance(x, str) else x for x in columns[c]
        )
        columns[c] = objects(cells)
    for c in (c for c in texts if c not in verdicts and len(columns) > 1):
        all_words = len(texts[c]) == len(frame) and Kind.NUMBER not in map(kind_of, texts[c][:100])
        if texts[c] and (words.is_name_label(str(labels[c])) or (c == 0 and all_words)):
            names, _ = columns.pop(c).tolist(), labels.pop(c)
            break
    for label, column in zip(labels, columns, strict=True):
        if column.dtype == object:
            _check_kind(label, column)
    return _labelled(stack(columns, (len(frame), len(columns))), names, labels)


def _check_kind(label: Any, column: Array) -> None:
    """Refuse a column of times or of whole vectors, by its first cell that is no float."""
    cell = next((cell for cell in column if not isinstance(cell, float)), None)
    fact = f"scores column {label!r} holds {cell!r:.60}, not a real number"
    if isinstance(cell, _TIMES):
        raise TypeError(f"{fact}; {_FOR_TIMES}")
    if isinstance(cell, list | tuple | np.ndarray | dict):
        raise ValueError(f"{fact}; lexprob.read_populations takes a frame with such a column")


def _from_records(records: Any) -> tuple[list[Any], list[Array]]:
    labels = list(records[0])
    for i, record in enumerate(records):
        if not isinstance(record, Mapping):
            raise ValueError(f"scores row {i} is {record!r}, but row 0 is a dict")
        for key in record.keys() ^ records[0].keys():
            raise ValueError(f"scores row {i} and row 0 differ in the key {key!r}")
    return labels, [objects(record[label] for record in records) for label in labels]


def _words(column: Array) -> list[str]:
    return [cell for cell in column.tolist() if isinstance(cell, str)]


def _labelled(matrix: Array, names: list[Any], labels: list[Any]) -> Population:
    return Population(matrix, list(map(label_text, names)), list(map(label_text, labels)))


def warn_of_doubts(population: Population) -> None:
    """Warn, at the caller's line, of each column or row that a file would not have kept."""
    for doubt in _doubts(population.scores, population.names, population.criteria):
        warn(f"{doubt}; if so, drop it from scores")


def _doubts(scores: Array, names: list[str], labels: list[str]) -> Iterator[str]:
    for label in labels:
        if any(p.fullmatch(label) for p in (words.NAMES, words.AUTOMATIC_INDEX, words.GENERATION)):
            yield f"column {label!r} is taken as a criterion, but seems to be an index"
    if scores.size:
        # Simulations make many small calls, so the search needs a hint from the labels.
        hinted = any(map(words.AGGREGATE.search, labels)) or words.find_series(labels)
        for total in find_totals(labels, [scores]) if hinted else ():
            fact = f"column {labels[total.column]!r} is taken as a criterion"
            yield f"{fact}, but seems the {total.kind} of others"
        marked = words.summary_labels(names, [])
        others = np.isin(np.arange(len(scores)), list(marked), invert=True)
        for i, label in marked.items() if others.sum() > 1 else ():
            if what := summary_row(label, scores[i], scores, others, labels):
                yield f"row {label!r} is taken as an individual, but seems to hold the {what}"

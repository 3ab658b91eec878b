"""Make a table of lists or of records, as JSON and EDN hold them."""

import itertools
from collections.abc import Iterable, Iterator
from typing import Any

from lexprob._files.advice import FileError, Remedy
from lexprob._files.formats.first_row import FirstRow
from lexprob._files.formats.sample import Sample
from lexprob._files.labels import clean, joined
from lexprob._files.options import Options
from lexprob._files.quoting import quote
from lexprob._files.size import check_limit
from lexprob._files.table import EMPTY, Block, Table, batches, text_of

# A row's line, a text of about its size, and its list or record.
Item = tuple[int, str, Any]


def as_rows() -> Remedy:
    """Return the remedy for JSON that holds no table."""
    return Remedy("give a list of lists or of records, as pandas' to_json(orient='records') writes")


def tabulate(
    items: Iterator[Item], labels: list[str] | None, options: Options, notes: list[str]
) -> Table:
    """Return the table of some rows. Records bring their own labels, and a first list may."""
    if not (head := next(batches(items, 100), [])):
        raise FileError(EMPTY)
    records = [row for *_, row in head if isinstance(row, dict) and isinstance(head[0][2], dict)]
    nested = any(dict in map(type, record.values()) for record in records)
    keys, lines = list(dict.fromkeys(itertools.chain(*map(_flatten, records)))), list[int]()

    kind: Any = dict if keys else list

    def place(row: int) -> str:
        return f"line {lines[row - 1]}, row {row}"

    def rows(items: Iterable[Item], width: int) -> Iterator[Item]:
        for number, (line, text, row) in enumerate(items, 1):
            lines.append(line)
            if not row or not isinstance(row, kind):
                shape = "a record" if keys else "a list of scores"
                raise FileError(f"{place(number)}: {quote(text_of(row))} is not {shape}", as_rows())
            if keys and list(row := _flatten(row) if nested else row) != keys:
                for key in sorted(row.keys() - keys):
                    raise FileError(
                        f"{place(number)}: the key {quote(key)} is not in the rows above"
                    )
                row = {key: row.get(key) for key in keys}
            if len(row) != (width := width or len(row)):
                fault = f"the row has {len(row)} cells, but there are {width} columns"
                raise FileError(f"{place(number)}, column {min(len(row), width) + 1}: {fault}")
            yield number, text, list(row.values()) if keys else row

    found = batches(rows(itertools.chain(head, items), len((labels := keys or labels) or ())))
    blocks = (Block([row for *_, row in batch], [n for n, *_ in batch]) for batch in found)
    check_limit(width := len((first := next(blocks)).rows[0]), "columns")
    if labels is None and (count := _header_rows(first, lines, options, notes)):
        levels = (map(text_of, row) for row in first.rows[:count])
        labels = list(map(joined, zip(*levels, strict=True)))
        first = first.take(range(count, len(first.rows)))
    if not first.rows:
        raise FileError(f"there are no rows of scores below {place(1)}")
    return Table(labels and list(map(clean, labels)), width, first, blocks, place)


def _header_rows(first: Block, lines: list[int], options: Options, notes: list[str]) -> int:
    """Return how many of the first lists hold labels. A list of numbers alone is taken as such."""
    if options.header is not None or str not in map(type, first.rows[0]):
        return int(options.header_rows or bool(options.header))
    texts = [list(map(text_of, row)) for row in first.rows[:100]]
    sample = Sample.of([(x, ", ".join(row), row) for x, row in zip(lines, texts, strict=False)])
    return int(sample.has_only_words(sample.rows[0]) or FirstRow(sample, 0).is_header(notes))


def _flatten(row: dict[str, Any]) -> dict[str, Any]:
    """Turn the record {"errors": {"a": 1}} into {"errors.a": 1}."""
    parts = ((key, x.items() if isinstance(x, dict) else [(None, x)]) for key, x in row.items())
    return {key if k is None else f"{key}.{k}": cell for key, part in parts for k, cell in part}

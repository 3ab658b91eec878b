"""Write the table of `lexprob summarize`, one row at a time."""

from argparse import Namespace
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from lexprob._batch.rows import Columns, Row
from lexprob._cli.parsing.inputs import Input
from lexprob._cli.streams import say
from lexprob._cli.writing.figures import figure_cells
from lexprob._cli.writing.output import Output
from lexprob._cli.writing.report import Result
from lexprob._cli.writing.stored import Failure, json_end, json_members, json_start, storable
from lexprob._cli.writing.text import csv_cell, csv_text, separator, verdict_text
from lexprob._results.text import printable

# A table for people leaves these figures out, to make room for the keys.
_SIZES = ("individuals", "distinct_rows")
# Later rows are not known yet, so a figure's column has room for the likes of "~100.00".
_LEAST_WIDTH = 7


class RowReport:
    """A document with a row for each population, including those that failed.

    The header waits for the first population that was read, since only that shows all the keys.
    """

    def __init__(
        self, output: Output, args: Namespace, settings: dict[str, Any], blanks: list[Row]
    ) -> None:
        """`blanks` are rows of an empty population, which show the columns under each rule."""
        self.count = 0
        self._output, self._args, self._settings = output, args, settings
        self._failures: list[Failure] = []
        self._waiting: list[Row] = []
        self._written = 0
        self._has_warned = False
        self._columns = Columns()
        for row in (*(Row(file.keys) for file in args.inputs), *blanks):
            self._columns.admit(row)
        self._text = _TextTable(self._columns, args, blanks)

    @property
    def is_empty(self) -> bool:
        """Whether there is no row."""
        return not (self.count or self._failures)

    def add(self, item: Input, result: Result) -> None:
        """Write one population's row."""
        population = item.population
        self._waiting.append(Row(population.keys, result.summary, result.facts, population.source))
        self._flush()
        self.count += 1

    def add_failure(self, failure: Failure) -> None:
        """Write the row of a population or a file that has no result."""
        self._failures.append(failure)
        self._waiting.append(Row(failure.keys, source=failure.source, error=failure.message))
        if self._written:
            self._flush()

    def close(self, *, interrupted: bool) -> None:
        """End the document."""
        self._flush()
        if self._written and self._args.format == "json":
            self._output.write_lines([json_end(self._failures, interrupted)])

    def _flush(self) -> None:
        rows, self._waiting = self._waiting, []
        # Only JSON can take new columns once it has begun.
        if not self._written or self._args.format == "json":
            for row in rows:
                self._columns.admit(row)
        layouts = {"table": self._text.lines, "json": self._as_json}
        lines = layouts.get(self._args.format, self._as_csv)
        for row in rows:
            self._output.write_lines(lines(self._with_late_keys(row), not self._written))
            self._written += 1

    def _with_late_keys(self, row: Row) -> Row:
        """Return the row, with any key that came too late for a column added to its source."""
        known = self._columns.keys
        late = [f"{label}={value}" for label, value in row.keys.items() if label not in known]
        if not late:
            return row
        source = f"{row.source} [{', '.join(late)}]"
        if not self._has_warned:
            self._has_warned = True
            say(f"Warning: {source}: the first population lacks such a key, so it has no column")
        return replace(row, source=source)

    def _cells(self, row: Row) -> dict[str, Any]:
        keys = {heading: row.keys.get(label) for label, heading in self._columns.keys.items()}
        return keys | dict.fromkeys(self._columns.headings) | row.cells()

    def _as_csv(self, row: Row, is_first: bool) -> Iterator[str]:
        comma, cells = separator(self._args.format), self._cells(row)
        headings = [*self._columns.keys.values(), *self._columns.headings]
        if is_first:
            yield comma.join(map(csv_text, headings))
        yield comma.join(csv_cell(storable(cells[heading])) for heading in headings)

    def _as_json(self, row: Row, is_first: bool) -> Iterator[str]:
        if is_first:
            yield json_start(self._args.command, self._settings, "rows")
        yield f"{' ' if is_first else ','} {{{json_members(self._cells(row))}}}"


class _TextTable:
    """The main columns, for people. A heading takes two lines, which keeps the columns narrow."""

    def __init__(self, columns: Columns, args: Namespace, blanks: list[Row]) -> None:
        self._columns, self._args = columns, args
        self._blanks = [Row(file.keys, source=file.path) for file in args.inputs] + blanks
        self._widths: dict[str, int] = {}
        of_paths = {tuple(file.keys.items()) for file in args.inputs}
        self._do_keys_name_files = len(of_paths) == len(args.inputs)

    def lines(self, row: Row, is_first: bool) -> Iterator[str]:
        """Yield the line of `row`, and before the first one the header."""
        if is_first:
            yield from self._header(row)
        cells = self._cells(row)
        if row.error is not None:
            keys = {heading: cells[heading] for heading in self._columns.keys.values()}
            yield f"{self._line(keys, is_whole=False)}error: {printable(row.error)}"
        else:
            yield self._line(cells)

    def _header(self, first: Row) -> Iterator[str]:
        shown = [self._cells(row) for row in (first, *self._blanks)]
        keys = self._columns.keys.values()
        upper, lower = {}, {}
        for heading in (*keys, *self._columns.headings):
            if not any(heading in cells for cells in shown):
                continue
            words = ("", "", heading) if heading in keys else heading.rpartition("_")
            upper[heading], _, lower[heading] = map(printable, words)
            texts = [upper[heading], lower[heading], *(cells.get(heading, "") for cells in shown)]
            least = 0 if heading in keys or heading == "exact" else _LEAST_WIDTH
            self._widths[heading] = max(least, *map(len, texts))
        if any(upper.values()):
            yield self._line(upper)
        yield self._line(lower)

    def _cells(self, row: Row) -> dict[str, str]:
        keys = self._columns.keys
        cells = {heading: str(row.keys.get(label, "")) for label, heading in keys.items()}
        if row.facts:
            figures = figure_cells(row.summary, row.facts["exact"])
            cells |= {key: cell for key, cell in figures.items() if key not in _SIZES}
            cells["exact"] = verdict_text(row.facts["exact"])
            cells |= {name: row.facts[name] for name in ("direction", "rule")}
        if row.source is not None and not (keys and self._do_keys_name_files):
            cells["source"] = row.source
        return {heading: printable(cell) for heading, cell in cells.items()}

    def _line(self, cells: Mapping[str, str], is_whole: bool = True) -> str:
        headings = self._widths if is_whole else cells
        line = "".join(cells.get(each, "").ljust(self._widths[each]) + "  " for each in headings)
        return line.rstrip() if is_whole else line

"""Write results as a table, CSV or JSON, one population at a time.

docs/command-line.md describes the stored formats. Keys and columns may be added; to remove one or
change its meaning, raise `FORMAT_VERSION`.
"""

import json
import math
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from lexprob._cli.inputs import Case
from lexprob._cli.output import Output
from lexprob._cli.summary import summary_cells
from lexprob._cli.text import csv_text, number_text, printable, version
from lexprob._keywords import DEFAULT_RULE

FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False)
class Result:
    """What a command found for one population.

    Attributes:
        columns: For each field, one value per individual.
        facts: How the answer was reached, which CSV repeats on every line.
        summary: Figures for the population as a whole.
        note: What standard error should say of it.
    """

    columns: dict[str, list[Any]]
    facts: dict[str, Any]
    summary: dict[str, Any]
    note: str = ""


def _storable(value: Any) -> Any:
    """Return `value` with every number that JSON readers would lose or refuse as a string."""
    if isinstance(value, dict):
        return {key: _storable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_storable(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    too_large = isinstance(value, int) and abs(value) > 2**53
    not_finite = isinstance(value, float) and not math.isfinite(value)
    return number_text(value) if too_large or not_finite or isinstance(value, Fraction) else value


def json_members(members: dict[str, Any]) -> str:
    """Return the inside of a JSON object, without its braces."""
    return json.dumps(_storable(members), allow_nan=False)[1:-1]


def heading(command: str) -> dict[str, Any]:
    """Return the members that open every JSON document."""
    return {
        "format": "lexprob",
        "format_version": FORMAT_VERSION,
        "lexprob_version": version(),
        "command": command,
    }


def provenance(case: Case) -> dict[str, Any]:
    """Return the members that say which population was analysed, and under which rule."""
    population = case.population
    return {
        "source": population.source,
        "group": population.group,
        "criteria": population.criteria,
        "rule": DEFAULT_RULE | case.given,
    }


def csv_cell(value: Any) -> str:
    """Return one value as CSV, in full precision."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    return csv_text(value) if isinstance(value, str) else number_text(value)


class Report:
    """A document that grows by one population at a time, and is empty until the first."""

    def __init__(
        self,
        output: Output,
        args: Namespace,
        settings: dict[str, Any],
        table: Callable[[Case, Result, Namespace], Iterator[str]],
    ) -> None:
        self.count = 0
        self._output, self._args, self._settings, self._table = output, args, settings, table
        self._failures: list[dict[str, Any]] = []

    def add(self, case: Case, result: Result) -> None:
        """Write one population's result."""
        lines = {"table": self._as_table, "csv": self._as_csv, "json": self._as_json}
        self._output.write_lines(lines[self._args.format](case, result))
        self.count += 1

    def add_failure(self, source: str, group: str | None, over_limit: bool, message: str) -> None:
        """Record a population that has no result."""
        kind = "limit" if over_limit else "error"
        self._failures.append({"source": source, "group": group, "kind": kind, "message": message})

    def close(self, *, interrupted: bool) -> None:
        """End the document."""
        if self.count and self._args.format == "json":
            complete = not (interrupted or self._failures)
            end = {"failures": self._failures, "interrupted": interrupted, "complete": complete}
            self._output.write_lines([f"], {json_members(end)}}}"])

    def _as_table(self, case: Case, result: Result) -> Iterator[str]:
        if self._args.summary:
            # Later lines are not known yet, so the headings set the widths and the name goes last.
            cells = summary_cells(result.summary, result.facts)
            if not self.count:
                yield "  ".join([*cells, "population"])
            padded = (cell.ljust(len(heading)) for heading, cell in cells.items())
            yield "  ".join([*padded, printable(case.title)])
            return
        if self.count:
            yield ""
        if len(self._args.files) > 1 or case.population.group is not None:
            yield printable(case.title)
        yield from self._table(case, result, self._args)

    def _as_csv(self, case: Case, result: Result) -> Iterator[str]:
        population = case.population
        place = {"source": population.source, "group": population.group}
        if self._args.summary:
            fields = place | result.summary | result.facts
            if not self.count:
                yield ",".join(fields)
            yield ",".join(map(csv_cell, fields.values()))
            return
        columns, shared = _individuals(case, result, csv_text, ""), result.facts | place
        if not self.count:
            yield ",".join([*columns, *shared])
        end = ",".join(map(csv_cell, shared.values()))
        for row in zip(*columns.values(), strict=True):
            yield f"{','.join(row)},{end}"

    def _as_json(self, case: Case, result: Result) -> Iterator[str]:
        if self.count:
            yield ","
        else:
            start = heading(self._args.command) | {"settings": self._settings}
            yield f'{{{json_members(start)}, "populations": ['
        members = json_members(provenance(case) | result.facts | {"summary": result.summary})
        if self._args.summary:
            yield f"{{{members}}}"
            return
        yield f'{{{members}, "individuals": ['
        columns = _individuals(case, result, json.JSONEncoder().encode, "null")
        line = "  {" + ", ".join(f'"{key}": %s' for key in columns) + "}"
        last = len(case.population.names) - 1
        for i, row in enumerate(zip(*columns.values(), strict=True)):
            yield line % row + ("," if i < last else "")
        yield "]}"


def _individuals(
    case: Case, result: Result, quoted: Callable[[str], str], missing: str
) -> dict[str, Iterator[str]]:
    """Return each field's cells. There may be millions, so the type is told once per field."""

    def cells(values: Sequence[Any]) -> Iterator[str]:
        first = values[0] if values else None
        if first is None or isinstance(first, bool):
            return map({True: "true", False: "false", None: missing}.__getitem__, values)
        return map(quoted if isinstance(first, str) else str, values)

    names = case.population.names
    fields: dict[str, Any] = {"individual": names, **result.columns, "index": range(len(names))}
    return {key: cells(values) for key, values in fields.items()}

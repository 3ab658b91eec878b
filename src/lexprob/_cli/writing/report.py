"""Write results as a table, CSV, TSV or JSON, one population at a time."""

import itertools
import json
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexprob import Estimate
from lexprob._batch.rows import key_headings
from lexprob._cli.parsing.inputs import Input
from lexprob._cli.writing.figures import summary_cells
from lexprob._cli.writing.output import Output
from lexprob._cli.writing.stored import Failure, json_end, json_members, json_start, storable
from lexprob._cli.writing.text import csv_cell, csv_text, separator
from lexprob._keywords import DEFAULT_RULE
from lexprob._messages import Message, Phrase
from lexprob._results import tables
from lexprob._results.quantities import INDIVIDUALS, Axis
from lexprob._results.subject import direction, variant
from lexprob._results.text import printable

# On a terminal, a table longer than the first number is cut to the second.
_LONG, _SHORT = 40, 20
_CELLS_AT_ONCE = 4096


@dataclass(frozen=True, eq=False)
class Result:
    """What a command found for one population.

    Attributes:
        labels: The name for each index in `places`.
        places: The index of what each line is about, and for a pair also the other's.
        columns: For each field, one value per line.
        facts: How the answer was reached, which CSV repeats on every line.
        summary: Figures for the population as a whole.
        epsilons: What each criterion's epsilon came to, or None if that is no one number.
        note: What standard error should say of it. It may be a `Message`.
        estimate: What all this was taken from, where there is one.
        remedies: What would help, if a limit left something open.
        warnings: What the library warned of.
        proofs: A line for each, where they were asked for.
        unproved: How many verdicts a limit then left without one.
    """

    labels: Sequence[str]
    places: tables.Places
    columns: Mapping[str, Any]
    facts: dict[str, Any]
    summary: dict[str, Any]
    epsilons: NDArray[np.float64] | None
    note: str = ""
    estimate: Estimate | None = None
    remedies: tuple[Phrase, ...] = ()
    warnings: list[Message] = field(default_factory=list)
    proofs: Sequence[str] = ()
    unproved: int = 0

    @property
    def axis(self) -> Axis:
        """What the lines are about, such as individuals or pairs of them."""
        return INDIVIDUALS if self.estimate is None else tables.axis(self.estimate)


def provenance(item: Input) -> dict[str, Any]:
    """Return the members that say which population was analysed, and under which rule."""
    population = item.population
    return {
        "source": population.source,
        "group": population.group,
        "keys": population.keys,
        "criteria": population.criteria,
        "rule": DEFAULT_RULE | item.given,
    }


def rule_cells(item: Input) -> dict[str, str]:
    """Return the cells by which a table records the direction and the rule."""
    return {"direction": direction(item.rule), "rule": variant(item.rule)}


def shortening(args: Namespace, lines: int) -> tuple[int | None, str]:
    """Return how many of a table's `lines` to show, if not all, and how to see the rest."""
    if args.top is None and lines > _LONG and args.output == "-" and sys.stdout.isatty():
        return _SHORT, "--top all shows them, and -o FILE saves them"
    return args.top, ""


class Report:
    """A document that grows by one population at a time, and is empty until the first."""

    def __init__(
        self,
        output: Output,
        args: Namespace,
        settings: dict[str, Any],
        table: Callable[[Input, Result, Namespace], Iterator[str]],
    ) -> None:
        self.count = 0
        self._output, self._args, self._settings, self._table = output, args, settings, table
        self._failures: list[Failure] = []
        self._widths: list[int] = []
        self._keys: list[str] = []

    def add(self, item: Input, result: Result) -> None:
        """Write one population's result."""
        lines = {"table": self._as_table, "json": self._as_json}.get(
            self._args.format, self._as_csv
        )
        self._output.write_lines(lines(item, result))
        self.count += 1

    def add_failure(self, failure: Failure) -> None:
        """Record a population that has no result."""
        self._failures.append(failure)

    @property
    def is_empty(self) -> bool:
        """Whether nothing has been written."""
        return not self.count

    def close(self, *, interrupted: bool) -> None:
        """End the document."""
        if self.count and self._args.format == "json":
            self._output.write_lines([json_end(self._failures, interrupted)])

    def _as_table(self, item: Input, result: Result) -> Iterator[str]:
        if self._args.summary:
            # Later lines are not known yet, so the first sets the widths and the name goes last.
            cells = summary_cells(result.summary, result.estimate) | rule_cells(item)
            cells["population"] = printable(item.title)
            if not self.count:
                self._widths = [max(len(heading), len(cell)) for heading, cell in cells.items()]
                yield "  ".join(map(str.ljust, cells, self._widths)).rstrip()
            yield "  ".join(map(str.ljust, cells.values(), self._widths)).rstrip()
            return
        if self.count:
            yield ""
        if len(self._args.inputs) > 1 or item.population.group is not None:
            yield printable(item.title)
        yield from self._table(item, result, self._args)

    def _as_csv(self, item: Input, result: Result) -> Iterator[str]:
        population, comma = item.population, separator(self._args.format)
        place = {"source": population.source, "group": population.group}
        if self._args.summary:
            columns, shared = {}, place | result.summary | result.facts | rule_cells(item)
        else:
            columns = _cells(result, csv_text, "")
            shared = result.facts | place | rule_cells(item)
        if not self.count:
            # The first population sets the columns. Any further key shows in `source` or `group`.
            of_paths = (label for file in self._args.inputs for label in file.keys)
            self._keys = list(dict.fromkeys([*of_paths, *population.keys]))
            headings = key_headings(self._keys, [*columns, *shared]).values()
            yield comma.join([*columns, *shared, *map(csv_text, headings)])
        keys = map(storable, map(population.keys.get, self._keys))
        end = comma.join(map(csv_cell, [*shared.values(), *keys]))
        for row in zip(*columns.values(), strict=True) if columns else [()]:
            yield comma.join([*row, end])

    def _as_json(self, item: Input, result: Result) -> Iterator[str]:
        if self.count:
            yield ","
        else:
            yield json_start(self._args.command, self._settings, "populations")
        figures = {"epsilons": result.epsilons, "summary": result.summary}
        members = json_members(provenance(item) | result.facts | figures)
        if self._args.summary:
            yield f"{{{members}}}"
            return
        yield f'{{{members}, "{result.axis.name}": ['
        columns = _cells(result, json.JSONEncoder().encode, "null")
        line = "  {" + ", ".join(f'"{key}": %s' for key in columns) + "}"
        last = len(result.places[0]) - 1
        for i, row in enumerate(zip(*columns.values(), strict=True)):
            yield line % row + ("," if i < last else "")
        yield "]}"


def _cells(result: Result, quoted: Callable[[str], str], missing: str) -> dict[str, Iterator[str]]:
    """Return each field's cells. There may be millions, so the type is told once per field."""

    def plain(array: Any) -> Iterable[Any]:
        starts = range(0, len(array), _CELLS_AT_ONCE)
        return itertools.chain.from_iterable(array[k : k + _CELLS_AT_ONCE].tolist() for k in starts)

    def cells(values: Any) -> Iterator[str]:
        if isinstance(values, np.ndarray):
            return map(str, plain(values))
        if values and isinstance(values[0], str):
            return map(quoted, values)
        return map({True: "true", False: "false", None: missing}.__getitem__, values)

    # An axis whose labels are numbers has no column of indices.
    as_label = quoted if result.axis.index_columns else str
    label = list(map(as_label, result.labels)).__getitem__
    labelled = zip(result.axis.label_columns, result.places, strict=True)
    numbered = zip(result.axis.index_columns, result.places, strict=False)
    first = {key: map(label, plain(at)) for key, at in labelled}
    rest = {**result.columns, **dict(numbered)}
    return first | {key: cells(values) for key, values in rest.items()}

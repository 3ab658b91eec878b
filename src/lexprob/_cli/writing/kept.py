"""The file of `filter --keep`: the scores of those who may be selectable."""

import os
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from lexprob._cli.parsing.inputs import Input
from lexprob._cli.writing.output import Output
from lexprob._cli.writing.text import csv_text
from lexprob._files.advice import Remedy
from lexprob._files.keys import File
from lexprob._files.read import read
from lexprob._files.references import reference, references
from lexprob._results.text import number_text


class Kept:
    """A table that grows by one population at a time."""

    def __init__(self, output: Output, comma: str, args: Namespace) -> None:
        self._output = output
        self._comma = comma
        self._args = args
        self._header: list[str] = []
        self._keys = range(0)
        self._criteria = range(0)
        self._shapes: list[tuple[int, int]] = []

    def add(self, item: Input, verdicts: list[bool | None]) -> None:
        """Write the rows of those not proved unselectable."""
        population = item.population
        # The keys of the path are the same throughout, since there is only one file.
        of_path = self._args.inputs[0].keys
        keys = {label: value for label, value in population.keys.items() if label not in of_path}
        # Only a Clojush log gives a direction. With this label it stays one, and keeps its names.
        header = ["individual" if population.maximize is None else "location", *keys]
        header += [*population.criteria, *self._tie_break_label()]
        if not self._header:
            self._header = header
            self._keys = range(1, 1 + len(keys))
            self._criteria = range(self._keys.stop, self._keys.stop + len(population.criteria))
            self._output.write_lines([self._comma.join(map(csv_text, header))])
        elif header != self._header:
            raise ValueError(f"--keep: {item.title} has other criteria than the rest")
        kept = [i for i, verdict in enumerate(verdicts) if verdict is not False]
        self._shapes.append((len(kept), len(population.criteria)))
        self._output.write_lines(self._rows(item, kept, [csv_text(str(x)) for x in keys.values()]))

    def _tie_break_label(self) -> list[str]:
        if (tie_break := self._args.tie_break) is None:
            return []
        return [tie_break if isinstance(tie_break, str) else "tie_break"]

    def _rows(self, item: Input, kept: list[int], keys: list[str]) -> Iterator[str]:
        population = item.population
        text = number_text if population.scores.dtype.kind in "Ob" else str
        for i in kept:
            cells = [csv_text(population.names[i]), *keys]
            cells += map(text, population.scores[i].tolist())
            if self._args.tie_break is not None:
                cells.append(number_text(item.rule["tie_break"][i]))
            yield self._comma.join(cells)

    def advice(self) -> str | None:
        """Return what it takes to read the finished file as the same populations, if anything.

        Fewer rows can make a criterion look like a total, and the flags that were given are gone.
        """
        columns = {"columns": references(self._criteria, self._header)}
        keys = ",".join(reference(c, self._header) for c in self._keys)
        groups = {"group_by": keys} if keys else {}
        everything = columns | groups | {"names": 0, "header_rows": 1}
        if self._output.path == "-" or not os.path.isfile(self._output.path):
            return _passing(everything)
        attempts: list[dict[str, Any]] = [{}, groups] if groups else [{}]
        for options in [*attempts, columns | groups, everything]:
            if self._reads_back(options):
                return _passing(options) if options else None
        return f"{_passing(everything)}, and rename any individual that is called like 'Max'"

    def _reads_back(self, options: dict[str, Any]) -> bool:
        # The user passes --tie-break again, as any other part of the rule.
        others = {"nan": "worst", "exclude": self._tie_break_label()}
        try:
            found, warnings, _ = read(File(self._output.path, {}), **others, **options)
        except ValueError:
            return False
        is_doubted = bool(warnings) and "names" not in options
        return not is_doubted and [each.scores.shape for each in found] == self._shapes


def _passing(options: dict[str, Any]) -> str:
    return f"To read it as these scores, pass {Remedy('', **options).flags}"

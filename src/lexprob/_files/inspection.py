"""All that is known of how a file is read, also if it is refused."""

import os
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from lexprob._files.advice import FileError
from lexprob._files.formats.decoding import marked_encoding
from lexprob._files.formats.detect import is_text, read_table
from lexprob._files.formats.source import Source, open_source
from lexprob._files.keys import File, options_for
from lexprob._files.options import Options
from lexprob._files.reading import Reading
from lexprob._files.roles.draft import Draft
from lexprob._files.roles.layout import Layout, Role
from lexprob._population import Population

_CELLS, _LINES = 3, 6


class Column(NamedTuple):
    """A column of the file. It has no role if the file was refused before it got one."""

    label: str
    first_cells: list[str]
    role: Role | None


@dataclass
class Inspection:
    """How far the reading got. The parts that it did not reach are empty."""

    first_lines: list[str]
    columns: list[Column] = field(default_factory=list)
    drafts: list[Draft] = field(default_factory=list)
    populations: list[Population] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    refusal: FileError | None = None


def inspect(file: File, **given: Any) -> Inspection:
    """Read a file with the options of `read_populations`, and keep a refusal as a finding."""
    reading = Reading(Options(options_for(file, given)))
    with open_source(file.path) as source:
        found = Inspection(_first_lines(source, reading.options.encoding))
        try:
            table = read_table(source, os.path.basename(file.path), reading.options, reading.notes)
            found.populations = reading.populations(table, source.share, file.path, file.keys)
        except FileError as error:
            found.refusal = error
        if reading.layout is not None:
            found.columns = _columns(reading.layout)
    found.drafts, found.notes = reading.drafts, list(dict.fromkeys(reading.notes))
    return found


def _first_lines(source: Source, encoding: str | None) -> list[str]:
    if not is_text(source):
        return []
    text: str = source.start.decode(encoding or marked_encoding(source.start) or "utf-8", "replace")
    return text.lstrip("\ufeff").splitlines()[:_LINES]


def _columns(layout: Layout) -> list[Column]:
    rows = layout.sample.take(range(min(_CELLS, len(layout.sample.rows))))
    return [
        Column(label, [cell.strip() for cell in rows.texts(c)], layout.roles.get(c))
        for c, label in enumerate(layout.written)
    ]

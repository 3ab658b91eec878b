"""`lexprob inspect`: how a file is read, and the flags that would change that."""

import itertools
from argparse import Namespace
from collections.abc import Iterator

from lexprob._cli import status
from lexprob._cli.parsing.inputs import direction_text, reading_options, shape_text
from lexprob._cli.spelling import error_text
from lexprob._cli.streams import say
from lexprob._cli.writing.output import Output, check_targets
from lexprob._files.advice import Doubt, FileError, Note
from lexprob._files.inspection import Column, Inspection, inspect
from lexprob._files.quoting import file_title
from lexprob._files.roles.draft import Draft
from lexprob._results.text import abridged, aligned, counted, number_text, printable

# The corner of the matrix has so many individuals and criteria.
_CORNER_ROWS, _CORNER_COLUMNS = 5, 6
# In a table of more columns than this, a long run with one role is shown by its ends.
_MOST_COLUMNS, _RUN_START = 40, 3
_WIDEST_CELL, _WIDEST_LINE = 20, 100


def run(args: Namespace) -> int:
    """Run the command."""
    check_targets(args.inputs, {"-o": args.output})
    code = status.OK
    with Output(args.output) as output:
        for count, file in enumerate(args.inputs):
            try:
                found = inspect(file, **reading_options(args))
            except status.EXPECTED as error:
                say(f"lexprob: error: {error_text(error, args)}")
                code = status.FAILED
                continue
            lines = _report(file_title(file.path), found, args)
            output.write_lines([""] * bool(count) + list(map(printable, lines)))
            if found.refusal is not None:
                say(f"lexprob: error: {file_title(file.path)}: {found.refusal.fact}")
                code = status.FAILED
        output.publish()
    return code


def _report(title: str, found: Inspection, args: Namespace) -> Iterator[str]:
    sections = [
        _heading(title, found, args),
        _columns(found.columns) if found.columns else _first_lines(found.first_lines),
        _corner(found.drafts[0]) if found.drafts else [],
        _notes(found),
    ]
    for count, lines in enumerate(filter(None, map(list, sections))):
        yield from [""] * bool(count)
        yield from lines


def _heading(title: str, found: Inspection, args: Namespace) -> Iterator[str]:
    if not (populations := found.populations):
        yield f"{title} is refused. This is how far it was read."
        return
    yield f"{title}: {shape_text(populations)}"
    yield direction_text(args.maximize, populations[0].maximize).capitalize()
    for label in populations[0].keys:
        values = list(dict.fromkeys(str(each.keys[label]) for each in populations))
        yield f"Key {label}: {abridged(values)}"


def _short(text: str, most: int = _WIDEST_CELL) -> str:
    return text if len(text) <= most else f"{text[: most - 3]}..."


def _first_lines(lines: list[str]) -> Iterator[str]:
    for number, line in enumerate(lines, 1):
        yield f"line {number}: {_short(line, _WIDEST_LINE)}"


def _columns(columns: list[Column]) -> Iterator[str]:
    rows = []
    for role, members in itertools.groupby(enumerate(columns), lambda each: each[1].role):
        use, reason = ("open", "") if role is None else (role.use.value, role.reason)
        run = list(members)
        shown = [
            [str(c), _short(column.label, 2 * _WIDEST_CELL), _cells(column), use, reason]
            for c, column in (run[:_RUN_START] + run[-1:] if _is_cut(run, columns) else run)
        ]
        if _is_cut(run, columns):
            rest = f"({len(run) - len(shown):,} more)"
            shown.insert(_RUN_START, ["...", rest, "", use, reason])
        rows += shown
    headings = ("index", "label", "first cells", "role", "reason")
    yield from aligned(dict(zip(headings, map(list, zip(*rows, strict=True)), strict=True)))


def _is_cut(run: list[tuple[int, Column]], columns: list[Column]) -> bool:
    return len(columns) > _MOST_COLUMNS and len(run) > 2 * _RUN_START


def _cells(column: Column) -> str:
    return ", ".join(_short(cell, _WIDEST_CELL // 2 + 2) for cell in column.first_cells)


def _corner(draft: Draft) -> Iterator[str]:
    names, criteria = draft.names[:_CORNER_ROWS], draft.criteria[:_CORNER_COLUMNS]
    of_group = "" if draft.group is None else f" of population {draft.group}"
    yield f"The first scores{of_group}:"
    table = {"individual": list(map(_short, names))}
    for c, label in enumerate(criteria):
        heading = printable(_short(label))
        # Labels may repeat, and each needs a column of its own.
        while heading in table:
            heading += " "
        table[heading] = [_short(number_text(score)) for score in draft.scores[: len(names), c]]
    yield from aligned(table)
    more_rows, more_columns = len(draft.names) - len(names), len(draft.criteria) - len(criteria)
    more = [counted(more_rows, "more individual")] if more_rows else []
    more += [counted(more_columns, "more criterion", "more criteria")] if more_columns else []
    if more:
        yield f"({' and '.join(more)})"


def _notes(found: Inspection) -> Iterator[str]:
    for note in (note for note in found.notes if not isinstance(note, Doubt)):
        yield from _with_remedies("", note) if isinstance(note, Note) else [note]
    for doubt in (note for note in found.notes if isinstance(note, Doubt)):
        yield from _with_remedies("Warning: ", doubt)
    if found.refusal is not None:
        yield from _with_remedies("Refused: ", found.refusal)


def _with_remedies(title: str, said: Note | FileError) -> Iterator[str]:
    yield f"{title}{said.fact}."
    for remedy in said.remedies:
        yield f"  - {remedy.words} {remedy.flags}".rstrip()

"""Read the populations in a score file."""

import os
import warnings
from collections.abc import Sequence
from typing import Any

import numpy as np

from lexprob._files.collect import collect
from lexprob._files.faults import Doubt, FileError, file_title, listing
from lexprob._files.formats.detect import read_table
from lexprob._files.formats.source import open_source
from lexprob._files.options import Options
from lexprob._files.roles import rules
from lexprob._files.roles.layout import Draft, Layout
from lexprob._help import with_arguments_of
from lexprob._population import Population


def read_populations(
    path: str | os.PathLike[str],
    *,
    columns: str | Sequence[str | int] | None = None,
    exclude: str | Sequence[str | int] | None = None,
    names: str | int | bool | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    generation: str | int | None = None,
    group_by: str | int | None = None,
    vector_column: str | int | None = None,
    transpose: bool = False,
    long: str | Sequence[str | int] | None = None,
    key: str | None = None,
    nan: str = "raise",
) -> list[Population]:
    """Return the populations in a file, one per generation or group, in the file's order.

    A column is given by its label, or by its index from 0. A likely misreading is a `UserWarning`.

    Args:
        path: A score file, compressed or not, or "-" for standard input.
        columns: The criteria, as a list or as one string with commas. An item is a column, a range
            such as "2-9" or "TC0:TC9" with both ends included, or a pattern such as "TC*".
        exclude: Columns that are no criteria, written in the same way.
        names: The column of names, or False if there is none.
        header: Whether the first row names the columns.
        delimiter: The character between cells, or "tab", or "space" for any run of blanks.
        decimal: The decimal mark, "." or ",".
        encoding: The text encoding, such as "cp1250".
        generation: The one generation or group to read.
        group_by: The column whose values split the rows into populations.
        vector_column: The column whose cells hold whole vectors of scores, such as "[1,0,1]".
        transpose: Whether the file has one row per criterion.
        long: The columns of a long table: the individual, the criterion and the score.
        key: The JSON key (dotted, if nested), .npz member or sheet that holds the scores.
        nan: "raise" makes an empty, NA or NaN cell an error, and "worst" reads it as NaN.
    """
    return _with_warnings(*read(**locals()))


@with_arguments_of(read_populations)
def read_scores(
    path: str | os.PathLike[str],
    *,
    columns: str | Sequence[str | int] | None = None,
    exclude: str | Sequence[str | int] | None = None,
    names: str | int | bool | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    generation: str | int | None = None,
    group_by: str | int | None = None,
    vector_column: str | int | None = None,
    transpose: bool = False,
    long: str | Sequence[str | int] | None = None,
    key: str | None = None,
    nan: str = "raise",
) -> Population:
    """Return the one population in a file, or raise `ValueError` if it has several.

    A column is given by its label, or by its index from 0. A likely misreading is a `UserWarning`.
    """
    found, doubts = read(**locals())
    if len(found) > 1:
        groups = f"{len(found)} populations ({listing([str(p.group) for p in found])})"
        remedy = "pick one with generation= (--generation), or " * (generation is None)
        remedy += "read them all with read_populations"
        raise ValueError(f"{file_title(found[0].source)} holds {groups}; {remedy}")
    return _with_warnings(found, doubts)[0]


def _with_warnings(found: list[Population], doubts: list[str]) -> list[Population]:
    for doubt in doubts:
        warnings.warn(f"{file_title(found[0].source)}: {doubt}", stacklevel=3)
    return found


def read(
    path: str | os.PathLike[str],
    spare: str | None = None,
    own_columns: bool = False,
    **given: Any,
) -> tuple[list[Population], list[str]]:
    """Return the populations, and the doubts among their notes. Nothing is warned of.

    No rule doubts the criterion `spare`. With `own_columns`, the caller and not the user chose
    the `columns`, so errors do not name that option.
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be the name of a file, or '-', not a {type(path).__name__}")
    options = Options({**given, "spare": spare, "own_columns": own_columns})
    name, notes = os.fsdecode(path), list[str]()
    with open_source(name) as source:
        t = Layout(read_table(source, os.path.basename(name), options, notes), options, notes)
        for rule in rules.ON_LABELS:
            rule(t)
        drafts = collect(t, source.share)
        for later_rule in rules.ON_NUMBERS:
            later_rule(t, drafts)
        unused = set(range(t.table.width)) - {t.names, t.group, t.generation, t.case, *t.scores}
        left_out = [t.labels[c] for c in sorted(unused) if t.written[c] or any(t.cells(c))]
        notes = list(dict.fromkeys(notes))
        doubts = [note.sentence for note in notes if isinstance(note, Doubt)]
        notes = list(map(str, notes))
        found = [_finish(t, draft, name, left_out + draft.left_out, notes) for draft in drafts]
        return found, doubts


def _finish(t: Layout, draft: Draft, source: str, out: list[str], notes: list[str]) -> Population:
    scores, direction = draft.scores, False if t.clojush else None
    floats = scores.dtype.kind == "f"
    if t.options.nan == "raise" and (scores.dtype == object or (floats and np.isnan(scores.min()))):
        for i, c in np.argwhere(scores != scores)[:1]:
            remedy = "--nan worst (nan='worst') ranks such cells below all others"
            remedy += ", or pass --header" * (t.may_be_header(t.sample.places[0]) and not i + c)
            if (place := draft.place(i, c)).startswith("sheet"):
                remedy += ", as it does error values and formulas that were never calculated"
            raise FileError(f"{place}: the score is missing; {remedy}")
    names = draft.names if all(draft.names) else [x or str(i) for i, x in enumerate(draft.names)]
    return Population(scores, names, draft.criteria, direction, source, draft.group, out, notes[:])

"""Read the populations in a score file, in the files of a pattern, or in a frame."""

import os
from collections.abc import Sequence
from typing import Any, NamedTuple

from lexprob._files.advice import FileError, Remedy
from lexprob._files.formats.columnar import is_frame, read_frame
from lexprob._files.formats.detect import read_table
from lexprob._files.formats.source import open_source
from lexprob._files.keys import File, find_files, options_for
from lexprob._files.options import Options
from lexprob._files.quoting import file_title, in_file, listing
from lexprob._files.reading import Reading, warning_text
from lexprob._help import with_arguments_of
from lexprob._population import Population
from lexprob._warnings import warn

_FRAME = "the frame"


class Contents(NamedTuple):
    """What was read from one file or frame."""

    populations: list[Population]
    warnings: list[str]
    """The notes of the populations say the same."""
    faults: dict[int, str]
    """With the option `keeps_faulty`, the message on each missing score, by its population."""


def read_populations(
    path: str | os.PathLike[str] | Any,
    *,
    columns: str | Sequence[str | int] | None = None,
    exclude: str | Sequence[str | int] | None = None,
    names: str | int | bool | None = None,
    header: bool | None = None,
    header_rows: int | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    generation: str | int | None = None,
    group_by: str | int | Sequence[str | int] | None = None,
    vector_column: str | int | None = None,
    transpose: bool = False,
    long: str | Sequence[str | int] | None = None,
    key: str | None = None,
    nan: str = "raise",
) -> list[Population]:
    """Return the populations in a file or a frame, one per generation or group, in its order.

    A column is given by its label, or by its index from 0. A likely misreading is a `UserWarning`.

    Args:
        path: A score file, compressed or not, or "-" for standard input. Or a pattern such as
            "runs/{treatment}/seed-{replicate}.csv", which finds the files and gives their `keys`.
            Or a frame of pandas, Polars or Arrow, whose columns get their roles as in a file.
        columns: The criteria, as a list or as one string with commas. An item is a column, a range
            such as "2-9" or "TC0:TC9" with both ends included, or a pattern such as "TC*".
        exclude: Columns that are no criteria, written in the same way.
        names: The column of names, or False if there is none.
        header: Whether the first row names the columns.
        header_rows: How many rows the header has. A column's labels are joined, as "train/error".
        delimiter: The character between cells, or "tab", or "space" for any run of blanks.
        decimal: The decimal mark, "." or ",".
        encoding: The text encoding, such as "cp1250".
        generation: The one generation or group to read.
        group_by: The column, or the columns, whose values split the rows into populations.
        vector_column: The column whose cells hold whole vectors of scores, such as "[1,0,1]".
        transpose: Whether the file has one row per criterion.
        long: The columns of a long table: the individual, the criterion and the score.
        key: The JSON key (dotted, if nested), .npz member or sheet that holds the scores.
        nan: "raise" makes an empty, NA or NaN cell an error, and "worst" reads it as NaN.
    """
    return _with_warnings(*_read_all(**locals()))


@with_arguments_of(read_populations)
def read_scores(
    path: str | os.PathLike[str] | Any,
    *,
    columns: str | Sequence[str | int] | None = None,
    exclude: str | Sequence[str | int] | None = None,
    names: str | int | bool | None = None,
    header: bool | None = None,
    header_rows: int | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    generation: str | int | None = None,
    group_by: str | int | Sequence[str | int] | None = None,
    vector_column: str | int | None = None,
    transpose: bool = False,
    long: str | Sequence[str | int] | None = None,
    key: str | None = None,
    nan: str = "raise",
) -> Population:
    """Return the one population in a file, or raise `ValueError` if it has several.

    A column is given by its label, or by its index from 0. A likely misreading is a `UserWarning`.
    """
    found, warnings = _read_all(**locals())
    if len(found) > 1:
        raise ValueError(_too_many(path, found, generation is not None))
    return _with_warnings(found, warnings)[0]


def _too_many(path: Any, found: list[Population], is_picked: bool) -> str:
    title = _FRAME if is_frame(path) else file_title(os.fsdecode(path))
    has_several_files = found[0].source != found[-1].source
    names = [each.source if has_several_files else str(each.group) for each in found]
    remedies = [Remedy("read them all with read_populations")]
    if not is_picked and not has_several_files:
        remedies.append(Remedy("or pick one with", generation=...))
    return str(FileError(f"{title} holds {len(found)} populations ({listing(names)})", *remedies))


def _with_warnings(found: list[Population], warnings: list[str]) -> list[Population]:
    for warning in warnings:
        warn(warning)
    return found


def _read_all(path: Any, **given: Any) -> tuple[list[Population], list[str]]:
    """Return the populations, and what to warn of."""
    if is_frame(path):
        contents = read_in_memory(path, **given)
        return contents.populations, contents.warnings
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be a file's name, '-' or a frame, not a {type(path).__name__}")
    found, warnings = list[Population](), list[str]()
    for file in find_files(os.fsdecode(path), given["generation"]):
        contents = read(file, **given)
        found += contents.populations
        warnings += contents.warnings
    return found, warnings


def read(file: File, **given: Any) -> Contents:
    """Read one file, with the options of `read_populations`."""
    reading = Reading(Options(options_for(file, given)))
    with open_source(file.path, can_inspect=True) as source:
        table = read_table(source, os.path.basename(file.path), reading.options, reading.notes)
        found = reading.populations(table, source.share, file.path, file.keys)
    title = file_title(file.path)
    warnings = [warning_text(doubt, file.path, title) for doubt in reading.doubts]
    faults = {at: in_file(file.path, str(fault)) for at, fault in reading.faults.items()}
    return Contents(found, warnings, faults)


def read_in_memory(frame: Any, **given: Any) -> Contents:
    """Read one frame, with the options of `read_populations`."""
    reading = Reading(Options(given))
    try:
        found = reading.populations(read_frame(frame), lambda: 1, "", {})
    except FileError as error:
        raise ValueError(f"{_FRAME}: {error}") from None
    warnings = [warning_text(doubt, "", _FRAME) for doubt in reading.doubts]
    faults = {at: f"{_FRAME}: {fault}" for at, fault in reading.faults.items()}
    return Contents(found, warnings, faults)

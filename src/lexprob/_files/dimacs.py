"""Read a formula in DIMACS CNF."""

import io
import itertools
import os
import re
from collections.abc import Iterator

from lexprob._files.advice import FileError
from lexprob._files.formats.decoding import marked_encoding, split_lines
from lexprob._files.formats.source import open_source
from lexprob._files.size import forecast

_HEADER = re.compile(r"p\s+cnf\s+([0-9]{1,18})\s+([0-9]{1,18})", re.IGNORECASE)
_LITERAL = re.compile(r"0|[-+]?[1-9][0-9]{0,17}")


def read_dimacs(path: str | os.PathLike[str]) -> list[list[int]]:
    """Return the clauses of a file, which may be compressed; "-" is standard input.

    The counts in the header are checked, since a formula that was cut short is easier to
    satisfy. A malformed file is a ValueError that names the line.
    """
    with open_source(os.fsdecode(path)) as source:
        # Only comments may hold more than ASCII, so their code page does not matter.
        encoding = marked_encoding(source.start) or "utf-8"
        text = io.TextIOWrapper(io.BufferedReader(source), encoding, errors="replace")
        pieces = forecast(iter(lambda: text.read(2**20), ""), source.share, r"^[ \t]*[cC].*")
        return _parse(split_lines(pieces))


def _parse(lines: Iterator[tuple[int, str]]) -> list[list[int]]:
    # A byte-order mark may start the file, and DOS ends it with Ctrl-Z.
    stripped = ((number, line.strip("\ufeff\x1a").strip()) for number, line in lines)
    content = ((number, line) for number, line in stripped if line and line[0] not in "cC")
    top, line = next(content, (1, ""))
    if not (header := _HEADER.fullmatch(line)):
        found = repr(line[:40]) if line else "the end of the file"
        raise FileError(f"line {top}: expected the header 'p cnf VARIABLES CLAUSES', found {found}")
    variables, promised, last = int(header[1]), int(header[2]), top
    clauses, clause = list[list[int]](), list[int]()
    for last, line in itertools.takewhile(lambda each: each[1] != "%", content):
        for word in line.split():
            if not _LITERAL.fullmatch(word):
                raise FileError(f"line {last}: expected a literal such as -3, found {word[:40]!r}")
            if len(clauses) == promised:
                raise FileError(f"line {last}: more clauses than the {promised} in the header")
            if abs(literal := int(word)) > variables:
                raise FileError(
                    f"line {last}: literal {literal}, but the header ends at {variables}"
                )
            if literal:
                clause.append(literal)
            else:
                clauses.append(clause)
                clause = []
    # SATLIB closes its files with a line "%" and a line "0", which is not an empty clause.
    for number, line in (each for each in content if each[1] != "0"):
        raise FileError(f"line {number}: found {line[:40]!r} after the closing '%'")
    if clause:
        # The last 0 may be left out, as long as this clause completes the count.
        clauses.append(clause)
    if len(clauses) < promised:
        fault = f"the header promises {promised} clauses, but the file holds {len(clauses)}"
        raise FileError(f"line {top}: {fault}")
    return clauses

"""Records in EDN: Clojush's log, or a population as Clojure prints it.

They are mostly programs, which a general parser builds and this one skips.
"""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace

from lexprob._files.advice import FileError, Remedy
from lexprob._files.formats.records import Item, tabulate
from lexprob._files.options import Options
from lexprob._files.quoting import quote
from lexprob._files.table import Table

COMMENTS = r"^[ \t]*;.*"
# The text of a population is held while it is read, beside the scores.
BYTES_PER_NUMBER = 8

_GAP = r"(?:[\s,]|;.*)*+"
# A record has a tag such as #my.app.individual, and a map may have one such as #:my.app.
_TAG = r"#(?!#)[\w./:-]*+"
LOG = re.compile(rf"{_GAP}#clojush/(?:run|individual)\s*\{{")
RECORDS = re.compile(rf"{_GAP}(?:[\[(]{_GAP})*+(?:{_TAG}\s*)?\{{{_GAP}:")

_STRING, _BRACKET = r'"(?:[^"\\]++|\\.)*+"', r"\[\](){}"
# A token is a bracket, a string, a character such as \{, or an atom. A tag before it is skipped.
_TOKEN = re.compile(rf'(?:[\s,]|;.*|{_TAG})*+([{_BRACKET}]|{_STRING}|\\.\w*|[^\s,;"{_BRACKET}]+)')
_TO_BRACKET = re.compile(rf'(?:[^{_BRACKET};"\\]++|{_STRING}|\\.|;.*)*+([{_BRACKET}])')
_END = re.compile(rf"{_GAP}\Z")
_DEPTH = dict.fromkeys("[({", 1) | dict.fromkeys("])}", -1)


def read_log(lines: Iterator[tuple[int, str]], options: Options, notes: list[str]) -> Table:
    """Return the individuals of a log, which has a line for the run and then one for each."""
    return replace(tabulate(_logged(lines), None, options, notes), is_edn=True, from_clojush=True)


def read_records(text: str, options: Options, notes: list[str]) -> Table:
    """Return the records of a text, which may stand in vectors or lists, on any lines."""
    return replace(tabulate(_records(text), None, options, notes), is_edn=True)


def _logged(lines: Iterator[tuple[int, str]]) -> Iterator[Item]:
    size, counter = 0, itertools.count()
    for number, line in lines:
        if (line := line.strip()).startswith("#clojush/run"):
            if next(counter):
                fact = f"line {number}: a second run starts here"
                raise FileError(fact, Remedy("give each its own file"))
            found = re.search(r"[{\s]:population-size (\d{1,9})\b", line)
            size, counter = int(found[1]) if found else 0, itertools.count()
        elif line and not line.startswith(";"):
            record, end = _record(line, 0, number)
            if not _END.match(line, end):
                raise _no_map(line, 0, number)
            # A run may be told not to log these two, which the order of the lines still gives.
            generation, at = divmod(next(counter), size or 2**63)
            yield number, line, {"generation": generation, "location": at, **record}


def _records(text: str) -> Iterator[Item]:
    at, counted_to, line, depth = 0, 0, 1, 0
    while token := _TOKEN.match(text, at):
        start = token.start(1)
        line, counted_to = line + text.count("\n", counted_to, start), start
        if token[1] in ("[", "(") or (depth and token[1] in ("]", ")")):
            at, depth = token.end(), depth + _DEPTH[token[1]]
        else:
            record, at = _record(text, start, line)
            yield line, text[start:at], record
    if depth or not _END.match(text, at):
        last = line + text.count("\n", counted_to, at)
        raise FileError(f"line {last}: the records do not end as they should; is it cut short?")


def _record(text: str, at: int, line: int) -> tuple[dict[str, str], int]:
    """Return the keys of the map at a place, with the text of each value, and where it ends."""
    items, depth, start, end = list[str](), 0, at, at
    while token := (_TO_BRACKET if depth > 1 else _TOKEN).match(text, end):
        if depth <= 1:
            start = token.start(1)
        end = token.end()
        depth += _DEPTH.get(token[1], 0)
        if depth <= 0:
            break
        if depth == 1:
            items.append(text[start:end])
    keys, values = items[1::2], items[2::2]
    found = {key.lstrip(":"): value.strip('"') for key, value in zip(keys, values, strict=False)}
    if depth or items[:1] != ["{"] or len(items) != 1 + 2 * len(found):
        raise _no_map(text, at, line)
    return found, end


def _no_map(text: str, at: int, line: int) -> FileError:
    start = quote(text[at : at + 100])
    return FileError(f"line {line}: {start} is no whole EDN map; is the file cut short?")

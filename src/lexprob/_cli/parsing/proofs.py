"""Read a file of proofs, one to a line. It is not trusted."""

import codecs
import io
import json
from collections.abc import Iterator
from typing import Any

from lexprob._files.advice import FileError
from lexprob._files.formats.source import open_source

# Parsing JSON can take twenty times its size in memory.
_LONGEST_LINE = 200_000_000


def read_proofs(path: str) -> Iterator[tuple[int, Any]]:
    """Yield each line's number with its JSON value, or with why it has none, as a string."""
    with open_source(path) as source:
        is_wide = source.start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
        encoding = "utf-16" if is_wide else "utf-8-sig"
        text = io.TextIOWrapper(io.BufferedReader(source), encoding, errors="replace")
        for number, line in enumerate(iter(lambda: text.readline(_LONGEST_LINE + 1), ""), 1):
            if len(line) > _LONGEST_LINE:
                raise FileError(f"line {number} has over {_LONGEST_LINE:,} characters")
            if line.strip():
                yield number, _parsed(line)


def _parsed(line: str) -> Any:
    try:
        value = json.loads(line)
    except json.JSONDecodeError as error:
        return (
            f"it is no whole line of JSON (see character {error.colno:,}); a proof takes one line"
        )
    except (ValueError, RecursionError):
        return "it has a number that is too long, or lists that are nested too deeply"
    return "it is a string, and no proof" if isinstance(value, str) else value

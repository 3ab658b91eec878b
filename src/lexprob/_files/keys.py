"""The keys of populations: their values as numbers, and patterns of paths that give them."""

import errno
import glob
import os
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from lexprob._files.labels import GENERATION
from lexprob._system import IGNORES_CASE

_FIELD = re.compile(r"\{([^\W\d][\w-]*)\}|(\*)")
_READERS: dict[str, Callable[[str], Any]] = {
    r"[-+]?[0-9]{1,18}": int,
    r"[-+]?([0-9]{1,15}\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]{1,2})?": float,
}


class File(NamedTuple):
    """A file to read, and the keys that its path gives."""

    path: str
    keys: dict[str, Any]


def as_numbers(keys: Sequence[dict[str, Any]], of_paths: bool = False) -> None:
    """Turn the texts of each key into numbers, if they all are such, and stay distinct as such.

    "007" is a code in a column, but in a path it is a number that is padded for sorting.
    """
    for label in keys[0] if keys else ():
        texts = {each[label] for each in keys}
        if not of_paths and any(re.match("0[0-9]", text) for text in texts):
            continue
        for pattern, read in _READERS.items():
            if all(re.fullmatch(pattern, text) for text in texts):
                numbers = {text: read(text) for text in texts}
                if len(set(numbers.values())) == len(texts):
                    for each in keys:
                        each[label] = numbers[each[label]]
                break


def as_python(value: Any) -> Any:
    """Return a cell of a typed column as a plain value. A time keeps its type, and its unit."""
    if isinstance(value, np.floating):
        return float(str(value))
    is_plain = isinstance(value, np.generic) and value.dtype.kind not in "mM"
    return value.item() if is_plain else value


def is_pattern(path: str) -> bool:
    """Return whether a path has a {key} or a *, and is not the name of a file as it stands."""
    return bool(_FIELD.search(path)) and not os.path.lexists(path)


def find_files(path: str, generation: Any = None) -> list[File]:
    """Return the files that a pattern matches, ordered by their keys. Any other path is one file.

    If the pattern has a key for the generation, only the files of a given `generation` are taken.
    """
    if not is_pattern(path):
        return [File(path, {})]
    wildcards, expression, labels = _translate(path)
    found = []
    for name in map(_with_slashes, glob.glob(wildcards)):
        if (match := expression.fullmatch(name)) and not os.path.isdir(name):
            found.append(File(name, dict(zip(labels, match.groups(), strict=True))))
    as_numbers([file.keys for file in found], of_paths=True)
    fault = "No file matches this pattern"
    if found and generation is not None and (label := _generation_label(labels)):
        wanted = {label: str(generation)}
        as_numbers([wanted], of_paths=True)
        found = [file for file in found if file.keys[label] in (wanted[label], str(generation))]
        fault += f" with the generation {generation}"
    if not found:
        raise FileNotFoundError(errno.ENOENT, fault, path)
    return sorted(found, key=lambda file: (*file.keys.values(), _in_natural_order(file.path)))


def options_for(file: File, given: dict[str, Any]) -> dict[str, Any]:
    """Return the options of reading, given what the keys of the path have settled."""
    given = dict(given)
    if _generation_label(file.keys):
        given["generation"] = None
    return given | {"path_keys": frozenset(file.keys)}


def _generation_label(labels: Iterable[str]) -> str | None:
    return next(filter(GENERATION.fullmatch, labels), None)


def _translate(pattern: str) -> tuple[str, re.Pattern[str], list[str]]:
    """Return a pattern for `glob`, one whose groups are the keys, and the labels of those."""
    wildcards, expression, labels, at = "", "", list[str](), 0
    # `glob` does not keep a doubled separator.
    pattern = re.sub("(?<=.)//+", "/", _with_slashes(pattern))
    for field in _FIELD.finditer(pattern):
        literal, label, at = pattern[at : field.start()], field[1], field.end()
        wildcards += glob.escape(literal) + "*"
        expression += re.escape(literal)
        if label is None:
            expression += "[^/]*"
        elif label in labels:
            expression += f"(?:\\{labels.index(label) + 1})"
        else:
            labels.append(label)
            expression += "([^/]+)"
    rest = pattern[at:]
    matcher = re.compile(expression + re.escape(rest), re.IGNORECASE if IGNORES_CASE else 0)
    return wildcards + glob.escape(rest), matcher, labels


def _with_slashes(path: str) -> str:
    return path.replace(os.sep, "/")


def _in_natural_order(path: str) -> list[Any]:
    """Put "run-2" before "run-10"."""
    return [int(x) if k % 2 else x for k, x in enumerate(re.split(r"([0-9]{1,18})", path))]

"""How options refer to columns: by label, by index, by range or by pattern. And the way back."""

import fnmatch
import itertools
import re
from collections.abc import Sequence
from typing import Any

from lexprob._files.advice import FileError, Remedy, flag
from lexprob._files.quoting import listing, quote

# A label with more commas than this has to be given by its index.
_MOST_COMMAS = 8
# Advice lists so many columns one by one, and more as ranges.
_MOST_LISTED = 12
_LONGEST_LABEL = 80


def items_of(wanted: Any, labels: Sequence[str] = ()) -> list[str | int]:
    """Return the items of a list of columns, which may be one string with commas in it."""
    if isinstance(wanted, int):
        return [wanted]
    if not isinstance(wanted, str) or not wanted:
        return list(wanted or ())
    if wanted in labels:
        return [wanted]
    items: list[str | int] = []
    pieces, known, start = wanted.split(","), set(labels), 0
    while start < len(pieces):
        # A label may have commas of its own, as "size (MB, packed)" has.
        ends = range(start + 1, min(start + 1 + _MOST_COMMAS, len(pieces)) + 1)
        end = next((end for end in ends if ",".join(pieces[start:end]) in known), start + 1)
        items.append(",".join(pieces[start:end]))
        start = end
    return items


def _find(wanted: str | int, labels: Sequence[str]) -> list[int]:
    """Look for a label before an index, since a header may have numbers among its labels."""
    name = str(wanted).strip()
    for fold in (str, str.casefold) if isinstance(wanted, str) else ():
        found = [c for c, label in enumerate(labels) if fold(label) == fold(name)]
        found = [c for c in found if str(c) == name] or found
        if len(found) > 1:
            fact = f"the columns {found[:2]} are both named {quote(name)}"
            raise FileError(fact, Remedy("give an index"))
        if found:
            return found
    fits = re.fullmatch(r"-?[0-9]{1,18}", name) and -len(labels) <= int(name) < len(labels)
    return [int(name) % len(labels)] if fits else []


def expand(item: str | int, labels: Sequence[str]) -> Sequence[int]:
    """Return the columns that a label, an index, a range or a pattern stands for, if any."""
    if (found := _find(item, labels)) or not isinstance(item, str):
        return found
    for mark in re.finditer("[-:]", item):
        start, end = item[: mark.start()] or (0 if mark[0] == ":" else ""), item[mark.end() :]
        if (first := _find(start, labels)) and (last := _find(end or -1, labels)) >= first:
            return range(first[0], last[0] + 1)
    return [c for c, label in enumerate(labels) if fnmatch.fnmatchcase(label, item.strip())]


def find_columns(
    option: str, items: Sequence[str | int], labels: Sequence[str], is_flag: bool = True
) -> list[int]:
    """Return the columns that the items of an option pick, in its order.

    A missing column is blamed on the option only if it `is_flag`, which the user gave.
    """
    picked: dict[int, None] = {}
    for item in items:
        if not (found := (expand if option in ("columns", "exclude") else _find)(item, labels)):
            known = f"the columns are {listing(labels)}, with the indices 0 to {len(labels) - 1}"
            blamed = f" for {flag(option)}" if is_flag else ""
            raise FileError(f"there is no column {item!r}{blamed}; {known}")
        if option not in ("exclude", "group_by") and (twice := picked.keys() & found):
            raise FileError(f"{flag(option)} picks {quote(labels[min(twice)])} twice")
        picked |= dict.fromkeys(found)
    return list(picked)


def reference(c: int, labels: Sequence[str]) -> str:
    """Return what an option has to say to mean a column: its label if it can, or its index."""
    label = labels[c]
    is_typable = label.isprintable() and len(label) <= _LONGEST_LABEL and not label.startswith("-")
    splits = "," in label and (label.split(",")[0] in labels or label.count(",") > _MOST_COMMAS)
    if is_typable and not splits and labels.count(label) == 1:
        return label
    return str(c if str(c) not in labels else c - len(labels))


def references(columns: Sequence[int], labels: Sequence[str]) -> str:
    """Return a list for `columns` or `exclude`. Many neighbours are written as a range."""
    items = []
    for _, pairs in itertools.groupby(enumerate(columns), lambda pair: pair[1] - pair[0]):
        run = [c for _, c in pairs]
        span = f"{reference(run[0], labels)}:{reference(run[-1], labels)}"
        is_long = len(columns) > _MOST_LISTED and len(run) > 2
        if is_long and "," not in span and _means(span, run, labels):
            items.append(span)
        else:
            items += [reference(c, labels) for c in run]
    return ",".join(items)


def _means(item: str, columns: list[int], labels: Sequence[str]) -> bool:
    try:
        return list(expand(item, labels)) == columns
    except FileError:
        return False

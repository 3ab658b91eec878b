"""The options of reading, checked, and the columns and keys that they name."""

import fnmatch
import numbers
import re
from collections.abc import Iterable, Sequence
from types import SimpleNamespace
from typing import Any

from lexprob._files.faults import FileError, flag, listing, quote

SPACE = " "
_WORDS = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " ", "whitespace": " "}
_TYPES = {
    "own_columns": bool,
    "header": bool,
    "transpose": bool,
    "delimiter": str,
    "decimal": str,
    "encoding": str,
}
_RIVALS = [("columns", "vector_column"), ("long", "vector_column"), ("long", "transpose")]


class Options(SimpleNamespace):
    """The keywords of `read_populations`, where None leaves the choice to the reader."""

    def __init__(self, given: dict[str, Any]) -> None:
        super().__init__(**{name: _typed(name, value) for name, value in given.items()})
        usable = self.delimiter is None or re.fullmatch(r'[^\w"\r\n\0.+#-]', self.delimiter)
        for name, holds, need in (
            ("delimiter", usable, "be 'tab', 'space' or one sign that no number has"),
            ("decimal", self.decimal in (None, ".", ","), "be '.' or ','"),
            ("nan", self.nan in ("raise", "worst"), "be 'raise' or 'worst'"),
            ("columns", self.columns not in ("", []), "name at least one column"),
            ("long", self.long is None or len(items_of(self.long)) == 3, "be WHO,CRITERION,SCORE"),
        ):
            if not holds:
                raise ValueError(f"{name} must {need}, not {given[name]!r}")
        chosen = {name for name, x in given.items() if x is not None and x is not False}
        for pair in filter(chosen.issuperset, _RIVALS):
            raise ValueError(f"{' and '.join(pair)} both say where the scores are; give only one")
        try:
            "".encode("utf-8" if self.encoding is None else self.encoding)
        except (LookupError, ValueError):
            raise ValueError(f"encoding must be like 'cp1252', not {self.encoding!r}") from None


def _typed(name: str, value: Any) -> Any:
    if value is None or name == "nan" or (name == "names" and isinstance(value, bool)):
        return 0 if value is True else value
    if name in ("columns", "exclude", "long") and not isinstance(value, str):
        if not isinstance(value, Iterable):
            raise TypeError(f"{name} must be a string or a list, not {value!r}")
        return [_typed(f"an item of {name}", "" if item is None else item) for item in value]
    if kind := str if name == "key" else _TYPES.get(name):
        if not isinstance(value, kind):
            raise TypeError(f"{name} must be a {kind.__name__}, not {value!r}")
        return _WORDS.get(str(value), value) if name == "delimiter" else value
    if not isinstance(value, str | numbers.Integral) or isinstance(value, bool):
        raise TypeError(f"{name} must be a string or a whole number, not {value!r}")
    return value if isinstance(value, str) else int(value)


def choose_key(found: Sequence[str], key: str | None, what: str) -> str:
    """Return the sheet, member or key that `key` names, or else the only one with scores."""
    if not found:
        raise FileError(f"no {what} holds a table of scores")
    if key is not None and key not in found:
        raise FileError(f"there is no {what} {key!r} for {flag('key')}, only {listing(found)}")
    if key is None and len(found) > 1:
        raise FileError(f"the scores may be in {what} {listing(found)}; choose with {flag('key')}")
    return found[0] if key is None else key


def items_of(wanted: Any, labels: Sequence[str] = ()) -> list[str | int]:
    """Return the items of a list of columns, which may be one string with commas in it."""
    if isinstance(wanted, str) and wanted:
        return [wanted] if wanted in labels else [*wanted.split(",")]
    return list(wanted or ())


def _find(wanted: str | int, labels: Sequence[str]) -> list[int]:
    """Look for a name before an index, since a header may have numbers among its names."""
    name = str(wanted).strip()
    for fold in (str, str.casefold) if isinstance(wanted, str) else ():
        found = [c for c, label in enumerate(labels) if fold(label) == fold(name)]
        if len(found := [c for c in found if str(c) == name] or found) > 1:
            raise FileError(f"the columns {found[:2]} are both named {quote(name)}; give an index")
        if found:
            return found
    fits = re.fullmatch(r"-?[0-9]{1,18}", name) and -len(labels) <= int(name) < len(labels)
    return [int(name) % len(labels)] if fits else []


def expand(item: str | int, labels: Sequence[str]) -> Sequence[int]:
    """Return the columns that a name, an index, a range or a pattern stands for, if any."""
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
        if option != "exclude" and (twice := picked.keys() & found):
            raise FileError(f"{flag(option)} picks {quote(labels[min(twice)])} twice")
        picked |= dict.fromkeys(found)
    return list(picked)

"""The options of reading, checked."""

import numbers
import re
from collections.abc import Iterable, Sequence
from types import SimpleNamespace
from typing import Any

from lexprob._files.advice import FileError, Remedy, flag
from lexprob._files.quoting import listing
from lexprob._files.references import items_of

SPACE = " "
_WORDS = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " ", "whitespace": " "}
NAMES = (
    *("columns", "exclude", "names", "header", "header_rows", "delimiter", "decimal", "encoding"),
    *("generation", "group_by", "vector_column", "transpose", "long", "key"),
)
_DEFAULTS = dict.fromkeys([*NAMES, "spare", "own_columns", "keeps_faulty"])
_DEFAULTS |= {"nan": "raise", "path_keys": frozenset()}
_TYPES = {
    "own_columns": bool,
    "keeps_faulty": bool,
    "path_keys": frozenset,
    "header": bool,
    "transpose": bool,
    "delimiter": str,
    "decimal": str,
    "encoding": str,
    "key": str,
}
_LISTS = ("columns", "exclude", "long")
_RIVALS = [("columns", "vector_column"), ("long", "vector_column"), ("long", "transpose")]
# A message spells out so many keys to choose from.
_MOST_CHOICES = 4


class Options(SimpleNamespace):
    """The keywords of `read_populations`, where None leaves the choice to the reader.

    Four more are for lexprob's own use. No rule doubts the criterion `spare`. With `own_columns`,
    the caller and not the user chose the `columns`, so errors do not name that option. With
    `keeps_faulty`, a missing score is the fault of its own population, and the others are read.
    The labels in `path_keys` may be in `group_by` although no column has them.
    """

    def __init__(self, given: dict[str, Any]) -> None:
        given = _DEFAULTS | given
        super().__init__(**{name: _typed(name, value) for name, value in given.items()})
        usable = self.delimiter is None or re.fullmatch(r'[^\w"\r\n\0.+#-]', self.delimiter)
        rows = 1 if self.header_rows is None else self.header_rows
        for name, holds, need in (
            ("delimiter", usable, "be 'tab', 'space' or one sign that no number has"),
            ("decimal", self.decimal in (None, ".", ","), "be '.' or ','"),
            ("nan", self.nan in ("raise", "worst"), "be 'raise' or 'worst'"),
            ("columns", self.columns not in ("", []), "name at least one column"),
            ("long", self.long is None or len(items_of(self.long)) >= 3, "be WHO,CRITERION,SCORE"),
            ("header_rows", isinstance(rows, int) and rows > 0, "be a whole number from 1 up"),
        ):
            if not holds:
                raise ValueError(f"{name} must {need}, not {given[name]!r}")
        chosen = {name for name, x in given.items() if x is not None and x is not False}
        for pair in filter(chosen.issuperset, _RIVALS):
            raise ValueError(f"{' and '.join(pair)} both say where the scores are; give only one")
        if self.header_rows is not None:
            if self.header is False:
                raise ValueError("header_rows says that there is a header; give only one")
            self.header: bool | None = True
        try:
            "".encode("utf-8" if self.encoding is None else self.encoding)
        except (LookupError, ValueError):
            raise ValueError(f"encoding must be like 'cp1252', not {self.encoding!r}") from None


def _typed(name: str, value: Any) -> Any:
    if value is None or name == "nan" or (name == "names" and isinstance(value, bool)):
        return 0 if value is True else value
    is_list = name in _LISTS or (name == "group_by" and isinstance(value, Iterable))
    if is_list and not isinstance(value, str):
        if not isinstance(value, Iterable):
            raise TypeError(f"{name} must be a string or a list, not {value!r}")
        return [_typed(f"an item of {name}", "" if item is None else item) for item in value]
    if kind := _TYPES.get(name):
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
        can_be_typed = len(found) <= _MOST_CHOICES and all(map(str.isprintable, found))
        choice = Remedy("choose with", key=tuple(found) if can_be_typed else ...)
        raise FileError(f"the scores may be in {what} {listing(found)}", choice)
    return found[0] if key is None else key

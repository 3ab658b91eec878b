"""JSON: a list of rows, one row per line, or an object that has the table somewhere inside."""

import itertools
import json
import re
from collections.abc import Iterable, Iterator
from typing import Any

from lexprob._files.advice import Doubt, FileError, Note, Remedy
from lexprob._files.cells import Kind, counts_from, kind_of
from lexprob._files.formats.records import Item, as_rows, tabulate
from lexprob._files.labels import is_name_label
from lexprob._files.options import Options, choose_key
from lexprob._files.quoting import quote
from lexprob._files.table import Table, text_of

COMMENTS = r"^[ \t]*(?://|#|```).*"
# Blanks, and the comments and code fences that people leave between values.
_GAP = re.compile(r"(?:\s+|(?://|#|```).*)*+")
_START = (
    r'(?!\[+ *[-+.\w]+ +[-+.\w])(?:\[\s*(?:[-\d\[\]{"]|true|false|null|NaN|Infinity)|\{\s*["}])'
)
_DIGITS = re.sub(rb"[^0e.]", b" ", bytes.maketrans(b"123456789E", b"000000000e"))


def _may_round(text: str) -> bool:
    """Return whether a text may have a number that a float cannot hold, such as 1e999."""
    shape = text.encode(errors="replace").translate(_DIGITS, b"+-")
    signs = (b"e000", b"0" * 16 + b".")
    return b"0" * 200 in shape or any(x.strip(b"0") in shape and x in shape for x in signs)


def is_json(start: str) -> bool:
    """Return whether a text that starts like this is JSON, and no table or printed array."""
    return bool(re.match(_GAP.pattern + _START, start))


def bytes_per_number(start: str) -> int:
    """Return the memory that a number will take, which is more in an object that is read whole."""
    return 48 if start.lstrip()[:1] == "{" and not re.search(r"\}\s*\{", start) else 8


class _Scanner:
    """Decodes one value at a time, so that a long list of rows is never in memory as objects."""

    def __init__(self, pieces: Iterable[str]) -> None:
        parts = list(pieces)
        # Numbers that a float might round stay text, for the exact parser of cells.
        exact = any(_may_round(a[-300:] + b) for a, b in itertools.pairwise(["", *parts]))
        parsers: Any = {"parse_int": str, "parse_float": str} if exact else {}
        self._decode = json.JSONDecoder(object_pairs_hook=self._record, **parsers).raw_decode
        self._text, self._at, self._start, self._line = "".join(parts), 0, 0, 1

    def _record(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(record := dict(pairs)) < len(pairs):
            raise FileError(f"line {self._line}: an object has the same key twice")
        return record

    def peek(self) -> str:
        """Return the next character that counts."""
        self._at = gap.end() if (gap := _GAP.match(self._text, self._at)) else self._at
        return self._text[self._at : self._at + 1]

    def _take(self, mark: str) -> bool:
        if found := self.peek() == mark:
            self._at += 1
        return found

    def _fault(self, message: str, position: int) -> FileError:
        at = json.JSONDecodeError(message, self._text, position)
        return FileError(f"line {at.lineno}, column {at.colno}: this is not valid JSON ({message})")

    def _value(self) -> Item:
        self.peek()
        self._line += self._text.count("\n", self._start, self._at)
        self._start = self._at
        try:
            value, self._at = self._decode(self._text, self._at)
        except json.JSONDecodeError as error:
            raise self._fault(error.msg, error.pos) from None
        except RecursionError:
            raise FileError(f"line {self._line}: the JSON is nested too deeply") from None
        return self._line, self._text[self._start : self._at], value

    def values(self) -> Iterator[Item]:
        """Yield the items of a list of rows, or else the values that follow each other."""
        self.is_list = goes_on = bool(
            re.match(rf"{_GAP.pattern}\[{_GAP.pattern}[\[\]{{]", self._text)
        )
        while goes_on and self._take("["):
            while not self._take("]"):
                line, text, value = self._value()
                rows = value if isinstance(value, list) and _is_logged(*value[:1]) else [value]
                yield from ((line, text[: len(text) // len(rows)], row) for row in rows)
                if not self._take(",") and self.peek() != "]":
                    raise self._fault("Expecting ',' or ']'", self._at)
                goes_on = _is_logged(value)
            # Clojush adds a comma and another list for each generation.
            if goes_on:
                self._take(",")
        while self.peek():
            if self.is_list:
                raise self._fault("Extra data", self._at)
            yield self._value()


def _is_logged(value: Any = None) -> bool:
    return isinstance(value, dict) and "generation" in value


def read_json(pieces: Iterable[str], options: Options, notes: list[str]) -> Table:
    """Return the table that a JSON text holds."""
    items = (scanner := _Scanner(pieces)).values()
    head = list(itertools.islice(items, 2))
    if len(head) == 1 and not scanner.is_list:
        line, _, value = head[0]
        if not isinstance(value, dict):
            fact = f"line {line}: this is not a list of rows, so it has no shape"
            raise FileError(fact, as_rows())
        if (found := dict(_tables(value))) or _is_nested(value):
            value, around = found[_key(found, options, notes)] if found else (value, {})
            labels, rows = _rows(f"line {line}", value, around, options, notes)
            return tabulate(((line, "", row) for row in rows), labels, options, notes)
        if set(map(type, value.values())) == {dict}:
            head = [(line, "", {"index": name, **record}) for name, record in value.items()]
    return tabulate(itertools.chain(head, items), None, options, notes)


def _inside(value: Any) -> Iterable[Any]:
    return value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()


def _is_nested(value: Any) -> bool:
    """Return whether a value has rows or columns in it, and those have cells."""
    if not isinstance(value, dict):
        return isinstance(next(iter(_inside(value)), None), list | dict)
    types = map(type, itertools.chain(*map(_inside, value.values())))
    return set(map(type, value.values())) in ({list}, {dict}) and {list, dict}.isdisjoint(types)


def _has_scores(value: Any, depth: int = 4) -> bool:
    is_score = not _inside(value) and kind_of(text_of(value), verdicts=True) is Kind.NUMBER
    return is_score or (depth > 0 and any(_has_scores(x, depth - 1) for x in _inside(value)))


def _tables(parent: dict[str, Any], path: str = "") -> Iterator[tuple[str, tuple[Any, Any]]]:
    """Yield the dotted key of each table in an object, with the table and the object around it."""
    for key, value in parent.items():
        if _is_nested(value):
            yield path + key, (value, parent)
        elif isinstance(value, dict) and path.count(".") < 20:
            yield from _tables(value, f"{path}{key}.")


def _key(found: dict[str, Any], options: Options, notes: list[str]) -> str:
    """Return the key of the scores. What is left of "population.errors" then names a field."""
    keys, wanted = list(found), options.key
    if wanted is None and len(keys) > 1:
        keys = [key for key in keys if _has_scores(found[key][0])]
        keys = [key for key in keys if key in ("scores", "data")] or keys
    outer = (key for key in keys if wanted not in keys and f"{wanted}".startswith(f"{key}."))
    key = choose_key(keys, next(outer, wanted), "key")
    options.key = (wanted or key).removeprefix(key).removeprefix(".") or None
    notes.append(f"The rows are those under the key {quote(key)}.")
    return key


def _rows(
    place: str, value: Any, around: dict[str, Any], options: Options, notes: list[str]
) -> Any:
    """Return the labels and the rows of a list, or of an object whose keys are columns or rows."""
    if isinstance(value, list):
        lists = {key: each for key, each in around.items() if isinstance(each, list)}
        lists = lists if all(isinstance(row, list) for row in value) else {}
        labels = list(map(text_of, lists.get("criteria") or lists.get("columns") or ())) or None
        if not (names := lists.get("names") or lists.get("index")):
            return labels, value
        if len(names) != len(value):
            raise FileError(f"{place}: there are {len(names)} names for {len(value)} rows")
    elif isinstance(next(iter(value.values())), dict):
        labels, names = list(value), list(dict.fromkeys(itertools.chain(*value.values())))
        value = [[part.get(name) for part in value.values()] for name in names]
        turned = counts_from(labels) == 0 and counts_from(names) is None
        if not options.transpose and options.names is None:
            fact = "outer keys are read as criteria"
            remedy = Remedy("if they are the individuals, pass", transpose=True)
            if turned:
                notes.append(Doubt(f"the {fact}", remedy, Remedy("if not, pass", names="index")))
            else:
                notes.append(Note(f"The {fact}", remedy))
    elif any(map(is_name_label, value)) and len(set(map(len, value.values()))) == 1:
        return list(value), map(list, zip(*value.values(), strict=True))
    elif options.transpose or options.names is not None:
        labels, names, value = None, list(value), list(value.values())
    else:
        raise FileError(
            f"{place}: its keys may be individuals or criteria",
            Remedy("for individuals, pass", names="index"),
            Remedy("for criteria, pass", transpose=True),
        )
    labels = ["index", *(labels or map(str, range(len(value[0]))))]
    return labels, ([name, *row] for name, row in zip(names, value, strict=True))

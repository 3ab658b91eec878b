"""ARFF, the format of Weka, OpenML and ASlib. Each row is turned into a line of CSV.

SciPy's reader takes neither strings nor sparse rows. liac-arff rounds long integers, and makes an
object of every cell, where a line of CSV goes to the kernel whole.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from lexprob._files.advice import FileError
from lexprob._files.cells import Kind, kind_of
from lexprob._files.formats.decoding import split_lines
from lexprob._files.formats.text import Line, table_of_lines
from lexprob._files.labels import clean
from lexprob._files.quoting import quote
from lexprob._files.size import check_limit, check_shape
from lexprob._files.table import Table

COMMENTS = r"^[ \t]*%.*"
START = re.compile(r"(?:\s|[%#].*)*+@(?:relation|attribute)\s", re.IGNORECASE)

_QUOTED = r"""'(?:[^'\\]++|\\.)*+'|"(?:[^"\\]++|\\.)*+\""""
_ATTRIBUTE = re.compile(rf"@attribute\s+({_QUOTED}|[^\s{{]+)\s*(\S.*)", re.IGNORECASE)
# Weka needs quotes around blanks, but other writers leave them out. So a blank ends a value only in
# a row without commas.
_VALUE = rf"""{_QUOTED}|(?!['"])[^,\t%{{}}]*+"""
_CELL = re.compile(rf" *+({_VALUE}) *+([,\t]\s*+|(?=[%{{}}]|$))")
_SPARSE_ROW = re.compile(r"\n[ \t]*+\{")
_SPARSE_CELL = re.compile(rf"\s*+([0-9]{{1,9}})\s++({_VALUE})\s*+(?:,|(?=\}}))")
# A row may end with its weight in braces, and then with a comment.
_ROW_END = re.compile(r"\s*+,?\s*+(\{[^{}]*+\})?\s*+(?:%.*)?")
_WORD = re.compile(rf"""({_QUOTED}|(?!['"])[^\s,%{{}}]++)([\s,]++|(?=[%{{}}]|$))""")
_ESCAPES = {"n": "\n", "t": "\t", "r": "\r"}
_NUMERIC = ("numeric", "real", "integer")
_TYPES = (*_NUMERIC, "string", "date")


@dataclass(frozen=True)
class _Attribute:
    label: str
    kind: str
    """One of `_TYPES`, "nominal", or "status" for nominal values that are no scores."""
    omitted: str
    """The cell that stands where a sparse row has none: 0, or the first nominal value."""


def read_arff(pieces: Iterable[str], share: Callable[[], float], notes: list[str]) -> Table:
    """Return the table of a text. `share` tells how much of the file is read."""
    sparse = _SparseRows(share)
    lines = split_lines(map(sparse.count, pieces))
    attributes = _attributes(lines)
    sparse.width = width = len(attributes)
    notes.append("This is an ARFF file, whose attributes label the columns.")
    labels = [each.label for each in attributes]
    rows = _rows(lines, attributes, sparse, notes)
    table = table_of_lines(rows, labels, width, ",", "line {}".format)
    table.numeric = {c for c, each in enumerate(attributes) if each.kind in _NUMERIC}
    table.textual = {c for c, each in enumerate(attributes) if each.kind in ("date", "status")}
    # Any further string may be a criterion with words such as "timeout", so its cells decide.
    table.index = {0} if attributes[0].kind == "string" else set()
    return table


class _SparseRows:
    """A few bytes may stand for a whole row of zeros, so such rows need a forecast of their own."""

    width = 0

    def __init__(self, share: Callable[[], float]) -> None:
        self._share = share
        self._seen = self._checked = 0

    def count(self, piece: str) -> str:
        if "{" in piece:
            self._seen += len(_SPARSE_ROW.findall(f"\n{piece}"))
        return piece

    def check(self) -> None:
        if self._seen > self._checked:
            check_shape(int(self._seen / self._share()), self.width)
            self._checked = self._seen


def _attributes(lines: Iterator[Line]) -> list[_Attribute]:
    """Read the header, up to and with the line "@data"."""
    found, number = list[_Attribute](), 0
    for number, line in lines:
        text = line.strip()
        if not text or text[0] in "%#" or text.lower().startswith("@relation"):
            continue
        if found and re.fullmatch(r"(?i)@data\s*(%.*)?", text):
            return found
        found.append(_attribute(number, text))
        check_limit(len(found), "columns")
    raise FileError(f"line {number}: this ARFF file ends before its line '@data'")


def _attribute(number: int, text: str) -> _Attribute:
    if not (match := _ATTRIBUTE.fullmatch(text)):
        raise FileError(f"line {number}: expected '@attribute NAME TYPE', found {quote(text)}")
    label, declared = clean(_unquoted(match[1])), match[2]
    if declared.startswith("{"):
        values, _ = _dense_cells(declared[1:])
        # A run that is "ok" did not pass a test.
        words = (_unquoted(value) for value in values if value.lower() != "ok")
        has_scores = any(kind_of(word, verdicts=True) is Kind.NUMBER for word in words)
        return _Attribute(label, "nominal" if has_scores else "status", "".join(values[:1]))
    kind = re.split(r"[\s%\[]", declared.lower(), maxsplit=1)[0]
    if kind not in _TYPES:
        fact = f"the attribute {quote(label)} has the type {quote(kind)}"
        raise FileError(f"line {number}: {fact}, and not numeric, nominal, string or date")
    return _Attribute(label, kind, "0" if kind in _NUMERIC else "")


def _rows(
    lines: Iterator[Line], attributes: list[_Attribute], sparse: _SparseRows, notes: list[str]
) -> Iterator[Line]:
    omitted, has_weights = [each.omitted for each in attributes], False
    for number, line in lines:
        text = line.strip(" \t\x1a")
        if not text or text[0] == "%":
            continue
        if (plain := _as_plain_csv(text)) is not None:
            yield number, plain
            continue
        if text[0] == "{":
            sparse.check()
            cells, end = _sparse_cells(number, text, omitted)
        else:
            cells, end = _dense_cells(text)
            if len(cells) < len(attributes) and "," not in text[:end].rstrip(", "):
                cells, end = _dense_cells(text, _WORD)
        if not (rest := _ROW_END.fullmatch(text, end)):
            raise _fault(number, text, end)
        has_weights = has_weights or bool(rest[1])
        yield number, ",".join(cells)
    if has_weights:
        notes.append("The weights in braces at the ends of rows are ignored.")


def _as_plain_csv(text: str) -> str | None:
    """Return a row as CSV by the quick way, unless it has signs that need a closer look."""
    # These searches are many times as fast as a pattern, or as a loop over the signs.
    if "," not in text or '"' in text or "%" in text or "{" in text or "\t" in text:
        return None
    if "'" in text:
        # Mostly only the name, which comes first, is quoted.
        name, _, rest = text[1:].partition("',")
        if text[0] != "'" or not rest or "'" in name + rest or "\\" in name or "?" in name:
            return None
        text = f'"{name}",{rest}'
    if "?" in text:
        # Neighbours share a comma, so it takes two passes.
        text = f",{text},".replace(",?,", ",,").replace(",?,", ",,")[1:-1]
    return None if "?" in text else text


def _dense_cells(text: str, cell: re.Pattern[str] = _CELL) -> tuple[list[str], int]:
    """Return the cells of a row, and where they end."""
    cells, at = list[str](), 0
    while match := cell.match(text, at):
        if not match[1] and text.startswith("{", match.end()):
            break
        cells.append(_as_csv(match[1]))
        at = match.end()
        if not match[2]:
            break
    return cells, at


def _sparse_cells(number: int, text: str, omitted: list[str]) -> tuple[list[str], int]:
    """Return the cells of a row such as "{0 ada, 3 1.5}", and where it ends."""
    cells, given, at = omitted.copy(), set[int](), 1
    while match := _SPARSE_CELL.match(text, at):
        if (c := int(match[1])) >= len(cells) or c in given:
            fact = f"the index {c} comes twice, or is past the last attribute"
            raise FileError(f"line {number}: {fact}")
        given.add(c)
        cells[c] = _as_csv(match[2])
        at = match.end()
    if not text[at:].lstrip().startswith("}"):
        raise _fault(number, text, at)
    return cells, text.index("}", at) + 1


def _fault(number: int, text: str, at: int) -> FileError:
    fact = f"{quote(text[at : at + 100])} is no ARFF value; is a quote or a brace not closed?"
    return FileError(f"line {number}, character {at + 1}: {fact}")


def _unquoted(value: str) -> str:
    if value[:1] not in ("'", '"'):
        return value
    return re.sub(r"\\(.)", lambda escape: _ESCAPES.get(escape[1], escape[1]), value[1:-1])


def _as_csv(value: str) -> str:
    if (value := value.strip()) == "?":
        return ""
    text = _unquoted(value)
    return '"' + text.replace('"', '""') + '"' if text != value or '"' in text else text

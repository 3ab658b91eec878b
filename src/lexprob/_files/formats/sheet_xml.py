"""What calamine does not tell of a sheet, from the XML of an .xlsx or .ods file.

It gives an error value as an empty cell, takes the 0 of a formula that was never calculated for
its value, and has no merged cells for .ods. This runs in the process of `sheets`.
"""

import contextlib
import posixpath
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.etree import ElementTree

Place = tuple[int, int]

_ERROR_TEXT = re.compile(r"#N/A|#[A-Z/0]+[!?]|Err:\d+")
_ODS_SIGNS = re.compile(
    rb'rows-spanned="(?![01]")|:p>(?:#|Err:)|"error"|:table-cell (?![^>]*value-type)[^>]*formula'
)


@dataclass
class Hidden:
    """Cells by row and column, from 0."""

    errors: list[Place] = field(default_factory=list)
    uncalculated: list[Place] = field(default_factory=list)
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    doubtful_zero: Place | None = None
    """A formula whose 0 may be its value or stand for none, since others do have values."""
    is_complete: bool = True
    """False if such cells may exist, but cannot be found."""


def find_hidden(archive: zipfile.ZipFile | None, sheet: str) -> Hidden:
    """Return what is hidden on one sheet. A workbook that is no archive is an .xls file."""
    members = archive.namelist() if archive else []
    # Calamine forgives some faults that this search does not.
    with contextlib.suppress(KeyError, ValueError, ElementTree.ParseError):
        if archive and "xl/workbook.xml" in members:
            return _in_xlsx(archive, sheet)
        if archive and "content.xml" in members:
            return _in_ods(archive, sheet)
    return Hidden(is_complete=False)


def _tag(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: value for name, value in element.items()}


def _all(archive: zipfile.ZipFile, member: str, tag: str) -> list[dict[str, str]]:
    root = ElementTree.fromstring(archive.read(member))
    return [_attributes(element) for element in root.iter() if _tag(element) == tag]


def _in_xlsx(archive: zipfile.ZipFile, sheet: str) -> Hidden:
    links = _all(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    targets = {link["Id"]: link["Target"] for link in links}
    ids = {each["name"]: each["id"] for each in _all(archive, "xl/workbook.xml", "sheet")}
    wanted = posixpath.normpath(posixpath.join("/xl", targets[ids[sheet]])).lower()
    members = [name for name in archive.namelist() if f"/{name.lower()}" == wanted]
    if not members:
        return Hidden(is_complete=False)
    settings = _all(archive, "xl/workbook.xml", "calcPr")
    asks_to_calculate = any(each.get("fullCalcOnLoad") in ("1", "true") for each in settings)

    hidden, zeros, has_values = Hidden(), list[Place](), False
    for cell in _formulas_and_errors(archive.read(members[0])):
        value = re.search(rb"[<:]v(?: [^>]*)?>([^<]+)", cell)
        if not (places := _places(cell)):
            hidden.is_complete = False
        elif re.search(rb"""\st=["']e["']""", cell):
            hidden.errors += places[:1]
        elif not value and not re.search(rb"""\st=["'](str|inlineStr)["']""", cell):
            hidden.uncalculated += places
        elif asks_to_calculate and value and value[1] == b"0":
            zeros += places
        else:
            has_values = True
    # XlsxWriter stores 0 for every formula, unless its caller worked out the value.
    if has_values:
        hidden.doubtful_zero = next(iter(zeros), None)
    else:
        hidden.uncalculated += zeros
    return hidden


def _formulas_and_errors(xml: bytes) -> Iterator[bytes]:
    """Yield the text of each such cell. Parsing all the others too would double the time."""
    root = re.search(rb"<(\w+:)?worksheet", xml)
    prefix = root[1] or b"" if root else b""
    opening, closing = b"<%bc" % prefix, b"</%bc>" % prefix
    for sign in (rb"<%bf[ />]" % prefix, rb't="e"', rb"t='e'"):
        end = 0
        for found in re.finditer(sign, xml):
            if found.start() < end:
                continue
            start = xml.rfind(opening, end, found.start())
            end = xml.find(closing, found.start())
            if end < 0:
                break
            if start >= 0 and closing not in xml[start : found.start()]:
                yield xml[start:end]


def _places(cell: bytes) -> list[Place]:
    """Return the place of a cell, or all those that its array formula fills."""
    if not (own := re.match(rb"""[^>]*\sr=["']([A-Z]{1,3})(\d{1,7})["']""", cell)):
        return []
    first = last = _place(own[1], own[2])
    span = re.search(rb"""\sref=["'][A-Z]+\d+:([A-Z]{1,3})(\d{1,7})["']""", cell)
    if span and re.search(rb"""\st=["']array["']""", cell):
        last = max(first, _place(span[1], span[2]))
    return [(i, c) for i in range(first[0], last[0] + 1) for c in range(first[1], last[1] + 1)]


def _place(letters: bytes, digits: bytes) -> Place:
    column = 0
    for letter in letters:
        column = 26 * column + letter - ord("A") + 1
    return int(digits) - 1, column - 1


def _in_ods(archive: zipfile.ZipFile, sheet: str) -> Hidden:
    hidden = Hidden()
    if not _ODS_SIGNS.search(archive.read("content.xml")):
        return hidden
    top, is_wanted = 0, False
    for event, element in ElementTree.iterparse(archive.open("content.xml"), ("start", "end")):
        if event == "start" and _tag(element) == "table":
            top, is_wanted = 0, _attributes(element).get("name") == sheet
        elif event == "end" and _tag(element) == "table-row":
            rows = range(top, top + int(_attributes(element).get("number-rows-repeated", 1)))
            if is_wanted:
                _see_ods_row(element, rows, hidden)
            top = rows.stop
            element.clear()
    return hidden


def _see_ods_row(row: ElementTree.Element, rows: range, hidden: Hidden) -> None:
    left = 0
    for cell in row:
        about = _attributes(cell)
        columns = range(left, left + int(about.get("number-columns-repeated", 1)))
        if (height := int(about.get("number-rows-spanned", 1))) > 1:
            hidden.merged.append(((rows.start, left), (rows.start + height - 1, left)))
        if "formula" in about:
            places = ((i, c) for i in rows for c in columns)
            if about.get("value-type") == "error" or _ERROR_TEXT.match("".join(cell.itertext())):
                hidden.errors += places
            elif "value-type" not in about and not len(cell):
                hidden.uncalculated += places
        left = columns.stop

"""A program that turns the workbook on standard input into lines of cells between tabs, in JSON.

It does not import lexprob, which would take longer than most workbooks do.
"""

import json
import re
import runpy
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

# `cells.py` reads both of these as missing.
_ERROR, _UNCALCULATED = "#N/A", "#UNCALCULATED!"


def _cell(value: Any, decimal: str | None) -> str:
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
        return str(int(value))
    if isinstance(value, float):
        # With an exponent, no one can take the mark in 1.234 for one of thousands.
        return re.sub(r"(\.\d{3})$", r"\1e0", repr(value)).replace(".", decimal or ".")
    text = re.sub(r"[\t\r\n]", " ", str(value))
    return '"' + text.replace('"', '""') + '"' if re.search(r'"|^#(\S|$)|.#|^[\[(]', text) else text


def _marks(hidden: Any) -> dict[int, dict[int, str]]:
    """Return, by row and column, what stands for the cells that have no value."""
    marks: dict[int, dict[int, str]] = {}
    for places, mark in ((hidden.errors, _ERROR), (hidden.uncalculated, _UNCALCULATED)):
        for i, c in places:
            marks.setdefault(i, {})[c] = mark
    return marks


def _rows(sheet: Any, hidden: Any, spans: list[Any]) -> Iterator[list[Any]]:
    """Yield the cells of each row from the sheet's corner on. A blank row has none."""
    marks, above = _marks(hidden), list[Any]()
    rows = sheet.iter_rows() if sheet.start else iter(())
    last = max([sheet.end[0] if sheet.end else 0, *marks])
    # A cell that is merged with those below it, as pandas writes an index, fills them all.
    merged = {(i, c) for (top, c), (end, _) in spans for i in range(top + 1, min(end, last) + 1)}
    for i in range(last + 1):
        row: list[Any] = next(rows, [])
        cells = [""] * sheet.start[1] + row if row.count("") < len(row) else []
        for c, mark in marks.get(i, {}).items():
            cells += [""] * (c + 1 - len(cells))
            cells[c] = mark
        for c in range(min(len(cells), len(above))) if merged else ():
            if cells[c] == "" and (i, c) in merged:
                cells[c] = above[c]
        yield cells
        above = cells


def _empty_edge(sheet: Any, lines: list[str]) -> str | None:
    """Name an edge of calamine's rectangle that is there only for cells which it hides."""
    for i in (sheet.start[0], sheet.end[0]):
        if not lines[i].strip():
            return f"row {i + 1}"
    for c in (sheet.start[1], sheet.end[1]):
        if not any(line.split("\t")[c] for line in lines if line.strip()):
            return f"column {c + 1}"
    return None


def _as_text(sheet: Any, hidden: Any, spans: list[Any], decimal: str | None) -> dict[str, Any]:
    rows = _rows(sheet, hidden, spans)
    # A blank row keeps a tab, by which the reader knows it for a row of empty cells.
    lines = ["\t".join([_cell(x, decimal) for x in row]) or "\t" for row in rows]
    if hidden.errors or hidden.uncalculated:
        lines = _padded(lines)
    edge = _empty_edge(sheet, lines) if sheet.start and not hidden.is_complete else None
    return {"lines": lines, "edge": edge, "zero": hidden.doubtful_zero}


def _padded(lines: list[str]) -> list[str]:
    """Give all rows as many cells, since a mark may lie outside calamine's rectangle."""
    tabs = max(line.count("\t") for line in lines)
    return [line + "\t" * (tabs - line.count("\t")) for line in lines]


def _load(book: Any, name: str, is_ods: bool) -> tuple[Any, list[Any]]:
    """Return a sheet and the spans of its merged cells, which calamine cannot read from ODS."""
    try:
        sheet = book.get_sheet_by_name(name, load_merged_cells=not is_ods)
    except TypeError:
        # Older versions lack the keyword, and always load them.
        sheet = book.get_sheet_by_name(name)
    return sheet, [] if is_ods else sheet.merged_cell_ranges or []


def _main() -> None:
    sys.path[:], key, decimal = json.loads(sys.argv[1])
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    find_hidden = runpy.run_path(str(Path(__file__).with_name("sheet_xml.py")))["find_hidden"]
    file = sys.stdin.buffer
    archive = zipfile.ZipFile(file) if zipfile.is_zipfile(file) else None
    is_ods = archive is not None and "content.xml" in archive.namelist()
    file.seek(0)
    book = CalamineWorkbook.from_filelike(file)
    found: dict[str, dict[str, Any]] = {name: {"lines": []} for name in book.sheet_names}
    for about in book.sheets_metadata:
        visible = about.visible == SheetVisibleEnum.Visible and about.typ == SheetTypeEnum.WorkSheet
        if visible if key is None else about.name == key:
            hidden = find_hidden(archive, about.name)
            sheet, spans = _load(book, about.name, is_ods)
            found[about.name] = _as_text(sheet, hidden, [*spans, *hidden.merged], decimal)
    json.dump(found, sys.stdout)


if __name__ == "__main__":
    _main()

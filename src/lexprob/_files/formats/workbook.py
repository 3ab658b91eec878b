"""Workbooks (.xlsx, .xls, .ods), by python-calamine. A sheet is read like its export to CSV.

Calamine allocates the whole rectangle around a sheet's cells, and aborts the process if it cannot.
So it runs in a process of its own, `sheets`, whose memory is watched.
"""

import contextlib
import json
import os
import re
import subprocess
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path
from subprocess import PIPE
from typing import IO, Any

from lexprob import _system
from lexprob._extras import import_extra
from lexprob._files.advice import Doubt, FileError, Remedy
from lexprob._files.cells import UNCALCULATED, Kind, kind_of, recalculation
from lexprob._files.formats.text import read_text
from lexprob._files.options import Options, choose_key
from lexprob._files.quoting import quote
from lexprob._files.size import HELD, LIMITS, SHEET, check_limit
from lexprob._files.table import Table

MAGIC = b"\xd0\xcf\x11\xe0"


def check_archive(archive: zipfile.ZipFile) -> None:
    """Refuse an archive that is no workbook, or too large. Its checksums vouch for its sizes."""
    if {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}.isdisjoint(archive.namelist()):
        raise zipfile.BadZipFile("it has other files in it")
    check_limit(sum(member.file_size for member in archive.infolist()), HELD)
    if damaged := archive.testzip():
        raise zipfile.BadZipFile(f"{damaged!r} is damaged")


def read_workbook(file: IO[bytes], options: Options, notes: list[str]) -> Table:
    """Return the table on the sheet that `key` names, or on the only visible one with scores."""
    import psutil

    import_extra("python_calamine", "workbooks", "A workbook")
    settings = json.dumps([sys.path, options.key, options.decimal], default=str)
    python, environment = _system.python(os.environ)
    command = [python, "-P", str(Path(__file__).with_name("sheets.py")), settings]
    check_limit(file.seek(0, os.SEEK_END), HELD)
    with contextlib.ExitStack() as stack:
        child = subprocess.Popen(command, stdin=file, stdout=PIPE, stderr=PIPE, env=environment)
        stack.enter_context(child)
        stack.callback(child.kill)
        while child.returncode is None:
            with contextlib.suppress(psutil.Error):
                check_limit(psutil.Process(child.pid).memory_info().rss, SHEET)
            with contextlib.suppress(subprocess.TimeoutExpired):
                found, said = child.communicate(timeout=0.02)
    if child.returncode:
        check_limit(LIMITS[SHEET] + bool(re.search(b"alloc|capacity|limit", said)), SHEET)
        reason = quote(said.decode(errors="replace").strip().rpartition(": ")[2])
        raise FileError(f"this workbook is damaged, or locked by a password ({reason})")
    sheets: dict[str, dict[str, Any]] = json.loads(found)
    scored = [name for name, sheet in sheets.items() if options.key or _has_scores(sheet["lines"])]
    name, options.key, options.delimiter = choose_key(scored, options.key, "sheet"), None, "\t"
    notes.append(f"The scores are on the sheet {quote(name)}, whose rows count as lines.")
    notes += _doubts(sheets[name])
    lines = enumerate(sheets[name]["lines"], 1)
    return read_text(lines, options, notes, lambda row: f"sheet {quote(name)}, row {row}")


def _has_scores(lines: list[str]) -> bool:
    cells = (x.strip('"') for line in [*filter(str.strip, lines)][:100] for x in line.split("\t"))
    scores = (Kind.NUMBER, Kind.VECTOR)
    return any(cell == UNCALCULATED or kind_of(cell, verdicts=True) in scores for cell in cells)


def _doubts(sheet: dict[str, Any]) -> Iterator[Doubt]:
    if edge := sheet.get("edge"):
        fact = f"{edge} seems to hold only error values, which this format hides, and is skipped"
        yield Doubt(fact, Remedy("to read them as missing scores, save the workbook as .xlsx"))
    if zero := sheet.get("zero"):
        place = f"row {zero[0] + 1}, column {zero[1] + 1}"
        fact = f"the formula in {place} is read as 0, but may never have been calculated"
        yield Doubt(fact, recalculation())

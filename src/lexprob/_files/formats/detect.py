"""Tell a file's format from its content, and hand it to that format's module."""

import io
import itertools
import zipfile

from lexprob._files.advice import FileError
from lexprob._files.formats import arff, arrays, edn, json, parquet, text, workbook
from lexprob._files.formats.decoding import decode, split_lines
from lexprob._files.formats.source import DAMAGE, Source, unpacking
from lexprob._files.options import Options
from lexprob._files.size import forecast
from lexprob._files.table import Table

_ZIP = b"PK\x03\x04"


def read_table(source: Source, name: str, options: Options, notes: list[str]) -> Table:
    """Return the table that a file holds."""
    if source.start.startswith(_ZIP):
        try:
            with zipfile.ZipFile(source.on_disk()) as archive:
                if any(member.endswith(".npy") for member in archive.namelist()):
                    return arrays.read_npz(archive, options, notes)
                workbook.check_archive(archive)
        except (*DAMAGE, zipfile.BadZipFile, RuntimeError, UnicodeError) as error:
            fault = f"this zip archive is no whole .xlsx, .ods or .npz file ({error})"
            raise FileError(fault, unpacking()) from None
    if source.start.startswith((_ZIP, workbook.MAGIC)):
        return workbook.read_workbook(source.on_disk(), options, notes)
    if source.start.startswith(arrays.MAGIC):
        return arrays.read_npy(source.start, io.BufferedReader(source))
    if source.start.startswith(parquet.MAGIC):
        return parquet.read_parquet(source.on_disk())
    return _read_characters(source, name, options, notes)


def is_text(source: Source) -> bool:
    """Return whether a file is in none of the binary formats that are read."""
    return not source.start.startswith((_ZIP, workbook.MAGIC, arrays.MAGIC, parquet.MAGIC))


def _read_characters(source: Source, name: str, options: Options, notes: list[str]) -> Table:
    rest = decode(source, options.encoding, notes)
    pieces = itertools.chain([start := next(rest, "")], rest)
    if edn.LOG.match(start):
        lines = split_lines(forecast(pieces, source.share, edn.COMMENTS))
        return edn.read_log(lines, options, notes)
    if edn.RECORDS.match(start):
        held = forecast(pieces, source.share, edn.COMMENTS, edn.BYTES_PER_NUMBER)
        return edn.read_records("".join(held), options, notes)
    if json.is_json(start) and (".json" in name.lower() or options.delimiter is None):
        cost = json.bytes_per_number(start)
        return json.read_json(forecast(pieces, source.share, json.COMMENTS, cost), options, notes)
    if arff.START.match(start):
        return arff.read_arff(forecast(pieces, source.share, arff.COMMENTS), source.share, notes)
    lines = split_lines(forecast(pieces, source.share, text.COMMENTS))
    return text.read_text(lines, options, notes, "line {}".format)

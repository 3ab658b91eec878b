"""The text of one cell. In a spreadsheet, a name from a file must stay a name."""

import re
from typing import Any

from lexprob._results.text import number_text, printable

_PLAIN_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
# Spreadsheets for East Asian languages also take the full-width signs as the start of a formula.
_FORMULA_SIGNS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")
_NEEDS_QUOTES = re.compile(r'[,;"#]')


def csv_text(text: str) -> str:
    """Return a CSV cell that a spreadsheet will not run as a formula."""
    if text.isalnum():
        return text
    text = printable(text)
    if text.lstrip().startswith(_FORMULA_SIGNS) and not _PLAIN_NUMBER.fullmatch(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def csv_cell(value: Any) -> str:
    """Return one value as CSV, in full precision."""
    if value is None:
        return ""
    if isinstance(value, bool):
        return "true" if value else "false"
    return csv_text(value) if isinstance(value, str) else number_text(value)


def verdict_text(verdict: bool | None) -> str:
    """Return a yes or a no, which may be open, for people."""
    return "undecided" if verdict is None else "yes" if verdict else "no"


def separator(format_name: str) -> str:
    """Return what stands between the cells of "csv" or "tsv"."""
    return "\t" if format_name == "tsv" else ","

"""Text for spreadsheets, where a name from a file must stay a name."""

import re

from lexprob._results.text import printable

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


def separator(format_name: str) -> str:
    """Return what stands between the cells of "csv" or "tsv"."""
    return "\t" if format_name == "tsv" else ","

"""The format that a file's name asks for."""

from collections.abc import Sequence
from pathlib import PurePath

from lexprob._cli.streams import say

_FORMATS = {"csv": "csv", "tsv": "tsv", "json": "json", "cnf": "dimacs", "pbtxt": "cpsat"}
_ALIASES = {"tab": "tsv", "dimacs": "dimacs", "textproto": "cpsat"}
# These promise no more than text.
_ANY_TEXT = {"", "txt", "text", "out", "log", "dat", "tmp"}
# No program that opens these would read text from us.
_FOREIGN = {
    *("xlsx", "xlsm", "xlsb", "xls", "ods", "numbers", "doc", "docx", "odt", "pdf"),
    *("parquet", "pq", "feather", "arrow", "npy", "npz", "h5", "hdf5", "mat", "rds", "rdata"),
    *("pkl", "pickle", "db", "sqlite", "zip", "bz2", "xz", "zst", "7z", "tar"),
    *("png", "jpg", "jpeg", "gif", "svg", "eps"),
}


def _ending(path: str) -> str:
    ending = PurePath(path.lower().removesuffix(".gz")).suffix[1:]
    # A name such as run-0.5 has none.
    return ending if ending[:1].isalpha() or ending in _FOREIGN else ""


def format_for(flag: str, path: str, formats: Sequence[str], chosen: str | None = None) -> str:
    """Return the format that was `chosen`, else the one of the ending, else the first.

    An ending that promises something else is refused, or gets a warning if it may be meant.
    """
    ending = _ending(path)
    if chosen is None and (named := (_FORMATS | _ALIASES).get(ending, ending)) in formats:
        return named
    found = chosen or formats[0]
    endings = " or ".join(f".{name}" for name, kind in _FORMATS.items() if kind in formats)
    if chosen is None and ending in _FOREIGN:
        raise ValueError(
            f"{flag} {path}: lexprob cannot write .{ending}; end the name in {endings}"
        )
    if ending in _FOREIGN or (chosen is None and ending not in _ANY_TEXT):
        say(f"Warning: {path} will hold the format {found}, not .{ending}; {flag} knows {endings}")
    return found

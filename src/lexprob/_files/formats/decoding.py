"""Turn bytes into text, whatever their encoding and line endings."""

import contextlib
import io
import re
from collections.abc import Iterable, Iterator

from lexprob._files.advice import FileError, Note, Remedy
from lexprob._files.formats.source import Source
from lexprob._files.quoting import quote
from lexprob._files.size import ROW, check_limit

# The mark of little-endian UTF-32 starts with that of UTF-16, so it comes first.
_MARKS = {"\ufeff".encode(x): x[:6] for x in ("utf-32le", "utf-32be", "utf-16le", "utf-16be")}
_MARKS["\ufeff".encode()] = "utf-8"
# Decoding with "surrogateescape" leaves these in place of the bytes that it cannot read.
_UNREAD = re.compile("[\udc80-\udcff]")
_RARE_IN_WESTERN_TEXT = re.compile("[\udc81-\udc83\udc86-\udc89\udc8d\udc8f\udc90\udc98\udc9d]")


def marked_encoding(start: bytes) -> str | None:
    """Return the encoding that the first bytes of a file give away."""
    # In UTF-16 without a mark, every digit and separator has a zero byte on the same side.
    even, odd = start[0::2].count(0), start[1::2].count(0)
    lopsided = max(even, odd) > max(len(start) / 4, 8 * min(even, odd))
    unmarked = ("utf-16-le" if odd > even else "utf-16-be") if lopsided else None
    return next((name for mark, name in _MARKS.items() if start.startswith(mark)), unmarked)


def decode(source: Source, given: str | None, notes: list[str]) -> Iterator[str]:
    """Yield the text in pieces, with every line ending turned into a line feed."""
    marked = marked_encoding(source.start)
    encoding = (marked if source.start.startswith(tuple(_MARKS)) else given or marked) or "utf-8"
    if encoding == marked != "utf-8":
        notes.append(f"The text is in {encoding.upper()}.")
    start = source.start.decode(encoding, "ignore") if marked or not given else ""
    # A few NULs may be the padding of names, but no text has many control characters.
    controls = len(re.findall("[\x01-\x08\x0e-\x19]", start))
    if start.count("\0") > len(start) / 2 or controls > 1 + len(start) / 50:
        raise FileError("this is binary data, in no format that lexprob reads")
    text, line = io.TextIOWrapper(io.BufferedReader(source), encoding, "surrogateescape"), 1
    try:
        # Ending at a line's end keeps the words whole for `_as_western`.
        while piece := text.read(2**20).lstrip("\ufeff" * (line == 1)) + text.readline(2**20):
            if not piece.isascii() and (unread := _UNREAD.search(piece)):
                first = line + piece.count("\n", 0, unread.start())
                if given or encoding != "utf-8":
                    line = first
                    raise UnicodeError
                if not any("Windows-1252" in note for note in notes):
                    fact = f"Line {first} is not UTF-8, so such text is read as Windows-1252"
                    remedy = Remedy("if names look wrong, give the code page with", encoding=...)
                    notes.append(Note(fact, remedy))
                piece = "\n".join(_as_western(x, n) for n, x in enumerate(piece.split("\n"), line))
            yield piece
            line += piece.count("\n")
    except UnicodeError as error:
        fault = f"line {line}{' or later' if error.args else ''}: the text is not valid {encoding}"
        raise FileError(fault, Remedy("name its encoding with", encoding=...)) from None


def _as_western(line: str, number: int) -> str:
    """Read bytes that are not UTF-8 as Windows-1252, if they look like accents in Latin words.

    A few names are too little for a statistical guess, and the scores are the same in any case.
    """
    for run in re.finditer("[^\0-\x7f]+", "" if line.lstrip().startswith("#") else line):
        longest = 3 if re.search("[A-Za-z]", line[max(run.start() - 1, 0) : run.end() + 1]) else 1
        if _UNREAD.search(run[0]) and (
            len(run[0]) > longest or _RARE_IN_WESTERN_TEXT.search(run[0])
        ):
            cells = re.split('[,;\t" ]', line[max(run.start() - 40, 0) : run.end() + 40])
            word = next(filter(_UNREAD.search, cells)).encode(errors="surrogateescape")
            fault = f"line {number}: the text is not UTF-8"
            for page in ("cp1252", "cp1250", "cp1251", "gbk", "cp932", "cp949"):
                with contextlib.suppress(UnicodeError):
                    fault += f"; {page} gives {quote(word.decode(page))}"
            raise FileError(fault, Remedy("name its code page with", encoding=...))
    return _UNREAD.sub(lambda x: bytes([ord(x[0]) - 0xDC00]).decode("cp1252", "replace"), line)


def split_lines(pieces: Iterable[str]) -> Iterator[tuple[int, str]]:
    """Yield each line that the pieces of text make up, with its number from 1."""
    number, rest = 1, ""
    for piece in pieces:
        first, *others = piece.split("\n")
        rest += first
        *lines, rest = rest, *others
        check_limit(len(rest), ROW)
        check_limit(number + len(lines) - 1, "lines")
        yield from enumerate(lines, number)
        number += len(lines)
    yield from [(number, rest)] if rest else ()

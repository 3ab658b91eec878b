"""Open a file or standard input as a stream of bytes, unpacked if it is compressed."""

import bz2
import contextlib
import errno
import gzip
import io
import lzma
import os
import re
import stat
import sys
import tempfile
import zlib
from collections.abc import Iterator
from typing import Any

from lexprob._files.advice import SEE_INSPECT, FileError, Remedy
from lexprob._files.keys import is_pattern
from lexprob._files.quoting import in_file
from lexprob._files.size import HELD, check_limit

DAMAGE = (EOFError, OSError, zlib.error, lzma.LZMAError)
_PACKED: dict[bytes, Any] = {rb"\x1f\x8b": gzip, rb"BZh[1-9](1AY|\x17rE)": bz2, rb"\xfd7zXZ": lzma}
_OTHER_FORMATS = dict.fromkeys(_PACKED, "compressed twice") | {
    rb"\x89HDF": "an HDF5 file",
    rb"ARROW1\0": "a Feather file",
    rb"\x80[\x02-\x05]": "a Python pickle",
    rb"\x28\xb5\x2f\xfd": "packed with Zstandard",
    rb"%PDF-": "a PDF file",
    rb"(?s:.{257})ustar[\0 ][0 ][0\0]": "a tar archive",
}


class Source(io.RawIOBase):
    """A stream whose `start` is known beforehand, since a pipe cannot be rewound."""

    sparing = False

    def __init__(self, stream: Any, size: int = 0, packed: "Source | None" = None) -> None:
        # What a pipe has sent so far is the least that its size can be, which serves a forecast.
        self._peek = 2**16 if size or packed else 2**22
        self._first: bytes = stream.read(self._peek)
        self.start, self._size = self._first[: 2**16], max(size, len(self._first), 1)
        self._stream, self._packed, self._position, self._regular = stream, packed, 0, size > 0
        self.cleanup = contextlib.ExitStack()

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        # An unpacker gets little at a time, so that `share` follows what it has really used.
        size = min(len(buffer), 256 + self._position // 64) if self.sparing else len(buffer)
        data = self._first[self._position : self._position + size]
        # A short start was the whole stream, and a terminal would wait if asked for more.
        if not data and len(self._first) == self._peek:
            data = self._stream.read(size)
        buffer[: len(data)], self._position = data, self._position + len(data)
        check_limit(self._position, "bytes")
        return len(data)

    def share(self) -> float:
        """Return how much of the file is read."""
        return self._packed.share() if self._packed else min(self._position / self._size, 1)

    def on_disk(self) -> Any:
        """Return a real file, for a format that has to jump about. A pipe is copied to one."""
        if not self._regular:
            copy = self.cleanup.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
            while copy.write(self.read(2**20) or b""):
                check_limit(copy.tell(), HELD)
            self._stream, self._regular = copy, True
        self._position = self._size
        return self._stream


class FolderError(IsADirectoryError, ValueError):
    """A folder was given for a file. That is both an error of the system and bad input."""


def unpacking() -> Remedy:
    """Return the remedy for a file in a format that is not read."""
    return Remedy("unpack it, or save the scores as text such as CSV")


@contextlib.contextmanager
def open_source(path: str, can_inspect: bool = False) -> Iterator[Source]:
    """Open `path`, where "-" is standard input, and put its name before any fault in it.

    The message points to `lexprob inspect` if that `can_inspect` such a file.
    """
    if path == "-" and sys.stdin is None:
        raise OSError("standard input is closed")
    if is_pattern(path):
        raise FileNotFoundError(errno.ENOENT, "No file matches this pattern", path)
    if path != "-" and os.path.isdir(path):
        raise FolderError(
            f"{path} is a folder, and not a file. If it holds the parts of one Parquet table, "
            "load them with pandas.read_parquet, and save the frame or pass it to read_populations"
        )
    size = 0
    with open(path, "rb") if path != "-" else contextlib.nullcontext(sys.stdin) as file:
        if path == "-":
            file = getattr(file, "buffer", None) or io.BytesIO(sys.stdin.read().encode())
        with contextlib.suppress(OSError):
            status = os.fstat(file.fileno())
            size = status.st_size if stat.S_ISREG(status.st_mode) and not file.tell() else 0
        raw = source = Source(file, size)
        try:
            check_limit(size, "bytes")
            for module in (x for mark, x in _PACKED.items() if re.match(mark, raw.start)):
                raw.sparing = True
                source = Source(module.open(raw), packed=raw)
            for what in (x for mark, x in _OTHER_FORMATS.items() if re.match(mark, source.start)):
                raise FileError(f"this is {what}", unpacking())
            with source.cleanup:
                yield source
            return
        except DAMAGE as error:
            # An error with a number comes from the system, and not from the data.
            if not raw.sparing or getattr(error, "errno", None):
                raise
            fault = f"the compressed data is damaged or cut short ({error})"
        except FileError as error:
            fault = f"{error}. {SEE_INSPECT}" if can_inspect else str(error)
    raise ValueError(in_file(path, fault))

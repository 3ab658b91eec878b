"""The standard streams, any of which may be closed or full. Only the result has to get out."""

import contextlib
import os
import sys
from collections.abc import Iterator
from typing import Any, TextIO, cast

from lexprob._results.text import printable


def say(message: str) -> None:
    """Write one line to standard error."""
    print(printable(message), file=sys.stderr, flush=True)


def flush_output() -> None:
    """Flush standard output, unless it is closed."""
    if sys.stdout is not None:
        sys.stdout.flush()


def discard(stream: TextIO) -> None:
    """Send all further text of a failed stream nowhere, or Python's flush at exit fails again."""
    with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())


class _Optional:
    """A stream whose text is dropped from the first time that it cannot be written."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def write(self, text: str) -> int:
        try:
            self._stream.write(text)
        except OSError:
            discard(self._stream)
        return len(text)

    def flush(self) -> None:
        try:
            self._stream.flush()
        except OSError:
            discard(self._stream)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)


def _fill_closed_descriptors() -> None:
    """Keep a file from getting the number of a standard stream, and with it stray text."""
    # The system always hands out the lowest free number.
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)


@contextlib.contextmanager
def guarded() -> Iterator[None]:
    """Return the context of a whole command, in which no write to standard error can fail."""
    _fill_closed_descriptors()
    with open(os.devnull, "w", errors="ignore") as nowhere:
        errors = cast(TextIO, _Optional(sys.stderr or nowhere))
        with contextlib.redirect_stderr(errors):
            try:
                yield
            finally:
                errors.flush()

"""Where results go: standard output, or a file that appears whole or not at all."""

import contextlib
import errno
import gzip
import itertools
import os
import shutil
import stat
import sys
from collections.abc import Iterable, Iterator, Sequence
from typing import BinaryIO

from lexprob._files.keys import File
from lexprob._system import IGNORES_CASE

# Linux follows no more symbolic links than this either.
_MOST_LINKS = 40


def _place(path: str) -> str:
    place = os.path.realpath(path)
    return place.lower() if IGNORES_CASE else place


def _identity(path: str) -> tuple[int, int | str] | None:
    """Return what tells a regular file from all others, under any of its names."""
    if path == "-" and sys.stdin is None:
        return None
    try:
        found = os.fstat(sys.stdin.fileno()) if path == "-" else os.stat(path)
    except (OSError, ValueError):
        return None
    # Some network drives give every file the number 0.
    return (found.st_dev, found.st_ino or _place(path)) if stat.S_ISREG(found.st_mode) else None


def check_targets(inputs: Sequence[File], targets: dict[str, str | None]) -> None:
    """Refuse output files, given by flag, that would overwrite an input or each other."""
    sources = {_identity(file.path) for file in inputs} - {None}
    taken: dict[str, str] = {}
    for flag, path in targets.items():
        if path is None:
            continue
        if path != "-" and _identity(path) in sources:
            raise ValueError(f"{flag} {path} would overwrite an input; name another file")
        place = path if path == "-" else _place(path)
        if place in taken and place != _place(os.devnull):
            shared = "standard output" if path == "-" else path
            raise ValueError(f"{taken[place]} and {flag} would both write to {shared}")
        taken[place] = flag


def _descriptor(path: str) -> int | None:
    """Return the number of the descriptor that `path` names, through any links, or None."""
    descriptors = os.path.realpath("/dev/fd")
    for _ in range(_MOST_LINKS):
        folder, name = os.path.split(path)
        if name.isdecimal() and os.path.realpath(folder) == descriptors:
            return int(name)
        if not os.path.islink(path):
            break
        path = os.path.join(folder, os.readlink(path))
    return None


def _require_open(path: str) -> None:
    """Refuse a standard stream that was closed at the start, and so now leads nowhere."""
    streams = {0: ("input", sys.stdin), 1: ("output", sys.stdout), 2: ("error", sys.__stderr__)}
    descriptor = 1 if path == "-" else _descriptor(path)
    if descriptor is not None and descriptor in streams:
        name, stream = streams[descriptor]
        if stream is None:
            raise OSError(f"standard {name} is closed; name a file to write to")


def _is_stream(path: str) -> bool:
    """Return whether `path` is a device, a pipe or an open descriptor, which cannot be replaced."""
    return _descriptor(path) is not None or (os.path.exists(path) and not os.path.isfile(path))


class Output:
    """A destination, to be used in a `with` block. The path "-" is standard output.

    A file grows as PATH.partial, and takes its name only in `publish`. It is created at once, so
    that a folder that cannot be written is found before the work and not after.
    """

    def __init__(self, path: str) -> None:
        self.path = path
        self._partial: str | None = None
        self._file: BinaryIO | None = None
        self._compressor: gzip.GzipFile | None = None
        _require_open(path)
        if path == "-":
            return
        with self._naming_faults():
            self._file = open(path, "ab") if _is_stream(path) else self._create()  # noqa: SIM115
        if path.endswith(".gz"):
            self._compressor = gzip.GzipFile("", "wb", 6, self._file, mtime=0)

    @contextlib.contextmanager
    def _naming_faults(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            if self.path == "-":
                raise
            raise OSError(error.errno, f"cannot write {self.path}: {error.strerror}") from None

    def _create(self) -> BinaryIO:
        target = os.path.realpath(self.path)
        if not os.path.basename(self.path):
            raise OSError(errno.EISDIR, "that is not the name of a file")
        if os.path.exists(target):
            # This fails for a file that is read-only, or that a program on Windows has locked.
            os.close(os.open(target, os.O_WRONLY))
        for attempt in itertools.count(1):
            self._partial = f"{target}.partial{attempt if attempt > 1 else ''}"
            with contextlib.suppress(FileExistsError):
                file = open(self._partial, "xb")  # noqa: SIM115
                break
        with contextlib.suppress(OSError):
            shutil.copymode(target, file.name)
        return file

    def write_bytes(self, data: bytes) -> None:
        """Append `data`."""
        with self._naming_faults():
            (self._compressor or self._file or sys.stdout.buffer).write(data)

    def write(self, text: str) -> None:
        """Append `text`. Files are UTF-8."""
        if self._file is None:
            sys.stdout.write(text)
        else:
            self.write_bytes(text.encode(errors="backslashreplace"))

    def write_lines(self, lines: Iterable[str]) -> None:
        """Append `lines`, and hand them to the system so that they outlive this process."""
        source = iter(lines)
        while some := list(itertools.islice(source, 256)):
            self.write("\n".join(some) + "\n")
        with self._naming_faults():
            (self._compressor or self._file or sys.stdout).flush()

    def _close(self) -> None:
        if self._compressor is not None:
            self._compressor.close()
        if self._file is not None and not self._file.closed:
            self._file.flush()
            if self._partial is not None:
                os.fsync(self._file.fileno())
            self._file.close()

    def publish(self) -> None:
        """Finish the file, and give it its name."""
        if (partial := self.keep_partial()) is None:
            return
        try:
            os.replace(partial, os.path.realpath(self.path))
        except OSError as error:
            # Windows cannot replace a file that is open, such as one in a spreadsheet program.
            fault = f"cannot replace {self.path}: {error.strerror}. The result is in {partial}"
            raise OSError(error.errno, fault) from None

    def keep_partial(self) -> str | None:
        """Finish the file under its temporary name, and return that name if there is one."""
        with self._naming_faults():
            self._close()
        partial, self._partial = self._partial, None
        return partial

    def __enter__(self) -> "Output":
        return self

    def __exit__(self, *exception: object) -> None:
        for file in (self._compressor, self._file):
            if file is not None:
                with contextlib.suppress(OSError, ValueError):
                    file.close()
        if self._partial is not None:
            with contextlib.suppress(OSError):
                os.unlink(self._partial)


def publish_all(outputs: Iterable[Output]) -> None:
    """Publish each output, even if another one fails."""
    faults = []
    for output in outputs:
        try:
            output.publish()
        except OSError as error:
            faults.append(error)
    if faults:
        raise OSError(faults[0].errno, ". ".join(fault.strerror or "" for fault in faults))

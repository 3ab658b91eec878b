"""Find the populations in whatever `summarize` is given, and read them one file at a time."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sized
from dataclasses import dataclass, field
from typing import Any

from lexprob._batch.progress import Progress
from lexprob._files.formats.columnar import is_frame, pandas_dtypes
from lexprob._files.keys import File, find_files
from lexprob._files.options import Options
from lexprob._files.quoting import file_title
from lexprob._files.read import Contents, read, read_in_memory
from lexprob._population import Population
from lexprob._warnings import warn

_NEED = "source must be a frame, a path, a pattern, scores, or a list or an iterator of those"


@dataclass(frozen=True, eq=False)
class Origin:
    """What a row says of where its population came from. It holds no scores."""

    keys: Mapping[str, Any] = field(default_factory=dict)
    source: str | None = None
    dtypes: Mapping[str, Any] = field(default_factory=dict)
    """Those of the pandas frame that gave the keys, by label."""


@dataclass(frozen=True, eq=False)
class Entry:
    """A population, or a file that could not be read. That has an `error` and no `scores`."""

    origin: Origin
    scores: Any = None
    error: Exception | None = None
    """Beside `scores`, it names a score that is missing."""


class Sources:
    """The populations of `source`, in its order. `options` are those of reading."""

    def __init__(self, source: Any, options: dict[str, Any], shows_progress: bool) -> None:
        Options(options)
        self._options = options | {"keeps_faulty": True}
        self._warned: set[str] = set()
        self._is_lone_frame = is_frame(source)
        self._items = self._items_of(source)
        count = len(self._items) if isinstance(self._items, Sized) else None
        self.progress = Progress(count, shows_progress)
        self.has_read = False
        """Whether any file or frame has come up, to which the options apply."""

    def _items_of(self, source: Any) -> Iterable[Any]:
        if _is_path(source):
            return self._files(source)
        if hasattr(type(source), "ngroups"):
            raise TypeError(f"{_NEED}; in place of a groupby, give the frame and by=")
        if is_frame(source) or _is_one_population(source):
            return [source]
        if not _is_collection(source):
            raise TypeError(f"{_NEED}, not a {type(source).__name__}")
        items: Iterable[Any] = source
        return items

    def _files(self, path: Any) -> list[File]:
        return find_files(os.fsdecode(path), self._options.get("generation"))

    def __iter__(self) -> Iterator[Entry]:
        for item in self._items:
            yield from self._entries(item)

    def _entries(self, item: Any) -> Iterator[Entry]:
        if isinstance(item, File):
            yield from self._read(item)
        elif _is_path(item):
            try:
                files = self._files(item)
            except FileNotFoundError:
                # The pattern fails in its turn, as a missing file does.
                files = [File(os.fsdecode(item), {})]
            for file in files:
                yield from self._read(file)
        elif is_frame(item):
            yield from self._read(item)
        elif _holds_populations(item):
            for inner in item:
                yield from self._entries(inner)
        else:
            self.progress.file_read(1)
            yield Entry(_origin(item, {}), item)

    def _read(self, item: Any) -> Iterator[Entry]:
        """Yield the populations of a file or a frame, which are dropped when this ends."""
        self.has_read, is_file = True, isinstance(item, File)
        try:
            contents: Contents = (read if is_file else read_in_memory)(item, **self._options)
        except Exception as error:
            if self._is_lone_frame:
                raise
            self.progress.file_read(1)
            origin = Origin(item.keys, item.path) if is_file else Origin()
            yield Entry(origin, error=error)
            return
        self.progress.file_read(len(contents.populations))
        self._warn_once(contents.warnings, file_title(item.path) if is_file else "")
        dtypes = pandas_dtypes(item)
        for at, population in enumerate(contents.populations):
            fault = ValueError(contents.faults[at]) if at in contents.faults else None
            yield Entry(_origin(population, dtypes), population, fault)

    def _warn_once(self, warnings: list[str], title: str) -> None:
        """The files of an experiment are alike, so only the first with each doubt is named."""
        for warning in warnings:
            if (doubt := warning.removeprefix(title)) not in self._warned:
                self._warned.add(doubt)
                warn(warning)


def _origin(scores: Any, dtypes: Mapping[str, Any]) -> Origin:
    if not isinstance(scores, Population):
        return Origin()
    return Origin(dict(scores.keys), scores.source or None, dtypes)


def _is_path(item: Any) -> bool:
    return isinstance(item, str | bytes | os.PathLike)


def _is_collection(item: Any) -> bool:
    # The lines of an open file, and the keys of a dict, would be taken for paths.
    is_misleading = isinstance(item, Mapping) or hasattr(item, "readline")
    return isinstance(item, Iterable) and not is_misleading


def _holds_populations(item: Any) -> bool:
    """Return whether an item of a collection is a further one, and not scores, good or bad."""
    if isinstance(item, list | tuple):
        return bool(item) and all(map(_is_source, item))
    return _is_collection(item) and not _is_one_population(item)


def _is_source(item: Any) -> bool:
    if _is_path(item) or is_frame(item) or getattr(item, "ndim", 0) > 1:
        return True
    return isinstance(item, Population | list | tuple) and _is_one_population(item)


def _is_empty_list(item: Any) -> bool:
    return isinstance(item, list | tuple) and not item


def _is_one_population(item: Any) -> bool:
    """Tell scores from a collection of populations. Of nested lists, the first items decide."""
    if isinstance(item, Population):
        return True
    if isinstance(item, list | tuple):
        # An empty list may be a row as well as a population, so it tells nothing.
        telling = (each for each in item if not _is_empty_list(each))
        return bool(item) and _is_row(next(telling, []))
    dimensions = getattr(item, "ndim", None)
    if dimensions == 1 and getattr(item.dtype, "kind", "O") in "OSUT":
        return _is_one_population(list(item))
    return dimensions is not None and dimensions < 3


def _is_row(item: Any) -> bool:
    if isinstance(item, Mapping):
        return True
    if not (isinstance(item, list | tuple) or getattr(item, "ndim", None) == 1):
        return False
    first = next(iter(item), 0)
    return not (_is_path(first) or isinstance(first, Iterable | Population))

"""Read the rows of a table whose columns have their roles, and gather them by population."""

import array
import functools
import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from lexprob._files.advice import FileError, flag
from lexprob._files.cells import without_zeros
from lexprob._files.labels import SUMMARY, clean
from lexprob._files.quoting import listing, quote
from lexprob._files.roles.draft import Draft
from lexprob._files.roles.layout import Layout
from lexprob._files.roles.long import pivot
from lexprob._files.roles.watch import Key, Watch
from lexprob._files.size import check_limit
from lexprob._files.table import Block
from lexprob._files.values import Values, score_place
from lexprob._matrix import Array, common_type, convert

# Bytes that a score takes as a number and as an object, and that a row and a population add.
_NUMBER, _OBJECT, _ROW, _POPULATION = 8, 48, 72, 1000
# From so many bytes on, the part that is read forecasts the memory of the whole.
_ENOUGH_TO_FORECAST = 2**28


class _Group:
    """The rows of one population so far."""

    def __init__(self) -> None:
        self.scores: Array = np.empty(0)
        self._store: Array = self.scores  # Owns the memory, even once its integers are floats.
        self.places: Any = ()
        self.texts: dict[int | None, list[str]] = defaultdict(list)
        self.key_values: list[Any] = []

    def add(self, rows: Array, places: Sequence[int]) -> None:
        """Grow the matrix in place, since joining blocks at the end would double the memory."""
        if not len(old := self.scores):
            dtype = rows.dtype if rows.dtype == np.int64 else common_type([rows])
            self._store = self.scores = convert(rows, dtype)
            self.places = places
            return
        if not isinstance(self.places, array.array):
            self.places = array.array("q", self.places)
        self.places.extend(places)
        store = np.require(self._store, requirements=["C", "O"])
        dtype = old.dtype if old.dtype == rows.dtype else common_type([old, rows])
        if old.dtype == np.int64 and dtype == np.float64:
            for part in np.array_split(store, 100):
                part.view(float)[:] = part
        elif old.dtype != dtype:
            store = convert(old, dtype).copy()
        store.resize((len(self.places), rows.shape[1]), refcheck=False)
        self._store, self.scores = store, store.view(dtype)
        self.scores[-len(rows) :] = convert(rows, dtype)


def collect(layout: Layout, share: Callable[[], float]) -> list[Draft]:
    """Return a draft per population. `share` tells how much of the file is read."""
    values, watch = Values(layout), Watch(layout)
    # A row of totals may have its label in the first column, even if the names are elsewhere.
    tag = None if 0 in layout.scores or 0 in layout.table.numeric else 0
    kept = {c for c in (layout.names, layout.case, tag) if c is not None}
    groups: dict[Key, _Group] = defaultdict(_Group)
    count = memory = 0
    for block in _blocks(layout):
        scores = values.of(block)
        texts = {c: list(map(clean, block.texts(c))) for c in {*kept, *layout.keys}}
        members = _members(layout, block, texts)
        watch.see(block, members)
        typed = [block.column(c) for c in layout.keys] if layout.table.has_types else []
        for key, rows in members.items():
            group, is_whole = groups[key], len(rows) == len(scores)
            group.key_values = [column[rows[0]] for column in typed] or list(key)
            if is_whole:
                group.add(scores, block.places)
            else:
                group.add(scores[list(rows)], [block.places[i] for i in rows])
            for c in kept:
                group.texts[c] += texts[c] if is_whole else [texts[c][i] for i in rows]

        count += scores.size
        memory += scores.size * (_OBJECT if scores.dtype == object else _NUMBER)
        memory += len(scores) * _ROW
        can_forecast = layout.options.generation is None and memory > _ENOUGH_TO_FORECAST
        check_limit(count, "numbers")
        check_limit(
            (memory + _POPULATION * len(groups)) / (share() if can_forecast else 1), "memory"
        )
    return [_draft(layout, key, group, tag) for key, group in groups.items()]


def _blocks(layout: Layout) -> Iterator[Block]:
    """Yield all the rows, or those of the one generation or group that is wanted."""
    blocks = itertools.chain([layout.table.first], layout.table.rest)
    if layout.options.generation is None:
        yield from blocks
        return
    wanted = _key_text(clean(str(layout.options.generation)))
    # "plain/2/10" is a whole group. A single value is a generation, or else the last key.
    is_whole_name = "/" in wanted and len(layout.keys) > 1
    last = layout.keys[-1:] if layout.generation is None else [layout.generation]
    found: dict[str, None] = {}
    for block in blocks:
        if block.group:
            own = [block.group] * len(block.rows)
        else:
            columns = map(block.texts, layout.keys if is_whole_name else last)
            own = list(map("/".join, zip(*(map(_key_text, x) for x in columns), strict=True)))
        found |= dict.fromkeys(own)
        # A row without a generation may belong to this one, so it goes on to be reported.
        if rows := [i for i, key in enumerate(own) if key in (wanted, "")]:
            yield block.take(rows)
    if wanted not in found:
        known = f"for {flag('generation')}; the file has {listing(list(found))}"
        raise FileError(f"there is no generation {quote(wanted)} {known}")


@functools.lru_cache(2**12)
def _key_text(cell: str) -> str:
    return without_zeros(clean(cell))


def _members(layout: Layout, block: Block, texts: dict[int, list[str]]) -> dict[Key, Sequence[int]]:
    """Return the positions in a block of each population's rows."""
    rows: Sequence[int] = range(len(block.rows))
    if skipped := _rows_without_a_place(layout, block, texts):
        rows = [i for i in rows if i not in skipped]
    of_slice = (block.group,) if block.group else ()
    if not layout.keys:
        return {of_slice: rows} if rows else {}
    keys = list(zip(*(map(_key_text, texts[c]) for c in layout.keys), strict=True))
    members: dict[Key, list[int]] = defaultdict(list)
    for i in rows:
        members[keys[i]].append(i)
    return {(*key, *of_slice): own for key, own in members.items()}


def _rows_without_a_place(layout: Layout, block: Block, texts: dict[int, list[str]]) -> set[int]:
    """Refuse a row that lacks its group or its pair. Return those that only sum up a long table."""
    pair = [] if layout.case is None or layout.names is None else [layout.names, layout.case]
    skipped = set[int]()
    for c in (c for c in (*layout.keys, *pair) if "" in texts[c]):
        for i in (i for i, cell in enumerate(texts[c]) if not cell):
            tag = texts.get(0, texts[c])[i]
            if not SUMMARY.fullmatch(tag):
                whole = "pair" if c in pair else "group"
                fact = f"the cell is empty, so the row belongs to no {whole}"
                raise FileError(f"{layout.place(block.places[i], c)}: {fact}")
            if pair:
                layout.note(f"Skipped the row {quote(tag)}, which pairs nothing")
                skipped.add(i)
    return skipped


def _draft(layout: Layout, key: Key, group: _Group, tag: int | None) -> Draft:
    names, places = _names(layout, group), group.places
    if layout.case is not None:
        draft = pivot(layout, names, group.texts[layout.case], group.scores[:, 0], places)
    elif layout.options.transpose:
        criteria = [name or str(c) for c, name in enumerate(names)]
        individuals = _labels(layout, group)
        draft = Draft(
            group.scores.T, individuals, criteria, lambda i, c: score_place(layout, places[c], i)
        )
    else:
        criteria = _labels(layout, group)
        draft = Draft(group.scores, names, criteria, lambda i, c: score_place(layout, places[i], c))
        draft.tags = group.texts[tag] if tag != layout.names else []
    # The slices of an array have no column, and stand for generations.
    labels = [*(layout.labels[c] for c in layout.keys), "generation"]
    draft.keys = dict(zip(labels, group.key_values, strict=False))
    draft.group = _group_name(layout, key)
    draft.lines = range(places[0], places[-1])
    return draft


def _group_name(layout: Layout, key: Key) -> str | None:
    """Join the keys. Where one generation was asked for, the others alone tell groups apart."""
    is_implied = layout.options.generation is not None and layout.generation not in layout.groups
    if is_implied and layout.groups and layout.generation is not None:
        key = key[:-1]
    return "/".join(filter(None, key)) if key else None


def _names(layout: Layout, group: _Group) -> list[str]:
    table, names = layout.table, group.texts[layout.names]
    # NumPy writes even a column of indices as 1.000000000000000000e+00.
    if names and (layout.names in table.numeric or "e+" in names[0]):
        return list(map(functools.cache(without_zeros), names))
    if not names and table.names:
        return [str(table.names[(row - table.base) % len(table.names)]) for row in group.places]
    return names or list(map(str, range(len(group.scores))))


def _labels(layout: Layout, group: _Group) -> list[str]:
    """Return the labels of a row's scores."""
    if layout.has_vectors or (layout.options.transpose and not layout.table.labels):
        prefix = "TC" if layout.is_clojush else ""
        return [f"{prefix}{c}" for c in range(group.scores.shape[1])]
    return [layout.labels[c] for c in layout.scores]

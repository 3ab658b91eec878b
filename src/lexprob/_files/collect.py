"""Read the rows of a table whose columns have their roles, and gather them by population."""

import array
import functools
import itertools
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from lexprob import _kernel
from lexprob._files.cells import VERDICTS, Kind, Numbers, kind_of, split_vector, without_zeros
from lexprob._files.faults import FileError, flag, listing, quote
from lexprob._files.labels import SUMMARY, clean
from lexprob._files.roles.layout import Draft, Layout
from lexprob._files.size import check_limit, check_shape
from lexprob._files.table import Block, text_of
from lexprob._matrix import Array, common_type, convert, from_numbers, unmasked


class _Group:
    """The rows of one population so far."""

    def __init__(self) -> None:
        self.scores: Array = np.empty(0)
        self._store: Array = self.scores  # Owns the memory, even once its integers are floats.
        self.places: Any = ()
        self.texts: dict[int | None, list[str]] = defaultdict(list)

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


def collect(t: Layout, share: Callable[[], float]) -> list[Draft]:
    """Return a draft per population. `share` tells how much of the file is read."""
    numbers = Numbers(t.options.decimal or ("." if t.vector else None), t.table.delimiter, t.notes)
    numbers.verdicts, numbers.clojure = t.verdicts, t.clojush
    keys = [c for c in dict.fromkeys([t.group, t.generation]) if c is not None]
    # A row of totals may have its label in the first column, even if the names are elsewhere.
    tag = None if 0 in t.scores or 0 in t.table.numeric else 0
    kept, groups = {t.names, t.case, tag} - {None}, defaultdict[str | None, _Group](_Group)
    blocks, count, memory, width = itertools.chain([t.table.first], t.table.rest), 0, 0, 0
    for block in blocks if t.options.generation is None else _of_generation(t, blocks, keys):
        cells = _vectors(t, block, width) if t.vector else block
        width = len(cells.rows[0]) if t.vector else len(t.scores)
        scores = _scores(t, cells, list(range(width)) if t.vector else t.scores, numbers)
        texts = {
            c: [*map(clean, block.texts(c))] for c in {*kept, *keys, *t.blank} if c is not None
        }
        for key, rows in _members(t, block, texts, keys).items():
            whole = len(rows) == len(scores)
            places = block.places if whole else [block.places[i] for i in rows]
            groups[key].add(scores if whole else scores[list(rows)], places)
            for c in texts.keys() & kept:
                groups[key].texts[c] += texts[c] if whole else [texts[c][i] for i in rows]
        check_limit(count := count + scores.size, "numbers")
        memory += scores.size * (48 if scores.dtype == object else 8) + 72 * len(scores)
        foreseen = t.options.generation is None and memory > 2**28
        check_limit((memory + 1000 * len(groups)) / (share() if foreseen else 1), "memory")
    return [_draft(t, key, group, tag) for key, group in groups.items()]


def _of_generation(t: Layout, blocks: Iterator[Block], keys: list[int]) -> Iterator[Block]:
    wanted, found = without_zeros(clean(str(t.options.generation))), dict[str, None]()
    for block in blocks:
        cells = [block.group] * len(block.rows) if block.group else block.texts(keys[-1])
        found |= dict.fromkeys(own := [without_zeros(clean(cell)) for cell in cells])
        # A row without a generation may belong to this one, so it goes on to be reported.
        if rows := [i for i, key in enumerate(own) if key in (wanted, "")]:
            yield block.take(rows)
    if wanted not in found:
        known = f"for {flag('generation')}; the file has {listing(list(found))}"
        raise FileError(f"there is no generation {quote(wanted)} {known}")


def _members(
    t: Layout, block: Block, texts: dict[int, list[str]], keys: list[int]
) -> dict[str | None, Sequence[int]]:
    """Return the positions in a block of each group's rows, once no row or cell can get lost."""
    strays = [(c, i) for c in t.blank for i, cell in enumerate(texts[c]) if cell]
    for c, i in strays:
        fault = f"{quote(texts[c][i])} is in a column that is empty above"
        raise FileError(f"{t.place(block.places[i], c)}: {fault}; pass {flag('columns')}")
    skipped = set[int]()
    needed = keys + [c for c in (t.names, t.case) if c is not None and t.case is not None]
    gaps = [(c, i) for c in needed for i, cell in enumerate(texts[c]) if not cell]
    for c, i in gaps:
        if not SUMMARY.fullmatch(tag := texts.get(0, texts[c])[i]):
            fault = f"the row belongs to no {'group' if c in keys else 'pair'}"
            raise FileError(f"{t.place(block.places[i], c)}: the cell is empty, so {fault}")
        if t.case is not None:
            t.notes.append(f"Skipped the row {quote(tag)}, which pairs nothing.")
            skipped.add(i)
    every = range(len(block.rows))
    rows = [i for i in every if i not in skipped] if skipped else every
    if not keys:
        return {block.group: rows} if rows else {}
    members: dict[str | None, list[int]] = defaultdict(list)
    columns = [texts[c] for c in (keys if t.options.generation is None else keys[:1])]
    group = functools.cache(lambda *cells: "/".join(filter(None, map(without_zeros, cells))))
    for i in rows:
        members[group(*[cells[i] for cells in columns], block.group or "")].append(i)
    return {**members}


def _vectors(t: Layout, block: Block, width: int) -> Block:
    rows = [*block.column(t.scores[0])]
    for i, (place, row) in enumerate(zip(block.places, rows, strict=True)):
        if not isinstance(row, list | np.ndarray):
            rows[i] = row = split_vector(text_of(row), t.options.decimal)
        if not 0 < len(row) == (width := width or len(row)):
            fault = (
                f"has {len(row)} scores, but those above have {width}" if len(row) else "is empty"
            )
            raise FileError(f"{t.place(place, t.scores[0])}: the vector {fault}")
    return Block(rows, block.places)


def _score_place(t: Layout, row: int, c: int) -> str:
    return f"{t.place(row, t.scores[0])}, item {c + 1}" if t.vector else t.place(row, t.scores[c])


def _scores(t: Layout, block: Block, columns: list[int], numbers: Numbers) -> Array:
    """Return some columns by the fastest of three ways that is exact. The last names any fault."""
    if (scores := block.in_bulk(columns, numbers)) is not None:
        return scores
    rows = list(zip(*map(block.texts, columns), strict=True))
    numbers.settle("|".join(cells := list(itertools.chain(*rows))))
    if found := _kernel.parse_rows(cells, "\n", numbers.decimal or "", [1]):
        return found[0].reshape(len(rows), -1)
    values = dict.fromkeys(cells)
    for cell in values:
        try:
            values[cell] = numbers.parse(cell)
        except FileError as error:
            i, c = divmod(cells.index(cell), len(columns))
            remedy = "" if t.vector else _remedy(t, block.places[i], rows[i], cell)
            raise FileError(f"{_score_place(t, block.places[i], c)}: {error}{remedy}") from None
    return from_numbers([values[cell] for cell in cells], (len(rows), len(columns)))


def _remedy(t: Layout, place: int, row: Sequence[str], cell: str) -> str:
    kinds = [kind_of(each, t.verdicts) for each in row]
    if kind_of(cell) is Kind.VECTOR or len(split_vector(cell, None)) > 2:
        return f"; for a column of whole vectors, pass {flag('vector_column')}"
    if cell.strip().lower() in VERDICTS:
        return f"; write such scores as 1 and 0, or as True and False, or pass {flag('exclude')}"
    if t.verdicts and any(each.strip().lower() in VERDICTS for each in row):
        return "; write pass or fail, or leave the cell empty and pass --nan worst (nan='worst')"
    if t.may_be_header(place) and (kinds.count(Kind.SPOILED) > 1 or not row[0]):
        return "; if the row is the header, pass --header (header=True)"
    if len(row) > 1 and Kind.TEXT in kinds and Kind.NUMBER not in kinds:
        return "; if the row is a second header or a remark, put a # before it"
    remedy = f"; if the column holds no scores, pass {flag('exclude')} or {flag('names')}"
    return "" if kind_of(cell) is Kind.NUMBER else remedy


def _draft(t: Layout, key: str | None, group: _Group, tag: int | None) -> Draft:
    scores, places, names = group.scores, group.places, group.texts[t.names]
    # NumPy writes even a column of indices as 1.000000000000000000e+00.
    if names and (t.names in t.table.numeric or "e+" in names[0]):
        names = list(map(functools.cache(without_zeros), names))
    if not names and (given := t.table.names):
        names = [given[row % len(given)] for row in places]
    names = names or [f"{i}" for i in range(len(scores))]
    if t.case is not None:
        return _pivoted(t, key, group, scores[:, 0], names)
    numbered = [f"{'TC' * t.clojush}{c}" for c in range(scores.shape[1])]
    unlabelled = t.vector or (t.options.transpose and not t.table.labels)
    labels = numbered if unlabelled else [t.labels[c] for c in t.scores]
    if t.options.transpose:
        names = [name or str(c) for c, name in enumerate(names)]
        return Draft(key, scores.T, labels, names, lambda i, c: _score_place(t, places[c], i))
    tags = group.texts[tag] if tag != t.names else []
    return Draft(key, scores, names, labels, lambda i, c: _score_place(t, places[i], c), tags)


def _pivoted(t: Layout, key: str | None, group: _Group, values: Array, who: list[str]) -> Draft:
    """Return a long table as a matrix. Individuals and criteria come as they first appear."""
    cases, places = list(map(functools.cache(without_zeros), group.texts[t.case])), group.places
    names, criteria = (dict(zip(dict.fromkeys(each), itertools.count())) for each in (who, cases))
    check_shape(len(names), len(criteria))
    at = np.fromiter(map(names.get, who), np.intp), np.fromiter(map(criteria.get, cases), np.intp)
    rows = np.full((len(names), len(criteria)), -1)
    rows[at] = np.arange(len(who))
    for i in np.flatnonzero(rows[at] != np.arange(len(who))):
        first, again = t.table.place(places[i]), t.table.place(places[rows[at][i]])
        fault = f"{quote(who[i])} already has a score for {quote(cases[i])}, on {first}"
        raise FileError(f"{again}: {fault}; for several populations, pass {flag('group_by')}")

    def place(i: int, c: int) -> str:
        pair = f"no row pairs {quote(list(names)[i])} and {quote(list(criteria)[c])}"
        return pair if rows[i, c] < 0 else _score_place(t, places[rows[i, c]], 0)

    scores = unmasked(np.ma.masked_array(values[rows], rows < 0))
    return Draft(key, scores, list(names), list(criteria), place)

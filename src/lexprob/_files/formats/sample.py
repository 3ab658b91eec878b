"""The first rows of a text or a sheet, and which of their columns have the scores."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

from lexprob._files.cells import Kind, kind_of, verdict_columns
from lexprob._files.size import check_limit

SCORES = (Kind.NUMBER, Kind.SPOILED, Kind.VECTOR)

# A row's line, its text and its cells.
Split = tuple[int, str, list[str]]


class Row:
    """A row of the sample. `width` leaves out the empty cells at its end."""

    def __init__(self, line: int, text: str, cells: list[str], verdicts: set[int]) -> None:
        self.line = line
        self.text = text
        self.cells = [cell.strip() for cell in cells]
        self.kinds = [kind_of(cell, c in verdicts) for c, cell in enumerate(self.cells)]
        self.width = next((c for c in range(len(cells), 0, -1) if self.cells[c - 1]), 0)

    def at(self, c: int) -> str:
        """Return a cell, which is empty beyond the end of the row."""
        return self.cells[c] if c < len(self.cells) else ""

    def having(self, columns: Iterable[int], *kinds: Kind) -> list[str]:
        """Return the cells in some columns that are of one of these kinds."""
        return [self.cells[c] for c in columns if c < len(self.cells) and self.kinds[c] in kinds]

    @property
    def filled(self) -> int:
        """How many of the cells are not empty."""
        return sum(map(bool, self.cells))


@dataclass(frozen=True)
class Sample:
    """Titles, header and scores, not yet told apart. The later rows show what is typical."""

    rows: list[Row]
    length: int
    """How many cells a typical row has."""
    width: int
    """The same, without the cells at the end that are empty throughout."""
    scored: list[int]
    """The columns that do not mostly hold words."""

    @classmethod
    def of(cls, split: Sequence[Split]) -> Self:
        """Return the sample of at least one row."""
        verdicts = _verdict_columns([cells for _, _, cells in split])
        rows = [Row(*each, verdicts) for each in split]
        length = _typical_length(rows)
        typical = [row for row in rows if len(row.cells) == length]
        body = [row for row in typical if any(kind in row.kinds for kind in SCORES)] or typical[-1:]
        width = max(row.width for row in body)
        columns = zip(*(row.kinds[:width] for row in _later_half(body)), strict=True)
        scored = [
            c
            for c, kinds in enumerate(columns)
            if sum(map(kinds.count, SCORES)) >= kinds.count(Kind.TEXT)
        ]
        return cls(rows, length, width, scored)

    def has_only_words(self, row: Row) -> bool:
        """Return whether a row has words where the others have scores, and no score."""
        return bool(row.having(self.scored, Kind.TEXT)) and not row.having(self.scored, *SCORES)


def _later_half(rows: list[Row]) -> list[Row]:
    return rows[len(rows) // 2 :]


def _verdict_columns(rows: list[list[str]]) -> set[int]:
    lengths = Counter(map(len, rows[len(rows) // 2 :]))
    check_limit(max(lengths), "columns")
    [(commonest, _)] = lengths.most_common(1)
    usual = [cells for cells in rows if len(cells) == commonest]
    return verdict_columns(zip(*usual[len(usual) // 2 :], strict=True))


def _typical_length(rows: list[Row]) -> int:
    """Return the length of the rows that hold the most scores."""
    scores: Counter[int] = Counter()
    for row in rows:
        scores[len(row.cells)] += sum(map(row.kinds.count, SCORES))
    if len(rows) > 1 and len(rows[0].cells) == len(rows[1].cells):
        # Where rows are few, one that is too long must not outvote the header and the first row.
        scores[len(rows[0].cells)] += len(rows[0].cells)
    return max(scores, key=lambda length: (scores[length], length))

"""Find where the rows of scores begin in a text or a sheet, and the header above them.

A header of words shows itself. `first_row` judges one that has numbers in it, and `stacked_header`
adds the further rows of one that has several.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from lexprob._files.advice import FileError, Remedy
from lexprob._files.cells import Kind, counts_from, kind_of, whole_numbers
from lexprob._files.formats.first_row import FirstRow, header_or_not
from lexprob._files.formats.sample import Row, Sample, Split
from lexprob._files.formats.stacked_header import (
    doubt_two_rows_of_numbers,
    find_stack,
    starts_stack,
)
from lexprob._files.labels import clean
from lexprob._files.options import SPACE, Options
from lexprob._files.quoting import quote
from lexprob._files.table import EMPTY

# A row with one of these is a sentence.
_PROSE = {"the", "of", "for", "each", "per", "is", "are", "from", "with"}


@dataclass(frozen=True)
class Header:
    """The labels, if there are any, and the rows of the sample that hold them.

    The rows before `start` are titles, and those from `end` on are scores.
    """

    labels: list[str] | None
    start: int
    end: int
    index: range = range(0)
    """The first columns, if the header shows them to be an index."""


def find_header(
    split: Sequence[Split],
    comment: list[str] | None,
    delimiter: str,
    options: Options,
    notes: list[str],
) -> tuple[Header, int]:
    """Return the header, and the number of columns.

    `comment` has the cells of the comment above the first row, where NumPy writes a header.
    """
    if not split:
        raise FileError(EMPTY)
    sample = Sample.of(split)
    header = _Search(sample, comment, delimiter, options, notes).header()
    if header.end >= len(sample.rows):
        last = sample.rows[-1]
        fact = f"there are no rows of scores below line {last.line}, {quote(last.text)}"
        if last.width > 1:
            raise FileError(fact)
        raise FileError(fact, Remedy("if its cells are not told apart, pass", delimiter=...))
    notes += _describe(header, sample.rows)
    if header.labels is not None:
        return replace(header, labels=list(map(clean, header.labels))), len(header.labels)
    body = sample.rows[header.end :]
    return header, min(max(row.width for row in body), len(body[0].cells))


def _describe(header: Header, rows: list[Row]) -> list[str]:
    def lines(some: list[Row]) -> str:
        return f"lines {some[0].line} to {some[-1].line}" if some[1:] else f"line {some[0].line}"

    notes = []
    if titles := rows[: header.start]:
        notes.append(f"Skipped {lines(titles)} as a title: {quote(titles[0].text.strip())}.")
    if own := rows[header.start : header.end]:
        notes.append(f"{lines(own).capitalize()} {'are' if own[1:] else 'is'} the header.")
    elif header.labels is not None:
        notes.append("The comment above the first row names the columns.")
    return notes


class _Search:
    """The search in one sample. `top` is the first row that could be an individual."""

    def __init__(
        self,
        sample: Sample,
        comment: list[str] | None,
        delimiter: str,
        options: Options,
        notes: list[str],
    ) -> None:
        self.sample, self.rows, self.width = sample, sample.rows, sample.width
        self.comment = comment
        self.by_blanks = delimiter == SPACE
        self.wanted: bool | None = options.header
        self.wanted_rows: int | None = options.header_rows
        self.notes = notes
        others = (i for i, row in enumerate(self.rows) if not self._is_words(row))
        self.top = next(others, len(self.rows))

    def header(self) -> Header:
        candidates = self._rows_of_labels()
        if self.wanted is False:
            start = candidates[0] if candidates and self.width > 1 else self.top
            return Header(None, start, start)
        if candidates:
            return self._header_at(self._best_of(candidates))
        if self.top == len(self.rows):
            return Header(None, self.top, self.top)
        return self._without_a_full_row_of_words()

    def _header_at(self, i: int) -> Header:
        stack = find_stack(i, self.sample, self.wanted_rows, self.notes)
        index = stack.margin if stack.ends_with_index_labels else range(0)
        return Header(stack.labels(), stack.start, stack.end, index)

    # The usual header: a row of words with one label per column.

    def _is_words(self, row: Row) -> bool:
        """Return whether a row is surely no individual, not even one with a fault."""
        texts = row.having(self.sample.scored, Kind.TEXT)
        if scores := row.having(self.sample.scored, Kind.NUMBER, Kind.VECTOR):
            # Such as "Generation 5" or "Exported:,2024". Anything else is a ragged row.
            is_titled = row.width != self.width and row.kinds[0] is Kind.TEXT
            return is_titled and (row.cells[0].endswith(":") or len(texts) >= len(scores))
        # One cell alone is a title, but a name with "NA" after it is an individual.
        stands_alone = row.filled == 1 or not self.sample.scored
        return bool(texts) or (stands_alone and Kind.TEXT in row.kinds)

    def _rows_of_labels(self) -> list[int]:
        """Return the rows of words that have a label for the columns of scores."""
        found = []
        for i, row in enumerate(self.rows):
            # A setting such as "Seed,42" counts as a title if a header follows it.
            is_setting = row.width < self.width and Kind.TEXT in row.kinds
            is_sentence = self.by_blanks and not self.wanted and not _PROSE.isdisjoint(row.cells)
            if not self._is_words(row) and not is_setting:
                break
            if self._is_words(row) and self._fits(row) and not is_sentence:
                found.append(i)
        return found

    def _fits(self, row: Row) -> bool:
        if row.having(self.sample.scored, Kind.NUMBER):
            return False
        if row.width > self.width:
            # The last columns may be empty throughout, but then the rows have room for them.
            labels_all = all(row.cells[c] for c in self.sample.scored if c)
            return row.width <= self.sample.length and labels_all
        labels_most = len(row.cells) >= self.width and row.width > max(1, self.width / 2)
        return row.width == self.width or labels_most

    def _best_of(self, candidates: list[int]) -> int:
        """Prefer the fullest row, and among those the first of the last paragraph."""
        most = max(self.rows[i].filled for i in candidates)
        fullest = [i for i in candidates if self.rows[i].filled == most]
        first, last = self.rows[fullest[0]], self.rows[fullest[-1]]
        # A title may have as many words, or as many commas, as the header has.
        first_is_title = self.by_blanks or (", " in first.text and ", " not in last.text)
        if last.width == 1 or (first_is_title and len(set(last.cells)) == len(last.cells)):
            return fullest[-1]
        after_gap = [i for i in fullest[1:] if self.rows[i].line > self.rows[i - 1].line + 1]
        return max(after_gap, default=fullest[0])

    # The others: a header that lacks a cell, stands in a comment, or has numbers.

    def _without_a_full_row_of_words(self) -> Header:
        top, row = self.top, self.rows[self.top]
        above = self.rows[top - 1] if top else None
        first_row = FirstRow(self.sample, top)
        if self._is_numbers_without_corner():
            return Header(["", *row.cells[: self.width - 1]], top, top + 1)
        if above and starts_stack(top - 1, self.sample):
            return self._header_at(top - 1)
        if above and self._lacks_corner(above):
            return Header(["", *above.cells[: above.width]], top - 1, top)
        if self.comment and not above and self._comment_names_columns(self.comment, first_row):
            return Header(self.comment[: self.width], 0, 0)
        misfit = above if above and not self.by_blanks and _is_list_of_labels(above) else None
        if self.wanted and not misfit:
            return self._header_at(top)
        if starts_stack(top, self.sample) or first_row.is_header(self.notes, bool(self.wanted)):
            return self._header_at(top)
        if self.wanted is None:
            doubt_two_rows_of_numbers(top, self.sample, self.notes)
        if misfit:
            raise FileError(
                f"line {misfit.line} has {misfit.width} names, "
                f"but line {row.line} has {self.width} cells",
                Remedy("mend the header"),
                Remedy("if it is a title, pass", header=False),
            )
        return Header(None, top, top)

    def _is_numbers_without_corner(self) -> bool:
        """Return whether `top` is pandas' "0 1 2", whose empty corner blanks cannot show."""
        row, *body = self.rows[self.top :]
        if not body or row.width != self.width - 1 or any(x.width != self.width for x in body):
            return False
        is_indexed = counts_from([x.cells[0] for x in body]) == 0
        is_named = all(x.kinds[0] is Kind.TEXT for x in body)
        counts = len(row.cells) == row.width > 1 and counts_from(row.cells) == 0
        return counts and (is_indexed or is_named)

    def _lacks_corner(self, above: Row) -> bool:
        """Return whether a row is a header without a cell above the row names, as R writes it."""
        if above.width != self.width - 1:
            return False
        body = self.rows[self.top :]
        if above.text.startswith('"') and all(row.text.count('"') == 2 for row in body):
            return True
        names = [row.cells[0] for row in body]
        is_named = body[0].kinds[0] is Kind.TEXT
        if self.wanted:
            # One word may also be a title above a header of two numbers.
            return above.width > 1 or counts_from(names) == 1 or is_named
        is_sentence = any(cell in _PROSE or cell.endswith(",") for cell in above.cells)
        is_title = is_sentence or above.width == 1 or Kind.NUMBER in above.kinds
        if is_title or len(set(names)) < len(names):
            return False
        if is_named or (len(names) > 2 and counts_from(names) is not None):
            return True
        if not whole_numbers(names):
            return False
        raise header_or_not(
            f"line {above.line} has {above.width} cells and line {body[0].line} has {self.width}, "
            "so it is either a header above row names or a title"
        )

    def _comment_names_columns(self, cells: list[str], first_row: FirstRow) -> bool:
        """Return whether a comment has a label per column, and the first row no better claim."""
        if len(cells) < self.width or any(map(str.strip, cells[self.width :])):
            return False
        if any(cell in _PROSE or kind_of(cell) is Kind.NUMBER for cell in cells):
            return False
        return not first_row.has_a_claim()


def _is_list_of_labels(row: Row) -> bool:
    """Tell "a,b,c" from a title with commas in it."""
    if Kind.NUMBER in row.kinds or row.filled < 2 or row.cells[0].endswith(":"):
        return False
    return row.width > 3 or SPACE not in row.text.strip()

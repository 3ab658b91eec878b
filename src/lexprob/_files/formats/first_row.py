"""A first row that has numbers in it: the header, or an individual?

Labels such as 10, 20, 50 would beat most scores, so such a row must never pass in silence.
"""

import functools
import re

from lexprob._files.advice import Doubt, FileError, Note, Remedy
from lexprob._files.cells import Kind, counts_from, whole_numbers
from lexprob._files.formats.likeness import Likeness, likeness_to_labels, shape_of_name
from lexprob._files.formats.sample import Row, Sample
from lexprob._files.labels import CRITERION, GENERATION, is_corner_label, is_name_label
from lexprob._files.quoting import quote

# From this many columns or rows on, a pattern in the numbers is no accident.
_MANY = 10
# So many scores without a whole number among them show that there are none.
_ENOUGH_SCORES = 6


def header_or_not(fact: str) -> FileError:
    """Return the refusal of a row that only the user can tell from a header."""
    return FileError(fact, Remedy("pass", header=(True, False)))


class FirstRow:
    """The first row that could be an individual, and the rows below it."""

    def __init__(self, sample: Sample, index: int) -> None:
        self.row, *self.body = sample.rows[index:]
        self.scored = sample.scored
        self.numbers = self.row.having(self.scored, Kind.NUMBER)
        self.words = self.row.having(self.scored, Kind.TEXT)
        self.distinct = len(set(self.numbers)) == len(self.numbers)
        self.counts_from = counts_from(self.numbers)

    @functools.cached_property
    def _likeness(self) -> Likeness:
        return likeness_to_labels(self.row, self.body, self.scored)

    def has_a_claim(self) -> bool:
        """Return whether anything but its numbers speaks for the row as the header."""
        lacks_name = not self.row.cells[0] and all(row.cells[0] for row in self.body)
        return bool(lacks_name or self.words or self._has_known_corner())

    def is_header(self, notes: list[str], is_wanted: bool = False) -> bool:
        """Return whether the row is the header. If that is open, refuse it or note a doubt.

        If the user has said that there is a header, what is open is settled for the row.
        """
        try:
            return self._is_header(notes)
        except FileError:
            if is_wanted:
                return True
            raise

    def _is_header(self, notes: list[str]) -> bool:
        if not self.body:
            return False
        if self._is_quoted_as_by_r() or (self.distinct and self._has_known_label()):
            return True
        if self.words:
            return self._words_are_labels()
        if self._has_empty_corner() or self._is_bit_strings() or self._numbers_the_columns():
            return True
        self._weigh_as_individual(notes)
        return False

    def _is_quoted_as_by_r(self) -> bool:
        """R quotes every label, and below them only the names."""
        if set(self.row.kinds) == {Kind.MISSING}:
            # A sheet's error values come in quotes too.
            return False
        scores = len(self.numbers)
        scores_are_bare = all(row.text.count('"') <= 2 * (row.width - scores) for row in self.body)
        return scores_are_bare and self.row.text.count('"') == 2 * self.row.width

    def _has_known_corner(self) -> bool:
        """The first cell is like "name" or "method", and none below it is."""
        found = [is_corner_label(_word_at(row, 0)) for row in (self.row, *self.body)]
        return found[0] and not any(found[1:])

    def _has_known_label(self) -> bool:
        """The corner is a known label, or beside 0, 1, 2, ... any cell is."""
        if self.counts_from is None or len(self.numbers) < 2:
            # An individual may well be called "heuristic", so such a word needs the numbers too.
            is_plain = is_name_label(_word_at(self.row, 0)) or bool(self.words)
            return self._has_known_corner() and (is_plain or self._likeness is not Likeness.NONE)

        def is_known(row: Row, c: int) -> bool:
            word = _word_at(row, c)
            return bool(
                is_name_label(word) or GENERATION.fullmatch(word) or CRITERION.fullmatch(word)
            )

        return self._has_known_corner() or any(
            is_known(self.row, c) and not any(is_known(row, c) for row in self.body)
            for c in range(self.row.width)
        )

    def _words_are_labels(self) -> bool:
        """There are words above scores. A single one may be a bad cell, so it is refused."""
        beside_a_count = self.counts_from is not None and len(self.numbers) > 2
        if beside_a_count or (self.distinct and len(self.words) > 1):
            return True
        column = next(c for c in self.scored if _word_at(self.row, c))
        raise FileError(
            f"line {self.row.line}, column {column + 1}: {quote(self.words[0])} is not a number",
            Remedy("if that row is the header, pass", header=True),
        )

    def _has_empty_corner(self) -> bool:
        """There is no cell above the names or the index. But an individual may lack a name."""
        margin = next((c for c, cell in enumerate(self.row.cells) if cell), 0)
        if not (margin and self.distinct and len(self.numbers) == self.row.width - margin):
            return False
        below = [row.cells[0] for row in self.body]
        has_names = 0 not in self.scored
        has_index = len(below) > 1 and counts_from(below) is not None
        if self.counts_from == 0 and len(self.numbers) > 1:
            return True
        if self.counts_from is not None and (has_names or has_index):
            return True
        if has_names and all(below):
            raise self._refusal()
        return has_index

    def _is_bit_strings(self) -> bool:
        """The inputs of a Boolean problem, such as 00, 01, 10 and 11, are unlike any score."""

        def is_padded(row: Row) -> bool:
            return any(re.fullmatch(r"0\d+", x) for x in row.having(self.scored, Kind.NUMBER))

        if not self.distinct or len(self.numbers) <= 3:
            return False
        return is_padded(self.row) and not any(map(is_padded, self.body))

    def _numbers_the_columns(self) -> bool:
        """It counts 0, 1, 2, ..., and the rows below could not."""
        if not self._counts_throughout():
            return False
        rows = [row.having(self.scored, Kind.NUMBER) for row in self.body]
        if not any(whole_numbers([cell]) for cells in rows for cell in cells):
            return len(rows) * len(self.numbers) >= _ENOUGH_SCORES
        wholes = list(map(whole_numbers, rows))
        if len(self.numbers) >= _MANY:
            # A table that was made by hand may well count in every row, in some order.
            return not all(x and max(x) - min(x) + 1 == len(set(x)) == len(x) for x in wholes)
        last_index = len(self.numbers) - 1
        all_smaller = all(x and max(x) < last_index for x in wholes)
        return len(rows) >= _MANY and int(self.numbers[-1]) > 1 and all_smaller

    def _counts_throughout(self) -> bool:
        return self.counts_from is not None and len(self.numbers) == len(self.scored)

    def _weigh_as_individual(self, notes: list[str]) -> None:
        """Nothing proves the row a header. Say so as loudly as it looks like one."""
        counts = self._counts_throughout()
        if self._likeness is Likeness.STRONG or (counts and self._counts_as_pandas_does()):
            raise self._refusal()
        is_header = Remedy("if it labels the columns, pass", header=True)
        if self._likeness is Likeness.SOME or (self.distinct and self._has_known_corner()):
            fact = f"line {self.row.line} is read as an individual, but looks like a header"
            notes.append(Doubt(fact, is_header, Remedy("if not, pass", header=False)))
        elif counts and (self.counts_from == 0 or len(self.numbers) > 4):
            notes.append(Note(f"Line {self.row.line} is read as an individual", is_header))

    def _counts_as_pandas_does(self) -> bool:
        """It counts from 0, or has a word unlike the names. "0,1" and "1,2,3" are common scores."""
        if len(self.numbers) <= 2:
            return False
        if len(self.numbers) == self.row.width:
            return self.counts_from == 0
        return shape_of_name(self.row) not in map(shape_of_name, self.body)

    def _refusal(self) -> FileError:
        place = f"line {self.row.line}: {quote(self.row.text)}"
        return header_or_not(f"{place} is either an individual or a header of numbers")


def _word_at(row: Row, c: int) -> str:
    return "".join(row.having([c], Kind.TEXT))

"""Find where the rows of scores begin in a text or a sheet, and the header above them."""

import operator
import re
from collections import Counter
from collections.abc import Sequence

from lexprob._files.cells import Kind, counts_from, kind_of, verdict_columns, whole_numbers
from lexprob._files.faults import FileError, quote
from lexprob._files.labels import CRITERION, GENERATION, clean, is_name_label
from lexprob._files.options import SPACE
from lexprob._files.size import check_limit
from lexprob._files.table import EMPTY

_PROSE = {"the", "of", "for", "each", "per", "is", "are", "from", "with"}
_SETTLE = "pass --header or --no-header (header=True or False)"
_SCORES = (Kind.NUMBER, Kind.SPOILED, Kind.VECTOR)
# From this many columns or rows on, a pattern in the numbers is no accident.
_MANY = 10


class _Row:
    """A row of the sample. `width` leaves out the empty cells at its end."""

    def __init__(self, line: int, text: str, cells: list[str], verdicts: set[int]) -> None:
        self.line, self.text, self.cells = line, text, [cell.strip() for cell in cells]
        self.kinds = [kind_of(cell, c in verdicts) for c, cell in enumerate(self.cells)]
        self.width = next((c for c in range(len(cells), 0, -1) if self.cells[c - 1]), 0)

    def having(self, columns: Sequence[int], *kinds: Kind) -> list[str]:
        return [self.cells[c] for c in columns if c < len(self.cells) and self.kinds[c] in kinds]


def _see(sample: Sequence[tuple[int, str, list[str]]]) -> tuple[list[_Row], int, int, list[int]]:
    """Return the rows, a typical one's length and width, and the columns that have the scores."""
    lengths = Counter(len(cells) for _, _, cells in sample[len(sample) // 2 :])
    check_limit(max(lengths), "columns")
    usual = [cells for _, _, cells in sample if len(cells) == lengths.most_common(1)[0][0]]
    verdicts = verdict_columns(zip(*usual[len(usual) // 2 :], strict=True))
    seen = [_Row(*row, verdicts) for row in sample]
    weights: Counter[int] = Counter()
    for row in seen:
        weights[len(row.cells)] += sum(map(row.kinds.count, _SCORES))
    if len(seen) > 1 and len(seen[0].cells) == len(seen[1].cells):
        # Where rows are few, one that is too long must not outvote the header and the first row.
        weights[len(seen[0].cells)] += len(seen[0].cells)
    length = max(weights, key=lambda length: (weights[length], length))
    body = [row for row in seen if len(row.cells) == length]
    body = [row for row in body if any(kind in row.kinds for kind in _SCORES)] or body[-1:]
    width = max(row.width for row in body)
    columns = zip(*(row.kinds[:width] for row in body[len(body) // 2 :]), strict=True)
    lead = [sum(map(kinds.count, _SCORES)) - kinds.count(Kind.TEXT) for kinds in columns]
    return seen, length, width, [c for c in range(width) if lead[c] >= 0]


def starts_with_labels(rows: list[list[str]]) -> bool:
    """Return whether the first of some rows has only words where the others have scores."""
    seen, _, _, scored = _see([(0, "", cells) for cells in rows])
    return bool(seen[0].having(scored, Kind.TEXT)) and not seen[0].having(scored, *_SCORES)


def find_header(
    sample: Sequence[tuple[int, str, list[str]]],
    comment: list[str] | None,
    delimiter: str,
    wanted: bool | None,
    notes: list[str],
) -> tuple[list[str] | None, int, int]:
    """Return the labels or None, the number of columns, and the rows that come before the scores.

    `sample` has the line, the text and the cells of the first rows, and `comment` the cells of the
    comment above them, where NumPy writes a header. `wanted` is the option `header`.
    """
    if not sample:
        raise FileError(EMPTY)
    seen, length, width, scored = _see(sample)
    # Titles and the header are among the rows above the first that could be an individual.
    words = [_is_words(row, width, scored) for row in seen]
    lead = [*words, False].index(False)
    # Settings such as "Seed,42" count as titles if a header follows them.
    settings = (row.width < width and Kind.TEXT in row.kinds for row in seen)
    end = [*map(operator.or_, words, settings), False].index(False)
    fitting = [i for i in range(end) if words[i] and _fits(seen[i], length, width, scored)]
    if delimiter == SPACE and not wanted:
        fitting = [i for i in fitting if _PROSE.isdisjoint(seen[i].cells)]
    start, labels = lead, None
    if wanted is not False and fitting:
        index = _best_header(seen, fitting, delimiter)
        start, labels = index + 1, seen[index].cells[: max(width, seen[index].width)]
    elif wanted is False and fitting and width > 1:
        start = fitting[0]
    elif wanted is not False and lead < len(seen):
        above, top, body = seen[lead - 1] if lead else None, seen[lead], seen[lead + 1 :]
        misfit = above and delimiter != SPACE and _is_list_of_labels(above)
        if _numbers_without_corner(top, body, width):
            start, labels = lead + 1, ["", *top.cells[: width - 1]]
        elif above and _lacks_corner(above, seen[lead:], width, wanted):
            labels = ["", *above.cells[: above.width]]
        elif comment and not lead and _names_columns(comment, top, body, width, scored):
            notes.append("The comment above the first row names the columns.")
            return list(map(clean, comment[:width])), width, 0
        elif (wanted and not misfit) or (body and _FirstRow(top, body, scored, notes).is_header()):
            start, labels = lead + 1, top.cells[: max(width, top.width)]
        elif above and misfit:
            fault = f"line {above.line} has {above.width} names, but line {top.line} has {width}"
            raise FileError(f"{fault} cells; mend the header, or pass --no-header (header=False)")
    if start == len(seen):
        raise FileError(
            f"there are no rows of scores below line {sample[-1][0]}, {quote(sample[-1][1])}"
        )
    if titles := seen[: start - (labels is not None)]:
        first, last = titles[0], titles[-1]
        lines = f"line {first.line}" if first is last else f"lines {first.line} to {last.line}"
        notes.append(f"Skipped {lines} as a title: {quote(first.text.strip())}.")
    if labels is None:
        return None, min(max(row.width for row in seen[start:]), len(seen[start].cells)), start
    notes.append(f"Line {seen[start - 1].line} is the header.")
    return list(map(clean, labels)), len(labels), start


def _is_words(row: _Row, width: int, scored: list[int]) -> bool:
    """Return whether a row is surely no individual, not even one with a fault."""
    texts, scores = row.having(scored, Kind.TEXT), row.having(scored, Kind.NUMBER, Kind.VECTOR)
    if not scores:
        # One cell alone is a title, but a name with "NA" after it is an individual.
        alone = sum(map(bool, row.cells)) == 1
        return bool(texts) or ((alone or not scored) and Kind.TEXT in row.kinds)
    # What remains is like "Generation 5" or "Exported:,2024", or else a ragged row.
    titled = row.width != width and row.kinds[0] is Kind.TEXT
    return titled and (row.cells[0].endswith(":") or len(texts) >= len(scores))


def _fits(row: _Row, length: int, width: int, scored: list[int]) -> bool:
    """Return whether a row of words has a label for the columns of scores."""
    if row.having(scored, Kind.NUMBER):
        return False
    if row.width > width:
        # The last columns may be empty throughout, but then the rows have room for them.
        return row.width <= length and all(row.cells[c] for c in scored if c)
    return row.width == width or (len(row.cells) >= width and row.width > max(1, width / 2))


def _best_header(seen: list[_Row], fitting: list[int], delimiter: str) -> int:
    """Prefer the fullest row, and among those the first of the last paragraph."""
    filled = {i: sum(map(bool, seen[i].cells)) for i in fitting}
    fullest = [i for i in fitting if filled[i] == max(filled.values())]
    first, last = seen[fullest[0]], seen[fullest[-1]]
    # A title may have as many words, or as many commas, as the header has.
    is_title = delimiter == SPACE or (", " in first.text and ", " not in last.text)
    if last.width == 1 or (is_title and len(set(last.cells)) == len(last.cells)):
        return fullest[-1]
    return max(i for i in fullest if i == fullest[0] or seen[i].line > seen[i - 1].line + 1)


def _is_list_of_labels(row: _Row) -> bool:
    """Tell "a,b,c" from a title with commas in it."""
    if Kind.NUMBER in row.kinds or row.width < 2 or row.cells[0].endswith(":"):
        return False
    return row.width > 3 or SPACE not in row.text.strip()


def _names_columns(
    cells: list[str], top: _Row, body: list[_Row], width: int, scored: list[int]
) -> bool:
    """Return whether a comment has a label per column, and the first row no better claim."""
    if len(cells) < width or any(map(str.strip, cells[width:])):
        return False
    if any(cell in _PROSE or kind_of(cell) is Kind.NUMBER for cell in cells):
        return False
    no_corner = not top.cells[0] and all(row.cells[0] for row in body)
    return not (no_corner or top.having(scored, Kind.TEXT) or _has_known_label(top, body, False))


def _numbers_without_corner(top: _Row, body: list[_Row], width: int) -> bool:
    """Return whether the first row is pandas' "0 1 2", whose empty corner blanks cannot show."""
    if not body or top.width != width - 1 or any(row.width != width for row in body):
        return False
    names = [row.cells[0] for row in body]
    indexed = counts_from(names) == 0 or all(row.kinds[0] is Kind.TEXT for row in body)
    return indexed and len(top.cells) == top.width > 1 and counts_from(top.cells) == 0


def _lacks_corner(above: _Row, body: list[_Row], width: int, wanted: bool | None) -> bool:
    """Return whether a row is a header without a cell above the row names, as R writes it."""
    if above.width != width - 1:
        return False
    first, named = [row.cells[0] for row in body], body[0].kinds[0] is Kind.TEXT
    if above.text.startswith('"') and all(row.text.count('"') == 2 for row in body):
        return True
    if wanted:
        # One word may also be a title above a header of two numbers.
        return above.width > 1 or counts_from(first) == 1 or named
    prose = any(cell in _PROSE or cell.endswith(",") for cell in above.cells)
    if prose or above.width == 1 or Kind.NUMBER in above.kinds or len(set(first)) < len(first):
        return False
    sure = named or (len(first) > 2 and counts_from(first) is not None)
    if sure or not whole_numbers(first):
        return sure
    fault = f"line {above.line} has {above.width} cells and line {body[0].line} has {width}"
    raise FileError(f"{fault}, so it is either a header above row names or a title; {_SETTLE}")


def _has_known_label(top: _Row, body: list[_Row], numbered: bool) -> bool:
    """Return whether the first cell, or any beside 0, 1, 2, is like "name", and none below it."""

    def known(row: _Row, c: int) -> bool:
        cell = "".join(row.having([c], Kind.TEXT))
        other = numbered and (GENERATION.fullmatch(cell) or CRITERION.fullmatch(cell))
        return is_name_label(cell) or bool(other)

    columns = range(top.width if numbered else 1)
    return any(known(top, c) and not any(known(row, c) for row in body) for c in columns)


class _FirstRow:
    """A first row that has numbers in it. Each sign says whether it is the header, or else None."""

    def __init__(self, top: _Row, body: list[_Row], scored: list[int], notes: list[str]) -> None:
        self.top, self.body, self.scored, self.notes = top, body, scored, notes
        self.numbers = top.having(scored, Kind.NUMBER)
        self.count, self.start = len(self.numbers), counts_from(self.numbers)
        self.distinct = len(set(self.numbers)) == self.count
        doubt = "is either an individual or a header that numbers the columns, as pandas writes it"
        self.doubt = FileError(f"line {top.line}: {quote(top.text)} {doubt}; {_SETTLE}")

    def is_header(self) -> bool:
        signs = (self.labels, self.words, self.empty_corner, self.bits, self.counting)
        return next((verdict for sign in signs if (verdict := sign()) is not None), False)

    def labels(self) -> bool | None:
        """It starts like "name", or is quoted above bare scores, as R writes numbered labels."""
        top, body, numbered = self.top, self.body, self.start is not None and self.count > 1
        bare = all(row.text.count('"') <= 2 * (row.width - self.count) for row in body)
        quoted = bare and top.text.count('"') == 2 * top.width
        return quoted or (self.distinct and _has_known_label(top, body, numbered)) or None

    def words(self) -> bool | None:
        """It has words above scores. A single one may be a bad cell."""
        if not (texts := self.top.having(self.scored, Kind.TEXT)):
            return None
        if (self.start is not None and self.count > 2) or (self.distinct and len(texts) > 1):
            return True
        column = next(c for c in self.scored if self.top.having([c], Kind.TEXT))
        fault = f"line {self.top.line}, column {column + 1}: {quote(texts[0])} is not a number"
        raise FileError(f"{fault}; if that row is the header, pass --header (header=True)")

    def empty_corner(self) -> bool | None:
        """It has no cell above the names or the index. But an individual may lack a name."""
        margin = next((c for c, cell in enumerate(self.top.cells) if cell), 0)
        if not (margin and self.distinct and self.count == self.top.width - margin):
            return None
        first = [row.cells[0] for row in self.body]
        named = 0 not in self.scored or (len(first) > 1 and counts_from(first) is not None)
        if (named and self.start is not None) or (self.start == 0 and self.count > 1):
            return True
        if named and all(first) and 0 not in self.scored:
            raise self.doubt
        return (named and all(first)) or None

    def bits(self) -> bool | None:
        """It has the inputs of a Boolean problem, such as 00, 01, 10 and 11, unlike any score."""
        rows = (row.having(self.scored, Kind.NUMBER) for row in (self.top, *self.body))
        padded = (any(re.fullmatch(r"0\d+", cell) for cell in cells) for cells in rows)
        return not any(padded) if self.distinct and self.count > 3 and next(padded) else None

    def counting(self) -> bool:
        """It counts 0, 1, 2, ... But "0,1" and "1,2,3" are too common as scores to stop at."""
        if self.start is None or self.count < len(self.scored):
            return False
        if self._unlike_scores():
            return True
        # Only pandas counts labels from 0. A word beside them is a label if it is unlike the names.
        names = ("".join(x.having(range(x.width), Kind.TEXT)[:1]) for x in (self.top, *self.body))
        own, *shapes = ("letter" if len(name) == 1 else re.sub(r"\d+", "0", name) for name in names)
        likely = self.start == 0 if self.count == self.top.width else own not in shapes
        if likely and self.count > 2:
            raise self.doubt
        if self.start == 0 or self.count > 4:
            remedy = "if it numbers the columns, pass --header"
            self.notes.append(f"Line {self.top.line} is read as an individual; {remedy}.")
        return False

    def _unlike_scores(self) -> bool:
        rows = [row.having(self.scored, Kind.NUMBER) for row in self.body]
        if not any(whole_numbers([cell]) for cells in rows for cell in cells):
            return len(rows) * self.count >= 6
        values, largest = list(map(whole_numbers, rows)), int(self.numbers[-1])
        if self.count >= _MANY:
            # A table that was made by hand may well count in every row, in some order.
            return not all(v and max(v) - min(v) + 1 == len(set(v)) == len(v) for v in values)
        below = all(v and max(v) < largest - (self.numbers[0] == "1") for v in values)
        return len(rows) >= _MANY and largest > 1 and below

"""Delimited text: the delimiter, quotes, comments and empty rows."""

import csv
import functools
import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from lexprob import _kernel
from lexprob._files.advice import FileError, Note, Remedy
from lexprob._files.cells import HASH_CELL, Kind, Numbers, kind_of
from lexprob._files.formats.header import find_header
from lexprob._files.options import SPACE, Options
from lexprob._files.quoting import quote
from lexprob._files.size import LIMITS, ROW, check_limit
from lexprob._files.table import EMPTY, Block, Table, batches, pick
from lexprob._matrix import Array

Line = tuple[int, str]

COMMENTS = r"^[ \t]*(?:#|```).*|(?<=\d )#.*"
_DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars"}
_SEPARATOR_LINE = re.compile(r'"?sep=([,;|\t ])"?[,;\t]*', re.IGNORECASE)
_NUMBERED_NAME = re.compile(r"#\d+[,;\t]")
_TRAILING_COMMENT = re.compile(r"(?<=\d)(?:[ \t]*+# .*| ++#[a-z][^,;|\t]{0,200}$)")
_BRACKETED = re.compile(r"\s*[\[(]+[^\[\]()]+[\])]+,?\s*")
_WELL_QUOTED = r'(?:(?:"(?:[^"]++|"")*+"|[^"D]*+)(?:D|$))*+'
_MOST_GAPS = 10**5
_NUMERALS = re.compile(r"[-+\d.,eE/ ]*\d")


def read_text(
    lines: Iterator[Line], options: Options, notes: list[str], place: Callable[[int], str]
) -> Table:
    """Return the table that the numbered lines of a text hold."""
    head: list[Line] = []
    comment, size, delimiter = "", 0, options.delimiter
    for number, line in lines:
        text = line.strip()
        if not head and (declared := _SEPARATOR_LINE.fullmatch(line)):
            delimiter = delimiter or declared[1]
        elif not head and _is_comment(text, numbered_names=True):
            comment = text if text.strip("#`") else comment
        elif head or text:
            head.append((number, line))
            size += bool(text) and not text.startswith("#")
            if size == 40 or (size >= 5 and len(line) > 2**16) or len(head) == 10**4:
                break
    if head and all(_BRACKETED.fullmatch(line) for _, line in head if line.strip()):
        # Each line is a list as Python, NumPy or Clojure prints it.
        head, lines = list(map(_without_brackets, head)), map(_without_brackets, lines)
    if delimiter is None:
        delimiter = _detect_delimiter(head, options.decimal)
        if delimiter in _DELIMITERS:
            notes.append(f"The cells are separated by {_DELIMITERS[delimiter]}.")
    gaps: list[int] = []
    rows = _rows(head, lines, delimiter, notes, gaps)
    sample, commented = next(batches(rows, 100), []), None
    if comment.startswith("#") and not comment.endswith((".", ":")):
        # In "#,a,b" the sign is itself the label of a column of row numbers.
        comment = comment if re.match("#[,;|]", comment) else comment.lstrip("#").strip()
        commented = _split(comment, delimiter)
    seen = [(number, text, _split(text, delimiter)) for number, text in sample]
    header, width = find_header(seen, commented, delimiter, options, notes)
    body = itertools.chain(sample[header.end :], rows)
    table = table_of_lines(body, header.labels, width, delimiter, place)
    table.gaps = gaps
    table.index = header.index
    table.header_rows = header.end - header.start
    return table


def table_of_lines(
    rows: Iterator[Line],
    labels: list[str] | None,
    width: int,
    delimiter: str,
    place: Callable[[int], str],
) -> Table:
    """Return the table of rows that are all below the header, and neither comments nor empty."""
    form = delimiter, width, "header has" if labels else "rows above have", place
    found = (zip(*batch, strict=True) for batch in batches(rows))
    blocks = (_Lines(texts, numbers, None, *form) for numbers, texts in found)
    if (first := next(blocks, None)) is None:
        raise FileError(EMPTY)
    return Table(labels, width, first, blocks, place, delimiter)


@dataclass
class _Lines(Block):
    """Rows that are still text. They are split only if the kernel cannot take them whole."""

    delimiter: str = ","
    width: int = 0
    norm: str = ""
    place: Callable[[int], str] = str
    _others: dict[int, list[str]] = field(default_factory=dict, init=False)

    @functools.cached_property
    def _columns(self) -> dict[int, Sequence[str]]:
        rows = [_split(text, self.delimiter) for text in self.rows]
        for number, text, cells in zip(self.places, self.rows, rows, strict=True):
            while len(cells) > self.width and not cells[-1].strip():
                cells.pop()
            if (count := len(cells)) != self.width:
                fault = f"the row has {count} cell{'s' * (count != 1)}, but the {self.norm} "
                fault += f"{self.width}; it reads {quote(text)}"
                place = f"{self.place(number)}, column {min(count, self.width) + 1}"
                remedies = [Remedy("if it is a remark, put a # before it")] if count == 1 else []
                raise FileError(f"{place}: {fault}", *remedies)
        return dict(enumerate(zip(*rows, strict=True)))

    def column(self, c: int) -> Sequence[str]:
        return self._others.get(c) or self._columns[c]

    def in_bulk(self, columns: list[int], numbers: Numbers) -> Array | None:
        is_score = np.isin(np.arange(self.width), columns)
        layout = self.delimiter, numbers.decimal or "", is_score.astype(int).tolist()
        if not (found := self.delimiter.isascii() and _kernel.parse_rows(self.rows, *layout)):
            return None
        (scores, cells), others = found, np.flatnonzero(~is_score).tolist()
        cells = [cell.replace('""', '"') for cell in cells]
        self._others = {c: cells[k :: len(others)] for k, c in enumerate(others)}
        return pick(scores.reshape(len(self.rows), -1), (is_score.cumsum() - 1)[columns].tolist())


def _without_brackets(line: Line) -> Line:
    return line[0], line[1].strip().lstrip("[(").removesuffix(",").rstrip("])")


def _is_comment(text: str, numbered_names: bool) -> bool:
    if not text.startswith("#"):
        return text.startswith("```")
    return not (HASH_CELL.match(text) or (numbered_names and _NUMBERED_NAME.match(text)))


def _rows(
    head: list[Line],
    rest: Iterator[Line],
    delimiter: str,
    notes: list[str],
    gaps: list[int],
    strict: bool = True,
) -> Iterator[Line]:
    """Yield the rows that are neither comments nor empty. A quoted cell may span lines.

    `gaps` gets the first line of each run of rows whose cells are all empty.
    """
    padding, lines = delimiter + ' \t\xa0\f\0\x1a"', itertools.chain(head, rest)
    well_quoted = re.compile(_WELL_QUOTED.replace("D", re.escape(delimiter)))
    # "#1,0,2" is a row called "#1" among named rows, and a comment among rows of bare numbers.
    numbered_names = not any(re.match(r"\s*[-+.\d]", line) for _, line in head)
    widths = Counter(x.count(delimiter) for _, x in head if "#" not in x and delimiter in x)
    marks, last_empty, skipped = max(widths, key=widths.__getitem__, default=0), 0, 0
    for number, line in lines:
        # Nearly every row ends in a digit, and has no quotes but those around its first cell.
        if line[-1:].isdigit() and "#" not in line and line[0] != "`":
            last = line.rfind('"')
            if last < 0 or (line[0], line.find('"', 1), line[last + 1]) == ('"', last, delimiter):
                yield number, line
                continue
        text, blanks = line.strip(padding), SPACE if delimiter == "\t" else None
        if text[:1] in ("#", "`") and _is_comment(line.lstrip(blanks), numbered_names):
            skipped = skipped or number * _ends_in_scores(text[:1000], delimiter)
            continue
        if '"' in line and not well_quoted.fullmatch(line, 0, line.rfind('"') + 2):
            line = _finish_quotes((number, line), lines, delimiter, strict)
            text = line.strip(padding)
        if not text or text.isspace():
            if '"' in line or (delimiter != SPACE and delimiter in line):
                if not gaps or (number > last_empty + 1 and len(gaps) < _MOST_GAPS):
                    gaps.append(number)
                last_empty = number
        elif "#" in line and '"' not in line[line.index("#") :]:
            bare = _TRAILING_COMMENT.sub("", line)
            # In "run 2 # best,1,2" the sign is part of a name, or the row would be too short.
            short = delimiter != SPACE and bare.count(delimiter) < max(marks, 1)
            whole = line.count(delimiter) == marks if marks else _ends_in_scores(line, delimiter)
            yield number, line if short and whole else bare
        else:
            yield number, line
    if gaps:
        notes.append(f"Skipped rows of empty cells, the first on line {gaps[0]}.")
    if skipped:
        fact = f"Skipped comments that look like rows, the first on line {skipped}"
        notes.append(Note(fact, Remedy("a name that starts with # needs quotes")))


def _ends_in_scores(text: str, delimiter: str) -> bool:
    cells = _split(text, delimiter)[1:]
    return bool(cells) and all(kind_of(cell, verdicts=True) is Kind.NUMBER for cell in cells)


def _split(text: str, delimiter: str) -> list[str]:
    if '"' not in text:
        return text.split(None if delimiter == SPACE else delimiter)
    return next(csv.reader([_for_csv(text, delimiter)], delimiter=delimiter, skipinitialspace=True))


def _for_csv(text: str, delimiter: str, size: int = 0) -> str:
    # This limit is shared by the whole process, so it is raised only when it may be in the way.
    if max(len(text), size) > csv.field_size_limit() / 2:
        csv.field_size_limit(LIMITS[ROW])
    if delimiter == SPACE:
        return text.replace("\t", SPACE).strip()
    # The csv module takes blanks before an opening quote, but not after a closing one.
    return re.sub(f'" +(?={re.escape(delimiter)}|$)', '"', text) if '" ' in text else text


def _finish_quotes(first: Line, rest: Iterator[Line], delimiter: str, strict: bool) -> str:
    """Return a row with unusual quotes, and take more lines from `rest` while one is open."""
    taken: list[str] = []

    def feed() -> Iterator[str]:
        size = 0
        for _, text in itertools.chain([first], rest):
            check_limit(size := size + len(text) + 1, ROW)
            taken.append(_for_csv(text, delimiter, size))
            yield taken[-1] + "\n"

    try:
        next(csv.reader(feed(), delimiter=delimiter, skipinitialspace=True, strict=strict))
    except csv.Error as error:
        fault = f"line {first[0]}: a quote is not closed, or is in the wrong place ({error})"
        remedy = Remedy(f"if {delimiter!r} is not what separates the cells, pass", delimiter=...)
        raise FileError(fault, remedy) from None
    return "\n".join(taken)


def _detect_delimiter(head: list[Line], decimal: str | None) -> str:
    """Return what leaves the most digits in numbers. `csv.Sniffer` splits "1,5;2,5" at commas."""

    def split(mark: str) -> list[list[str]]:
        rows = (_split(text, mark) for _, text in _rows(head, iter(()), mark, [], [], strict=False))
        filled = ([cell.strip() for cell in cells if cell.strip()] for cells in rows)
        return [cells for cells in filled if len(cells) > 1]

    def digits(rows: list[list[str]]) -> int:
        cells = Counter(itertools.chain.from_iterable(cells[:1000] for cells in rows))
        numeric = (cell for cell in cells if not cell.endswith(",") and _is_numeric(cell))
        return sum(cells[cell] * max(1, sum(map(str.isdigit, cell))) for cell in numeric)

    present = [mark for mark in "\t;,|" if any(mark in line for _, line in head)]
    if decimal == "," and not any('"' in line for _, line in head):
        present = [mark for mark in present if mark != ","]
    splits = {mark: split(mark) for mark in present}
    found = {mark: digits(rows) for mark, rows in splits.items()}
    best = max(present, key=lambda mark: (found[mark], len(splits[mark])), default=SPACE)
    # Blanks also occur inside names, so they win only where nothing else explains the rows.
    by_blanks = split(SPACE) if present else []
    if best == SPACE or (best == "\t" and _aligned(head, by_blanks)):
        return SPACE
    if not found[best]:
        return SPACE if digits(by_blanks) and len(by_blanks) >= len(splits[best]) else best
    if len(by_blanks) > 2 * len(splits[best]) or (best == "," and _decimal_commas(by_blanks)):
        return SPACE if digits(by_blanks) > found[best] else best
    return best


def _aligned(head: list[Line], by_blanks: list[list[str]]) -> bool:
    """Return whether tabs only line up the columns, or take turns with blanks."""
    lines = [line for _, line in head if "\t" in line.strip() and not line.startswith("#")]
    if len(set(map(len, by_blanks))) != 1 or any(re.search(r'"|\d[ \xa0]\d{3}', x) for x in lines):
        return False
    uneven = len({line.count("\t") for line in lines}) > 1
    return bool(lines) and (uneven or all(re.search(r"(?:^|\t)[-\d.]+ +[-\d]", x) for x in lines))


def _is_numeric(text: str) -> bool:
    return bool(_NUMERALS.fullmatch(text)) or kind_of(text, True) in (Kind.NUMBER, Kind.VECTOR)


def _decimal_commas(rows: list[list[str]]) -> bool:
    """Return whether rows split at blanks look like "1,5 2,5", perhaps after a name."""
    rows = [cells[len(cells) > 2 and "," not in cells[0] :] for cells in rows[len(rows) // 2 :]]
    cells = list(itertools.chain(*rows))
    return bool(cells) and all(kind_of(x) is Kind.NUMBER and x.strip(",") == x for x in cells)

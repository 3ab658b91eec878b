"""What one cell holds: its kind, for telling the layout, and its exact value."""

import enum
import math
import re
from collections.abc import Iterable, Sequence
from fractions import Fraction

from lexprob._files.advice import Doubt, FileError, Note, Remedy
from lexprob._files.quoting import quote

Score = int | float | Fraction

_WORDS: dict[str, Score] = dict.fromkeys(["true", "wahr", "vrai", "verdadero"], 1)
_WORDS |= dict.fromkeys(["false", "falsch", "faux", "falso"], 0)
_WORDS |= dict.fromkeys(["inf", "+inf", "infinity", "+infinity", "∞", "##inf"], math.inf)
_WORDS |= dict.fromkeys(["-inf", "-infinity", "-∞", "##-inf"], -math.inf)
_MISSING = {"", "na", "n/a", "#n/a", "<na>", "nan", "-nan", "+nan", "##nan", "null", "none", "nil"}
# This stands in a sheet for a formula that has no value yet.
UNCALCULATED = "#UNCALCULATED!"
_MISSING.add(UNCALCULATED.lower())
_PASS_FAIL = {"pass": 1, "passed": 1, "fail": 0, "failed": 0}
_YES_NO = {"yes": 1, "y": 1, "t": 1, "ok": 1, "no": 0, "n": 0, "f": 0}
VERDICTS = _PASS_FAIL | _YES_NO
VERDICTS |= dict.fromkeys(["p", "success", "correct", "right", "solved", "✓", "✔", "✅"], 1)
VERDICTS |= dict.fromkeys(["failure", "incorrect", "wrong", "unsolved", "✗", "✘", "❌"], 0)
_TYPOGRAPHY = {0x2212: "-"} | {0xFF00 + ord(plain) - 0x20: plain for plain in "0123456789+-.,"}
_MOST_DIGITS = 4000

_INTEGER = re.compile(r"[-+]?[0-9]+")
_DECIMAL = re.compile(r"[-+]?([0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:e([-+]?[0-9]+))?")
_WHOLE_AS_FLOAT = re.compile(r"[0-9]{1,15}[.,]0*|[0-9]\.[0-9]+[eE]\+(0[0-9]|1[0-4])")
_RATIO = re.compile(r"[-+]?[0-9]+/0*[1-9][0-9]*")
_THOUSANDS = ",'\u2019\xa0\u2009\u202f"
_GROUPED = re.compile(rf"[-+]?[1-9][0-9]{{,2}}([{_THOUSANDS}])[0-9]{{3}}(\1[0-9]{{3}})*(\.[0-9]+)?")
_SHAPES = str.maketrans("23456789;|", "11111111  ")
_SWAP_MARKS = str.maketrans(",.", ".,")

_ANY_NUMBER = re.compile(
    r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?|[-+]?\d+/\d+"
    rf"|[-+]?\d{{1,3}}(?:[.{_THOUSANDS}]\d{{3}})+(?:[.,]\d+)?"
)
_NUMBER_WITH_EXTRAS = re.compile(r"[^\w#]{0,4}\d[\d.,; \t]*+(?:[ed][-+]?\d+)?\D{0,12}")
_VECTOR = re.compile(r"[\[(]\s*(?:np\.\w+\()?([^\s,;()\[\]]+)[\s,;)](?s:.*)[\])]")
# A line that starts with one of these starts with a cell, not with a comment sign.
HASH_CELL = re.compile(r"(?:#N/A|#[A-Z]{3,6}(?:/0)?[!?]|##-?Inf|##NaN)(?:[,;|\s]|$)")


class Kind(enum.Enum):
    """What a cell looks like, before the decimal mark is known."""

    MISSING, NUMBER, VECTOR, TEXT = range(4)
    # Meant as a score but unreadable, such as "12 ms" or "#DIV/0!". It must end in an error,
    # where text would let its row pass for a header or its column for names.
    SPOILED = 4


def _plain(cell: str) -> str:
    cell = cell.strip().lower()
    return cell if cell.isascii() else cell.translate(_TYPOGRAPHY)


def kind_of(cell: str, verdicts: bool = False) -> Kind:
    """Return what a cell looks like. With `verdicts`, words such as "pass" are numbers."""
    if cell.isdecimal() or (text := _plain(cell)) in _WORDS or (verdicts and text in VERDICTS):
        return Kind.NUMBER
    if text in _MISSING:
        return Kind.MISSING
    if _ANY_NUMBER.fullmatch(text.removesuffix("%").rstrip()):
        return Kind.NUMBER
    if (vector := _VECTOR.fullmatch(text)) and kind_of(vector[1]) in (Kind.NUMBER, Kind.MISSING):
        return Kind.VECTOR
    if _NUMBER_WITH_EXTRAS.fullmatch(text) or HASH_CELL.fullmatch(cell.strip()):
        return Kind.SPOILED
    return Kind.TEXT


def column_kind(cells: Sequence[str], first: bool, verdicts: bool) -> Kind:
    """Return TEXT only for a column that surely has no scores, since that one is not checked."""
    known = {cell: kind_of(cell, verdicts) for cell in set(cells)}
    kinds = [known[cell] for cell in cells]
    numbers, spoiled, texts = map(kinds.count, (Kind.NUMBER, Kind.SPOILED, Kind.TEXT))
    if kinds.count(Kind.VECTOR) > numbers + texts:
        return Kind.VECTOR
    # "12 ms" and "15 ms" are scores with a unit, while "1a" and "2b" are names.
    if first and len({re.sub(r"[\W\d]", "", x) for x in known if known[x] is Kind.SPOILED}) > 1:
        spoiled, texts = 0, texts + spoiled
    if not texts:
        return Kind.NUMBER if numbers + spoiled else Kind.MISSING
    # A few names may read as numbers, as the hash "12e345" does.
    words = texts > numbers + spoiled and (not numbers or (first and len(known) > len(cells) * 0.9))
    yes_no = not first and {cell.lower() for cell in known if cell} <= _YES_NO.keys()
    return Kind.TEXT if words and not yes_no else Kind.NUMBER


def verdict_columns(columns: Iterable[Sequence[str]]) -> set[int]:
    """Return the columns of words such as "pass". A lone one of "yes" or "ok" may be no score."""
    found, has_pass_or_fail = set[int](), False
    for c, cells in enumerate(columns):
        # Most columns start with a digit, which spares a look at the rest.
        if cells and cells[0][:1].isdigit():
            continue
        words = set(map(_plain, set(cells))) - _MISSING
        if words and words <= VERDICTS.keys():
            found.add(c)
            has_pass_or_fail |= bool(words & _PASS_FAIL.keys())
    return found if len(found) > 1 or has_pass_or_fail else set()


def whole_numbers(cells: Sequence[str]) -> list[int] | None:
    """Return the cells' values if each is written as a bare whole number."""
    whole = all(len(cell) < 20 and _INTEGER.fullmatch(cell.strip()) for cell in cells)
    return [int(cell.strip()) for cell in cells] if whole else None


def whole_values(cells: Sequence[str]) -> list[int] | None:
    """Return the cells' values if each is whole, even if written as 5.0 or 5.000e+00."""
    return whole_numbers([without_zeros(cell) for cell in cells])


def without_zeros(cell: str) -> str:
    """Return "5" for 5.0 and 5.000e+00, and any other text as it is."""
    if _WHOLE_AS_FLOAT.fullmatch(cell) and (value := float(cell.replace(",", "."))).is_integer():
        return str(int(value))
    return cell


def counts_from(cells: Sequence[str]) -> int | None:
    """Return 0 or 1 if the cells count up from there, as labels and indices do."""
    values = whole_numbers(cells) or None
    return next((n for n in (0, 1) if values == list(range(n, n + len(cells)))), None)


def split_vector(cell: str, decimal: str | None) -> list[str]:
    """Return the items of a cell such as "[1,0,1]", "(1 0 1)" or "1;0;1"."""
    text = re.sub(r"np\.\w+\(([^()]*)\)", r"\1", cell).strip()
    if text[:1] + text[-1:] in ("[]", "()", "{}"):
        text = text[1:-1].strip()
    if ";" in text:
        return text.removesuffix(";").split(";")
    if "," in text and decimal != ",":
        return text.removesuffix(",").split(",")
    return text.split()


def _proof_of(mark: str, other: str) -> re.Pattern[str]:
    """Match a use of `mark` that cannot separate thousands, or one of `other` that must."""
    mark, other = re.escape(mark), re.escape(other)
    return re.compile(
        rf"{mark}(?:\d{{1,2}}(?!\d)|\d{{4}}|\d{{3}}[eE])|(?:(?<!\d)0?|\d{{4}}){mark}\d"
        rf"|{other}\d{{3}}[.,]\d"
    )


def recalculation() -> Remedy:
    """Return the remedy for a workbook whose formulas have no values."""
    return Remedy("open the workbook in a spreadsheet program, recalculate it and save it")


class Numbers:
    """Reads the numbers of one file, which all have the same decimal mark."""

    def __init__(self, decimal: str | None, delimiter: str | None, notes: list[str]) -> None:
        self.decimal, self._delimiter, self._notes = decimal, delimiter, notes
        # Only beside a decimal mark that is given or proved does the other separate thousands.
        self._certain = decimal is not None
        self.verdicts = self.clojure = False

    def settle(self, text: str) -> None:
        """Learn the decimal mark from the text of some scores, if it is still open."""
        if self.decimal is not None or not ("." in text or "," in text):
            return
        # Distinct shapes of numbers are few, and searching them is much faster than all the text.
        shapes = " ".join(set(text.translate(_SHAPES).split()))
        proofs = [mark for mark, other in (".,", ",.") if _proof_of(mark, other).search(shapes)]
        if proofs:
            # Of two, the commoner mark wins, so that the error falls on the odd cell.
            self.decimal, self._certain = max(proofs, key=text.count), len(proofs) == 1
        elif "," not in text:
            self.decimal = "."
            if self._delimiter == ";":
                remedy = Remedy("if they separate thousands, pass", decimal=",")
                self._notes.append(Note("Points are read as decimal marks", remedy))
        elif self._delimiter == ";" and "." not in text:
            # A spreadsheet separates cells by semicolons because its decimal mark is the comma.
            self.decimal = ","
        if self.decimal == ",":
            remedy = Remedy("if they separate thousands, pass", decimal=".")
            fact = "Commas in numbers are read as decimal marks"
            self._notes.append(Note(fact) if self._certain else Note(fact, remedy))

    def parse(self, cell: str) -> Score:
        """Return a cell's value, which is NaN if it is missing, or raise FileError."""
        if cell == UNCALCULATED:
            fact = "formulas that were never calculated are read as missing scores"
            self._notes.append(Doubt(fact, recalculation()))
        if (text := _plain(cell)) in _MISSING or text in _WORDS:
            return _WORDS.get(text, math.nan)
        if self.verdicts and text in VERDICTS:
            self._notes.append("Words such as pass and fail are read as 1 and 0.")
            return VERDICTS[text]
        # Clojure marks big integers with N and big decimals with M.
        text = re.sub(r"(?<=\d)[nm]$", "", text) if self.clojure else text
        text = text.translate(_SWAP_MARKS) if self.decimal == "," else text
        percent, text = text.endswith("%"), text.removesuffix("%").rstrip()
        if (grouped := _GROUPED.fullmatch(text)) and (self._certain or grouped[1] != ","):
            text = text.replace(grouped[1], "")
            self._notes.append("Took the separators of thousands out of the numbers.")
        text += "e-2" * percent
        if not (decimal := _DECIMAL.fullmatch(text)) and not _RATIO.fullmatch(text):
            raise self._fault(cell)
        if len(text) > _MOST_DIGITS:
            raise FileError(f"{quote(cell)} has more than {_MOST_DIGITS} digits")
        if _INTEGER.fullmatch(text):
            return int(text)
        if decimal:
            value = float(text)
            if abs(value) >= 2**53 and (whole := re.fullmatch(r"([-+]?[0-9]+)\.0*", text)):
                return int(whole[1])
            # A number beyond the range of floats must not turn into zero or infinity.
            if math.isfinite(value) and (value or not decimal[1].strip("0.")):
                return value
            if abs(int(decimal[2] or 0)) > _MOST_DIGITS:
                raise FileError(f"{quote(cell)} has an exponent beyond {_MOST_DIGITS}")
        exact = Fraction(text)
        return exact.numerator if exact.denominator == 1 else exact

    def _fault(self, cell: str) -> FileError:
        if kind_of(cell) is not Kind.NUMBER or not re.search("[.,]", cell):
            return FileError(f"{quote(cell)} is not a number")
        fault = f"is not a number with the decimal mark {self.decimal!r}"
        if self.decimal is None:
            fault = "is ambiguous, as its comma may mark decimals or thousands"
        return FileError(f"{quote(cell)} {fault}", Remedy("give the mark with", decimal=(".", ",")))

"""How much the numbers of a row look like labels, such as sizes or years, and unlike scores.

Labels are distinct and short. They are often in order, far from the scores, or written with other
digits. Each such sign has a rough chance of showing in a row of scores, and those are multiplied.
"""

import enum
import functools
import itertools
import math
import re
from decimal import Decimal, InvalidOperation

from lexprob._files.cells import Kind
from lexprob._files.formats.sample import Row

# The signs are looked for in so many rows and columns, and need so many scores to compare with.
_ROWS, _COLUMNS, _ENOUGH_SCORES = 30, 20, 4
_LONGEST_CELL = 40
# A label has at most so many digits, or if it is whole at most so many.
_MOST_DIGITS, _MOST_WHOLE_DIGITS = 3, 9
# Below the first chance a row is doubted, and below the second it is refused. With them, about one
# table in a hundred that has no header is doubted, and hardly any is refused.
_SOME, _STRONG = 0.04, 0.0002
# Tables made by hand often start with a row in order, so by itself that has to be rarer.
_ONLY_ORDERED = 0.01
# How often a row of scores has each of these signs, or at least, at a guess.
_EVEN_STEPS, _FAR_OFF, _ODD_NAME, _OTHER_DIGITS = 0.01, 0.01, 0.05, 0.002
# A number that is smaller than the others by this factor is as far off as by their whole range.
_FAR_FACTOR = 5
# Digits that are so likely, or more, are no sign at all.
_TELLING = 0.25
# Scores have long tails, so more rows than this say no more about how far off one may be.
_TELLING_ROWS = 4

# Per column, the finite number in it.
_Values = dict[int, Decimal]


class Likeness(enum.Enum):
    """How much a row looks like labels."""

    NONE, SOME, STRONG = range(3)


def likeness_to_labels(row: Row, body: list[Row], scored: list[int]) -> Likeness:
    """Compare a row with the `body` below it, in the columns that have scores."""
    cells, columns = row.having(scored, Kind.NUMBER), scored[:_COLUMNS]
    own = _values(row, columns)
    if len(set(cells)) < len(cells) or len(own) < 2 or not all(map(_is_short, own.values())):
        return Likeness.NONE
    # Clones say no more than one of them does.
    distinct = {tuple(map(other.at, columns)): other for other in body[:_ROWS]}
    others = [_values(other, columns) for other in distinct.values()]
    if not any(others) and any(other.having(columns, Kind.NUMBER) for other in body):
        # The scores are all words, such as pass and fail. Only 0 and 1 could stand among them.
        return Likeness.NONE if set(own.values()) <= {0, 1} else Likeness.STRONG
    if sum(map(len, others)) < _ENOUGH_SCORES:
        return Likeness.NONE
    signs = [sign(own, others) for sign in (_by_order, _by_steps, _by_digits, _by_range)]
    if min(signs) < 1 and _has_odd_name(row, body):
        signs.append(_ODD_NAME)
    chance = math.prod(signs)
    is_bare_pair = row.width == 2
    if chance < _STRONG and len(others) > 1 and not is_bare_pair:
        return Likeness.STRONG
    is_only_ordered = chance == signs[0]
    return (
        Likeness.SOME if chance < (_ONLY_ORDERED if is_only_ordered else _SOME) else Likeness.NONE
    )


def is_of_another_scale(row: Row, body: list[Row], scored: list[int]) -> bool:
    """Return whether a row is like 800, 100, 100 above accuracies. Such labels may well repeat.

    In each column it is whole among decimals, and many times larger or smaller than all of them.
    """
    columns = scored[:_COLUMNS]
    own, others = _values(row, columns), [_values(other, columns) for other in body[:_ROWS]]
    if len(set(own.values())) < 2 or sum(map(len, others)) < _ENOUGH_SCORES:
        return False
    for c, value in own.items():
        scores = [abs(other[c]) for other in others if c in other]
        if _last_place(value) < 0 or not any(_last_place(score) < 0 for score in scores):
            return False
        if not (value > _FAR_FACTOR * max(scores) or 0 < _FAR_FACTOR * value < min(scores)):
            return False
    return True


def _has_odd_name(row: Row, body: list[Row]) -> bool:
    """Return whether the names below are all alike, as "org1" and "org22" are, and its is not."""
    shapes = set(map(shape_of_name, body))
    return len(shapes) == 1 < len(body) and shape_of_name(row) not in shapes


def shape_of_name(row: Row) -> str:
    """Return what "org1" has in common with "org22", and "a" with "b"."""
    name = "".join(row.having(range(row.width), Kind.TEXT)[:1])
    return "letter" if len(name) == 1 else re.sub(r"\d+", "0", name)


def _values(row: Row, columns: list[int]) -> _Values:
    present = (c for c in columns if c < len(row.cells) and row.kinds[c] is Kind.NUMBER)
    values = ((c, _value(row.cells[c][:_LONGEST_CELL])) for c in present)
    return {c: value for c, value in values if value is not None}


@functools.lru_cache(2**10)
def _value(cell: str) -> Decimal | None:
    """Read a finite number roughly, since the decimal mark is not yet known."""
    try:
        value = Decimal(cell.removesuffix("%").replace(",", "."))
    except InvalidOperation:
        return None
    return value.normalize() if value.is_finite() and abs(value.adjusted()) < 1000 else None


def _last_place(value: Decimal) -> float:
    """Return the place of the last digit that is not zero: 1 for 20, and -2 for 0.25."""
    return int(value.as_tuple().exponent) if value else math.inf


def _is_short(value: Decimal) -> bool:
    if _last_place(value) >= 0:
        return value.adjusted() < _MOST_WHOLE_DIGITS
    return len(value.as_tuple().digits) <= _MOST_DIGITS


def _by_order(own: _Values, others: list[_Values]) -> float:
    """Return the chance that scores are in order, unless most rows run the same way."""
    if not _is_ordered(values := list(own.values())):
        return 1
    falls = values[0] > values[1]
    rows = (list(other.values()) for other in others)
    alike = sum(len(set(row)) > 2 and row == sorted(row, reverse=falls) for row in rows)
    if 2 * alike > len(others):
        return 1
    return 2 / math.factorial(len(own))


def _by_steps(own: _Values, others: list[_Values]) -> float:
    """Return the chance that scores go up or down by one difference, or by one factor."""
    values = list(own.values())
    triples = list(zip(values, values[1:], values[2:], strict=False))
    by_difference = all(b - a == c - b for a, b, c in triples)
    by_factor = all(b * b == a * c for a, b, c in triples)
    # Scores that are made by hand often go 1, 2, 3, 4.
    is_counting = abs(values[1] - values[0]) == 1 and min(values) in (0, 1) and by_difference
    scores = [score for other in others for score in other.values() if score]
    if not _is_ordered(values) or not (by_difference or by_factor) or is_counting or not scores:
        return 1
    unit = Decimal(10) ** int(min(map(_last_place, scores)))
    # Each number after the second has to hit one of so many values.
    choices = max(abs(values[1] - values[0]), (max(scores) - min(scores)) / 2, unit) / unit
    return max(float(choices ** -len(triples)), _EVEN_STEPS)


def _is_ordered(values: list[Decimal]) -> bool:
    steps = [b - a for a, b in itertools.pairwise(values)]
    return len(steps) > 1 and (min(steps) > 0 or max(steps) < 0)


def _by_digits(own: _Values, others: list[_Values]) -> float:
    """Return the chance that scores are all as round as these, or have decimals where these do."""
    finest, as_round, as_fine = min(map(_last_place, own.values())), 1.0, 1.0
    for c, value in own.items():
        places = [_last_place(other[c]) for other in others if c in other]
        as_round *= (sum(place >= finest for place in places) + 1) / (len(places) + 1)
        if _last_place(value) < 0:
            as_fine *= (sum(place < 0 for place in places) + 1) / (len(places) + 1)
    chance = min(as_round, as_fine)
    return max(chance, _OTHER_DIGITS) if chance < _TELLING else 1


def _by_range(own: _Values, others: list[_Values]) -> float:
    """Return the chance that half of a row's scores are as far outside all the others as these."""
    columns = {c: [other[c] for other in others if c in other] for c in own}
    ranges = {c: (min(column), max(column)) for c, column in columns.items() if column}
    # Few rows may be close together in one column by chance.
    widths = sorted(high - low for low, high in ranges.values())
    distances: list[Decimal] = []
    for c, (low, high) in ranges.items():
        is_whole = min(map(_last_place, columns[c])) >= 0
        width = max(high - low, widths[len(widths) // 2]) + is_whole or abs(high)
        distance = max(low - own[c], own[c] - high, Decimal(0)) / width
        is_tiny = 0 < _FAR_FACTOR * own[c] < low
        distances.append(max(distance, Decimal(1)) if is_tiny else distance)
    if not distances or not (distance := sorted(distances)[len(distances) // 2]):
        return 1
    # Someone has to be the best, and someone the worst. Each row narrows how far off that may be.
    is_outside = min(1, 3 / (len(others) + 1))
    is_so_far = float((1 + distance) ** -min(len(others) - 1, _TELLING_ROWS))
    return is_outside * max(is_so_far, _FAR_OFF)

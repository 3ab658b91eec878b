"""Turn the text of a flag into its value."""

import math
import re
import sys
from argparse import ArgumentTypeError
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

Number = int | float | Fraction

ALL = sys.maxsize

_BYTES = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12}
_BINARY_BYTES = {"ki": 2**10, "mi": 2**20, "gi": 2**30, "ti": 2**40}


def _items(text: str) -> list[str]:
    return re.split(r"\s*,\s*|\s+", text.strip())


def number(text: str) -> Number:
    """Read a whole number, a decimal or a ratio such as 1/3."""
    readers: tuple[Callable[[str], Number], ...] = (int, float, Fraction)
    for read in readers:
        try:
            value = read(text)
        except (ValueError, ZeroDivisionError):
            continue
        if value == value:
            return value
    raise ArgumentTypeError(f"{text!r} is not a number")


def numbers(text: str) -> list[Number]:
    """Read numbers with commas or blanks between them."""
    return [number(item) for item in _items(text)]


def one_or_each(text: str) -> Number | list[Number]:
    """Read one number for all criteria, or one for each."""
    found = numbers(text)
    return found[0] if len(found) == 1 else found


def whole(least: int) -> Callable[[str], int]:
    """Return a reader of whole numbers from `least` up."""

    def read(text: str) -> int:
        value = number(text)
        if isinstance(value, float) and value.is_integer():
            value = int(value)
        if not isinstance(value, int) or value < least:
            raise ArgumentTypeError(f"must be a whole number of at least {least}, not {text!r}")
        return value

    return read


def seconds(text: str) -> float:
    """Read a time limit; 'inf' and 'none' lift it."""
    if text.lower() == "none":
        return math.inf
    if not number(text) > 0:
        raise ArgumentTypeError(f"must be above zero, not {text!r}")
    return math.inf if number(text) > sys.float_info.max else float(number(text))


def size(text: str) -> int:
    """Read a number of bytes, such as 500MB or 4GiB."""
    match = re.fullmatch(r"(\d+\.?\d*(?:e\d\d?)?) *([kmgt]i?)?b?", text.strip().lower())
    amount = int(Fraction(match[1]) * (_BYTES | _BINARY_BYTES)[match[2] or ""]) if match else 0
    if amount < 1:
        raise ArgumentTypeError(f"must be a size above zero, such as 500MB or 4GiB, not {text!r}")
    return amount


def share(example: float) -> Callable[[str], float]:
    """Return a reader of numbers between 0 and 1, whose error gives `example`."""

    def read(text: str) -> float:
        if not (0 < number(text) < 1 and 0 < float(number(text)) < 1):
            raise ArgumentTypeError(f"must be between 0 and 1, such as {example}, not {text!r}")
        return float(number(text))

    return read


def share_or_none(example: float) -> Callable[[str], float | None]:
    """Return a reader like that of `share`, which also takes 'none'."""
    return lambda text: None if text.lower() == "none" else share(example)(text)


def threshold(text: str) -> float:
    """Read a chance, from 0 to 1."""
    if not 0 <= number(text) <= 1:
        raise ArgumentTypeError(f"must be from 0 to 1, such as 0.5, not {text!r}")
    return float(number(text))


def top(text: str) -> int:
    """Read how many lines of a table to show; 'all' lifts the limit."""
    return ALL if text.lower() == "all" else whole(1)(text)


def epsilon(text: str) -> str | Number | list[Number]:
    """Read 'mad', one number, or one number per criterion."""
    if text.lower() == "mad":
        return "mad"
    try:
        found = numbers(text)
    except ArgumentTypeError as error:
        raise ArgumentTypeError(f"{error}; give a number, one per criterion, or mad") from None
    if min(found) < 0:
        raise ArgumentTypeError(f"must not be negative, as {min(found)} is")
    return found if len(found) > 1 else found[0]


def directions(text: str) -> list[bool]:
    """Read 'min' or 'max' for each criterion, as the keyword `maximize`."""
    words = _items(text.lower())
    for word in words:
        if word not in ("min", "max"):
            raise ArgumentTypeError(f"each item must be min or max, not {word!r}")
    return [word == "max" for word in words]


def solver(text: str) -> str:
    """Read the name of a solver."""
    from lexprob._solvers.back_ends import check_solver

    try:
        return check_solver(text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None


def tie_break(text: str) -> str | list[Number]:
    """Read a list of numbers; anything else is a column."""
    try:
        found = numbers(text)
    except ArgumentTypeError:
        return text
    return found if len(found) > 1 else text


def has_epsilon(value: object) -> bool:
    """Return whether the value of --epsilon gives some criterion one."""
    return any(value if isinstance(value, list) else [value])


def is_idle_chance(chance: Number | None, epsilon: object) -> bool:
    """Return whether --epsilon-chance is a valid MADCAP setting, but has no epsilon to act on."""
    return chance is not None and 0 <= chance < 1 and not has_epsilon(epsilon)


def never_samples(flags: Mapping[str, Any]) -> bool:
    """Return whether only exact answers will do. Sampling needs something that ends it."""
    endless = flags["time_limit"] == math.inf and not flags["samples"] and not flags["precision"]
    return bool(flags["exact"] or (endless and flags["method"] == "auto"))

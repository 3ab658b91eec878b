"""Take values from a proof. Nothing about a proof can be assumed."""

import contextlib
import math
import re
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

_FRACTION = re.compile(r"-?[0-9]{1,4000}/[1-9][0-9]{0,4000}")


class Flaw(Exception):
    """The argument does not hold. The text says where, and why."""


def require(condition: object, otherwise: str) -> None:
    """Reject the proof unless the condition holds."""
    if not condition:
        raise Flaw(otherwise)


@contextlib.contextmanager
def at(place: str) -> Iterator[None]:
    """Put `place` before the text of any flaw that is found in the block."""
    try:
        yield
    except Flaw as flaw:
        raise Flaw(f"{place}: {flaw}") from None


def member(data: Any, key: str) -> Any:
    """Return a member of an object."""
    require(isinstance(data, dict) and key in data, f'"{key}" is missing')
    return data[key]


def items(value: Any, length: int | None = None) -> list[Any]:
    """Return a list, which must have the `length` if one is given."""
    if not isinstance(value, list):
        raise Flaw("a list is expected")
    if length is not None and len(value) != length:
        raise Flaw(f"a list of {length} is expected, not of {len(value)}")
    return value


def index(value: Any, count: int, what: str) -> int:
    """Return the number of one of `count` things."""
    if type(value) is not int or not 0 <= value < count:
        raise Flaw(f"there is no such {what}: there are {count}, numbered from 0")
    return value


def truth(value: Any) -> bool:
    """Return true or false."""
    require(type(value) is bool, "true or false is expected")
    return bool(value)


def number(value: Any) -> int | float | Fraction:
    """Return a number. One that JSON cannot hold is written as "inf", "-inf" or "2/3"."""
    if type(value) is int or (type(value) is float and not math.isnan(value)):
        return value
    require(type(value) is str, "a number is expected")
    if value in ("inf", "-inf"):
        return float(value)
    require(_FRACTION.fullmatch(value), "a number is expected")
    return Fraction(value)

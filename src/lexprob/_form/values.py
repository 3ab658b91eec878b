"""Checks of the values that rule keywords take: one, or one for each criterion or individual."""

import math
import numbers
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any, TypeVar

import numpy as np

from lexprob._keywords import DEFAULT_RULE
from lexprob._messages import Message, Name, Option

Exact = int | Fraction
_T = TypeVar("_T")
# A keyword, or one entry of it, as the start of a message.
Place = tuple[Name | str, ...]
PLACES: dict[str, Place] = {name: (Option(name),) for name in DEFAULT_RULE}


def as_typed(value: Any) -> Exact | float:
    """Return a real number exactly; for a float, the shortest decimal that gives it."""
    if isinstance(value, numbers.Integral | np.bool_):
        return int(value)
    if isinstance(value, Fraction):
        return value
    return Fraction(str(value)) if abs(value) < math.inf else float(value)


def fault_at(place: Place, words: str) -> Message:
    return Message((*place, f" {words}"))


def real(place: Place, value: Any) -> Any:
    if isinstance(value, np.bool_ | np.integer):
        return int(value)
    if not isinstance(value, numbers.Real) and type(value).__name__ != "Decimal":
        raise TypeError(fault_at(place, f"must be a number, not {value!r}"))
    if value != value:
        raise ValueError(fault_at(place, "must be a number, not NaN"))
    return value


def not_negative(place: Place, value: Any) -> Exact | float:
    if real(place, value) < 0:
        raise ValueError(fault_at(place, f"must not be negative, but is {value}"))
    return as_typed(value)


def integer(place: Place, value: Any) -> int:
    if abs(real(place, value)) == math.inf or value != int(value):
        raise ValueError(fault_at(place, f"must be a whole number, not {value}"))
    return int(value)


def direction(place: Place, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(fault_at(place, f"must be True or False, not {value!r}"))
    return bool(value)


def choice(given: Mapping[str, Any], name: str, choices: tuple[str, ...]) -> str:
    value = given.get(name, choices[0])
    if not isinstance(value, str) or value not in choices:
        either = " or ".join(map(repr, choices))
        raise ValueError(Message((Option(name), f" must be {either}, not {value!r}")))
    return value


def is_sequence(value: Any) -> bool:
    sized = hasattr(value, "__len__") and getattr(value, "ndim", 1) > 0
    return sized and not isinstance(value, str | bytes | Mapping | set | frozenset)


def one_each(
    name: str, values: Any, count: int | None, owner: str, parse: Callable[[Place, Any], _T]
) -> list[_T]:
    option = Option(name)
    if not is_sequence(values):
        fault = f" must be a sequence with one number per {owner}, not {values!r}"
        raise TypeError(Message((option, fault)))
    if count is not None and len(values) != count:
        fault = f" has {len(values)} values, but needs one per {owner}: {count}"
        raise ValueError(Message((option, fault)))
    parsed = [parse((option, f"[{at}]"), value) for at, value in enumerate(values)]
    return parsed if count is not None else []


def per_criterion(
    name: str, value: Any, count: int | None, parse: Callable[[Place, Any], _T]
) -> list[_T]:
    if type(value) is not bool and is_sequence(value):
        return one_each(name, value, count, "criterion", parse)
    single = value[()] if isinstance(value, np.ndarray) else value
    return [parse(PLACES[name], single)] * (count or 0)

"""Checks of a caller's arguments. Each error names the argument."""

import numbers
from typing import Any

import numpy as np

from lexprob._matrix import nearest_float
from lexprob._messages import Message, Option
from lexprob._warnings import warn


class SummaryPrecision(float):
    """A `precision` for a caller who wants only the summary. It holds for its headline figure.

    As a number, it passes unchanged through a caller's own function on its way to a question.
    """


def whole_number(name: str, value: Any, least: int) -> int:
    """Return the argument `name` as an int, or raise if it is none or is below `least`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(Message((Option(name), f" must be a whole number, not {value!r}")))
    if int(value) < least:
        raise ValueError(Message((Option(name), f" must be at least {least}, not {value}")))
    return int(value)


def real_number(name: str, value: Any) -> float:
    """Return the argument `name` as a float, or raise if it is no number."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(Message((Option(name), f" must be a number, not {value!r}")))
    return nearest_float(value)


def positive_number(name: str, value: Any) -> float:
    """Return the argument `name` as a float, or raise if it is not a number above zero."""
    if not (number := real_number(name, value)) > 0:
        raise ValueError(Message((Option(name), f" must be above zero, not {value}")))
    return number


def share(name: str, value: Any, example: float) -> float:
    """Return the argument `name` as a float, or raise if it is not between 0 and 1."""
    if not 0 < real_number(name, value) < 1:
        fault = f" must be between 0 and 1, such as {example}, not {value}"
        raise ValueError(Message((Option(name), fault)))
    return float(value)


def switch(name: str, value: Any) -> bool:
    """Return the truth of the argument `name`. Warn if that may not be what was meant."""
    if value is True or value is False:
        return value
    truth = bool(value)
    if not (value is None or (isinstance(value, numbers.Integral | np.bool_) and value == truth)):
        warn(f"{name}={value!r} is taken as {truth}; give True or False")
    return truth

"""What all stored results share: how they hold a number, and how their JSON starts and ends.

docs/command-line.md describes the stored formats. Keys and columns may be added; to remove one or
change its meaning, raise `FORMAT_VERSION`.
"""

import json
import math
from typing import Any, NamedTuple

import numpy as np

from lexprob._cli.version import version
from lexprob._results.text import number_text

FORMAT_VERSION = 1


class Failure(NamedTuple):
    """A population or a file that has no result, as JSON records it."""

    source: str
    group: str | None
    keys: dict[str, Any]
    kind: str
    """Either "error" or "limit"."""
    message: str


def storable(value: Any) -> Any:
    """Return `value` with every number that JSON readers would lose or refuse as a string."""
    if isinstance(value, dict):
        return {key: storable(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [storable(item) for item in value]
    if isinstance(value, np.generic) and value.dtype.kind not in "mM":
        value = value.item()
    too_large = isinstance(value, int) and abs(value) > 2**53
    not_finite = isinstance(value, float) and not math.isfinite(value)
    # That leaves the likes of a Fraction, or of a date that is a key.
    is_other = not isinstance(value, int | float | str | None)
    return number_text(value) if too_large or not_finite or is_other else value


def json_members(members: dict[str, Any]) -> str:
    """Return the inside of a JSON object, without its braces."""
    return json.dumps(storable(members), allow_nan=False)[1:-1]


def heading(command: str) -> dict[str, Any]:
    """Return the members that open every JSON document."""
    return {
        "format": "lexprob",
        "format_version": FORMAT_VERSION,
        "lexprob_version": version(),
        "command": command,
    }


def json_start(command: str, settings: dict[str, Any], name: str) -> str:
    """Return the document of a batch up to the first item of its list, which has this `name`."""
    return f'{{{json_members(heading(command) | {"settings": settings})}, "{name}": ['


def json_end(failures: list[Failure], interrupted: bool) -> str:
    """Return what follows the last item of that list."""
    end = {
        "failures": [failure._asdict() for failure in failures],
        "interrupted": interrupted,
        "complete": not (interrupted or failures),
    }
    return f"], {json_members(end)}}}"

"""Match what a caller gives by label to the order of the rows and columns."""

import numbers
from collections.abc import Mapping, Sequence
from typing import Any

from lexprob._messages import Message, Option
from lexprob._population import Population, label_text

_PER_CRITERION = ("maximize", "epsilon", "weights", "priority", "solved")


def by_position(given: Mapping[str, Any], population: Population) -> Mapping[str, Any]:
    """Return the rule keywords without labels, and with the population's direction as default."""
    if population.maximize is not None:
        given = {"maximize": population.maximize, **given}
    if not (population.names or population.criteria):
        return given
    labels = {"tie_break": population.names, **dict.fromkeys(_PER_CRITERION, population.criteria)}
    return {name: _aligned(name, value, labels.get(name)) for name, value in given.items()}


def _aligned(name: str, values: Any, labels: Sequence[str] | None) -> Any:
    is_dict = isinstance(values, Mapping)
    if not labels or not (is_dict or (hasattr(values, "iloc") and values.ndim == 1)):
        return values
    own = [label_text(key) for key in (values if is_dict else values.index.tolist())]
    cells = list(values.values() if is_dict else values)
    if own == list(labels) or (not is_dict and set(own).isdisjoint(labels)):
        return cells
    found, known = dict(zip(own, cells, strict=True)), set(labels)
    faults = [f"has no value for {label!r}" for label in labels if label not in found][:1]
    faults += [f"has {label!r}, which scores has not" for label in own if label not in known][:1]
    if not faults and not len(own) == len(found) == len(labels):
        faults = ["or scores has a label twice"]
    if faults:
        fact = (Option(name), " ", ", and ".join(faults))
        raise ValueError(Message(fact, "to go by position, pass a list"))
    return [found[label] for label in labels]


def find_label(name: str, wanted: Any, labels: Sequence[str]) -> Any:
    """Return the index of a label. An integer is an index already, and is returned as it is."""
    text = label_text(wanted)
    if not labels or (isinstance(wanted, numbers.Real) and (wanted % 1 == 0 or text not in labels)):
        return wanted
    found = [at for at, label in enumerate(labels) if label == text]
    if not found:
        raise IndexError(f"{name} is {wanted!r}, but scores has no such label")
    if len(found) > 1:
        raise ValueError(
            f"{name} is {wanted!r}, which labels the indices {found[0]} and {found[1]}"
        )
    return found[0]

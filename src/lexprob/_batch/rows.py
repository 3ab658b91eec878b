"""The table of `summarize`, for the function and the command alike: its rows and its columns."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from lexprob._results.findings import Findings
from lexprob._results.subject import direction, variant
from lexprob._results.summary import is_sampled

_FACTS = ("exact", "precision_reached", "confidence", "direction", "rule")
_LAST = ("source", "error")


@dataclass(frozen=True, eq=False)
class Row:
    """One population. If it has an `error`, it has no `summary` and no `facts`."""

    keys: Mapping[str, Any] = field(default_factory=dict)
    summary: dict[str, Any] = field(default_factory=dict)
    facts: dict[str, Any] = field(default_factory=dict)
    """How the summary was reached, under which rule, and the settings of the question."""
    source: str | None = None
    error: str | None = None

    @classmethod
    def of(cls, found: Findings) -> "Row":
        """Return the row of an answer. The caller knows its keys and its source."""
        summary, rule = found.summary(), found.rule
        # A figure may be sampled even where the values of the answer are exact.
        exact = found.exact and not any(is_sampled(summary, key, True) for key in summary)
        facts = {
            "exact": exact,
            "precision_reached": found.precision_reached,
            "confidence": None if exact else found.confidence,
            "direction": direction(rule) if rule else None,
            "rule": variant(rule) if rule else None,
        }
        return cls(summary=summary, facts=facts | dict(found.settings or {}))

    def cells(self) -> dict[str, Any]:
        """Return all but the keys, by heading."""
        return self.summary | self.facts | {"source": self.source, "error": self.error}


class Columns:
    """The columns that some rows need, each in the place where it first appeared."""

    def __init__(self) -> None:
        self._keys: dict[str, None] = {}
        self._summary: dict[str, None] = {}
        self._facts = dict.fromkeys(_FACTS)

    def admit(self, row: Row) -> None:
        """Add any column that `row` is the first to need."""
        self._keys |= dict.fromkeys(row.keys)
        self._summary |= dict.fromkeys(row.summary)
        self._facts |= dict.fromkeys(row.facts)

    @property
    def headings(self) -> list[str]:
        """Those of the columns after the keys."""
        return [*self._summary, *self._facts, *_LAST]

    @property
    def keys(self) -> dict[str, str]:
        """The heading of each key, by its label."""
        return key_headings(self._keys, self.headings)


def key_headings(labels: Collection[str], others: Iterable[str]) -> dict[str, str]:
    """Return the heading of each key: its label, with a prefix if another column has that name."""
    taken, headings = set(others), {}
    for label in labels:
        heading = label
        while heading in taken or (heading != label and heading in labels):
            heading = f"key_{heading}"
        headings[label] = heading
        taken.add(heading)
    return headings

"""One table on its way to populations: the rules on labels, the rows, the rules on numbers."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from lexprob._files.advice import SEE_INSPECT, Doubt, FileError, Remedy
from lexprob._files.cells import recalculation
from lexprob._files.collect import collect
from lexprob._files.keys import as_numbers, as_python
from lexprob._files.options import Options
from lexprob._files.quoting import quote
from lexprob._files.roles import rules
from lexprob._files.roles.draft import Draft
from lexprob._files.roles.layout import Layout, Use
from lexprob._files.table import Table
from lexprob._files.values import may_be_header
from lexprob._population import Population


class Reading:
    """What has been found so far outlives a refusal, so that `lexprob inspect` can show it."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.notes: list[str] = []
        self.layout: Layout | None = None
        self.drafts: list[Draft] = []
        self.faults: dict[int, FileError] = {}
        """With the option `keeps_faulty`, why a population is refused, by its position."""

    @property
    def doubts(self) -> list[Doubt]:
        """The notes that are warnings."""
        return [note for note in dict.fromkeys(self.notes) if isinstance(note, Doubt)]

    def populations(
        self, table: Table, share: Callable[[], float], source: str, keys: Mapping[str, Any]
    ) -> list[Population]:
        """Read a table to its end. `keys` are those of its path."""
        self.layout = layout = Layout(table, self.options, self.notes)
        for rule in rules.ON_LABELS:
            rule(layout)
        self.drafts = collect(layout, share)
        for later_rule in rules.ON_NUMBERS:
            later_rule(layout, self.drafts)
        if self.options.nan == "raise":
            self._refuse_missing(layout)
        if not table.has_types:
            as_numbers([draft.keys for draft in self.drafts])

        left_out = _left_out(layout)
        notes = [warning_text(x, source) if isinstance(x, Doubt) else str(x) for x in self.notes]
        notes = list(dict.fromkeys(notes))
        return [
            Population(
                draft.scores,
                _with_numbers(draft.names),
                draft.criteria,
                False if layout.is_clojush else None,
                source,
                draft.group,
                left_out + draft.left_out,
                notes.copy(),
                _joined_keys(keys, draft.keys),
            )
            for draft in self.drafts
        ]

    def _refuse_missing(self, layout: Layout) -> None:
        for position, draft in enumerate(self.drafts):
            if fault := self._missing_score(layout, draft):
                if not self.options.keeps_faulty:
                    raise fault
                self.faults[position] = fault

    def _missing_score(self, layout: Layout, draft: Draft) -> FileError | None:
        """Return the error for the first score that is missing, if any is."""
        scores = draft.scores
        if scores.dtype != object and not (scores.dtype.kind == "f" and np.isnan(scores.min())):
            return None
        for i, c in np.argwhere(scores != scores)[:1]:
            fact = f"{draft.place(i, c)}: the score is missing"
            if fact.startswith("sheet"):
                fact += ", as is that of an error value or of a formula that was never calculated"
            remedies = [Remedy("to rank such cells below all others, pass", nan="worst")]
            if i == c == 0 and may_be_header(layout):
                remedies.append(Remedy("if the row is the header, pass", header=True))
            if any(recalculation().words in doubt for doubt in self.doubts):
                remedies.insert(0, recalculation())
            return FileError(fact, *remedies)
        return None


def warning_text(doubt: Doubt, source: str, title: str = "Warning") -> str:
    """Return a doubt as the user gets it. A frame, which has no source, cannot be inspected."""
    return f"{title}: {doubt} {SEE_INSPECT}" if source else f"{title}: {doubt}"


def _left_out(layout: Layout) -> list[str]:
    """Return the columns that were never read. Each draft knows those that it dropped."""
    scores = set(layout.scores)
    unused = [c for c, role in layout.roles.items() if role.use is Use.LEFT_OUT and c not in scores]
    return [layout.labels[c] for c in sorted(unused) if layout.written[c] or any(layout.cells(c))]


def _with_numbers(names: list[str]) -> list[str]:
    return names if all(names) else [name or str(i) for i, name in enumerate(names)]


def _unpadded(key: Any) -> str:
    return str(key).lstrip("0")


def _joined_keys(of_path: Mapping[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    own = {label: as_python(value) for label, value in own.items()}
    for label in of_path.keys() & own.keys():
        if of_path[label] != own[label] and _unpadded(of_path[label]) != _unpadded(own[label]):
            fact = f"the path gives {quote(label)} as {of_path[label]}, but a row has {own[label]}"
            raise FileError(fact, Remedy("give the key of the pattern another name"))
    return {**of_path, **own}

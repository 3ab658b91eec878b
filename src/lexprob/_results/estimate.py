"""An `Estimate`: the answer to a question about a whole population, exact or with intervals."""

import copy
from collections.abc import Mapping
from dataclasses import InitVar, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from lexprob._extras import import_extra
from lexprob._matrix import Floats
from lexprob._results import summary
from lexprob._results.subject import Subject, labels_or_numbers

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

Question = Literal["probability", "survival", "interactions"]

_SUMMARIES = {
    "probability": summary.of_probabilities,
    "survival": summary.of_survival,
    "interactions": summary.of_interactions,
}
_SHORT = 10


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """What `estimate`, `survival` or `interactions` found: exact values, or values with intervals.

    The arrays have one entry per individual, and for interactions one per pair. It prints as a
    short table.
    """

    __module__ = "lexprob"

    value: Floats
    low: Floats
    high: Floats
    """For a probability or a survival, zero only where that was proved."""
    exact: bool
    """If true, `low` and `high` equal `value`."""
    method: str
    """Either "sampling", or "count" for an exact answer."""
    confidence: float
    precision: float | None = None
    """The precision that was asked for, if any."""
    precision_reached: bool | None = None
    """Whether every interval is as narrow as that asks. None if none was asked for."""
    question: Question = "probability"
    settings: Mapping[str, int | None] | None = None
    """For a survival: its `selections`, `generations` and `cohorts`."""
    # This is no field, so that `dataclasses.asdict` gives plain data. `replace` keeps it.
    _subject: InitVar[Subject | None] = None

    def __post_init__(self, _subject: Subject | None) -> None:
        vars(self)["_subject"] = _subject

    @cached_property
    def names(self) -> list[str]:
        """One per individual. Where the scores had no labels, these are the row numbers."""
        return labels_or_numbers(self._about.names, len(self.value))

    @cached_property
    def criteria(self) -> list[str]:
        """One name per criterion, likewise."""
        return labels_or_numbers(self._about.criteria, self._about.criteria_count)

    @property
    def rule(self) -> dict[str, Any]:
        """Every rule keyword, defaults included, so that `**result.rule` repeats the rule."""
        return copy.deepcopy(self._about.rule)

    def summary(self) -> dict[str, Any]:
        """Return figures for the population as a whole, as the command's `--summary` does."""
        return _SUMMARIES[self.question](self._about, self.value, self.low, self.high)

    def to_frame(self) -> "pandas.DataFrame":
        """Return a pandas frame with a row per individual, or per interaction that is not zero.

        Its `attrs` hold the rule and how the answer was reached.
        """
        from lexprob._results.tables import to_frame

        return to_frame(self, import_extra("pandas", "frames", "to_frame"))

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw on the Matplotlib axes `ax`, or on a new figure, and return the axes."""
        import_extra("matplotlib", "plot", "plot")
        from lexprob._results.plots.single import draw

        return draw(self, ax)

    def __repr__(self) -> str:
        from lexprob._results.tables import as_lines

        return "\n".join(as_lines(self, self._most_shown(), "to_frame() has all"))

    def _repr_html_(self) -> str:
        from lexprob._results.tables import as_html

        return as_html(self, self._most_shown(), "to_frame() has all")

    def _most_shown(self) -> int | None:
        return _SHORT if self.value.size > _SHORT else None

    @cached_property
    def _about(self) -> Subject:
        """The subject. One that a caller built knows no rule, and takes all rows as distinct."""
        size = len(self.value)
        kinds = np.arange(size, dtype=np.uint32)
        return vars(self).get("_subject") or Subject((), (), {}, 0, kinds, np.zeros(size))

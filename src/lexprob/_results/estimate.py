"""An `Estimate`: the answer to a question about a whole population, exact or with intervals."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from lexprob._extras import import_extra
from lexprob._results import tables
from lexprob._results.findings import Findings

if TYPE_CHECKING:
    import pandas
    from matplotlib.axes import Axes

# A print has at most so many lines of values, which leaves its summary on the same screen.
_SHORT = 10
_REST = "to_frame() has all"


@dataclass(frozen=True, eq=False, repr=False)
class Estimate(Findings):
    """What `estimate`, `survival` or `interactions` found: exact values, or values with intervals.

    It prints as a short table, and `numpy.asarray` gives its `value`.

    Attributes:
        value: One entry per individual, or for interactions one per pair.
        low: The lower end of each interval.
        high: The upper end. For a probability or a survival it is zero only where that was proved.
        exact: If true, `low` and `high` equal `value`.
        method: "sampling", or "count" for an exact answer.
        confidence: How often each interval should hold its own true value.
        precision: The precision that was asked for, if any.
        precision_reached: Whether every interval is that narrow. None if none was asked for.
        question: "probability", "survival" or "interactions".
        settings: For a survival, its `selections`, `generations` and `cohorts`. For interactions
            under MADs, `hold_epsilon`.
    """

    __module__ = "lexprob"

    def to_frame(self) -> "pandas.DataFrame":
        """Return a pandas frame with a row per individual, or per interaction that is not zero.

        Its `attrs` hold the rule and how the answer was reached.
        """
        frame: pandas.DataFrame = tables.to_frame(
            self, import_extra("pandas", "frames", "to_frame")
        )
        return frame

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw on the Matplotlib axes `ax`, or on a new figure, and return the axes."""
        import_extra("matplotlib", "plot", "plot")
        from lexprob._results.plots.single import draw

        return draw(self, ax)

    def __repr__(self) -> str:
        return "\n".join(tables.as_lines(self, self._most_shown(), _REST))

    def _repr_html_(self) -> str:
        return tables.as_html(self, self._most_shown(), _REST)

    def _most_shown(self) -> int | None:
        return _SHORT if self.value.size > _SHORT else None

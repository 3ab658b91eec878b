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
    """The answer to a question about a population: exact values, or values with intervals.

    `estimate`, `survival`, `interactions`, `case_depth` and `influence` return one. It prints as a
    short table, and `numpy.asarray` gives its `value`.

    Attributes:
        value: One entry per individual. Interactions have one per pair, an influence has one per
            criterion, and a case depth has one for each number of criteria from 0 to all.
        low: The lower end of each interval.
        high: The upper end. For a probability or a survival it is zero only where that was proved.
        exact: If true, `low` and `high` equal `value`.
        method: "sampling", or "count" for an exact answer.
        confidence: How often each interval should hold its own true value.
        precision: The precision that was asked for, if any.
        precision_reached: Whether every interval is that narrow. None if none was asked for.
        question: "probability", "survival", "interactions", "case_depth" or "influence".
        settings: For a survival, its `selections`, `generations` and `cohorts`. For interactions
            under MADs, `hold_epsilon`. For a case depth, `until`.
    """

    __module__ = "lexprob"

    def to_frame(self) -> "pandas.DataFrame":
        """Return a pandas frame with a row per value, except for interactions that are zero.

        Its `attrs` hold the rule and how the answer was reached.
        """
        frame: pandas.DataFrame = tables.to_frame(
            self, import_extra("pandas", "frames", "to_frame")
        )
        return frame

    def plot(
        self, ax: "Axes | None" = None, *, heading: bool = True, label: str | None = None
    ) -> "Axes":
        """Draw the result, and return the axes. This needs the extra `plot`.

        Answers to the same question that are drawn on the same axes make one picture, with a
        colour and a marker for each. Only the heat map of interactions needs axes of its own.

        Args:
            ax: The Matplotlib axes to draw on. By default, a new pyplot figure is made.
            heading: If false, these axes get no title and no lines of text above them.
            label: What the legend calls this result. Beside others, the default is its rule.
        """
        import_extra("matplotlib", "plot", "plot")
        from lexprob._results.plots.single import draw

        return draw(self, ax, heading, label)

    def __repr__(self) -> str:
        return "\n".join(tables.as_lines(self, self._most_shown(), _REST))

    def _repr_html_(self) -> str:
        return tables.as_html(self, self._most_shown(), _REST)

    def _most_shown(self) -> int | None:
        return _SHORT if self.value.size > _SHORT else None

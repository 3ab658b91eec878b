"""What the values of a result are, and what they are indexed by."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from lexprob._matrix import Floats
from lexprob._results import summary
from lexprob._results.subject import Subject


@dataclass(frozen=True, eq=False)
class Axis:
    """What a result has one value for."""

    name: str
    """What stored results call the list of them."""
    label_columns: tuple[str, ...]
    """The columns of a table that name what a line is about, one for each dimension."""
    index_columns: tuple[str, ...]
    """The columns that number the same."""
    shape: Callable[[int, int], tuple[int, ...]]
    """That of the values, for so many individuals and criteria."""
    labels: Callable[[Subject], Sequence[str]]
    """The caller's own. Where there are none, numbers from 0 stand in."""


INDIVIDUALS = Axis(
    name="individuals",
    label_columns=("individual",),
    index_columns=("index",),
    shape=lambda individuals, criteria: (individuals,),
    labels=lambda subject: subject.names,
)
PAIRS = Axis(
    name="edges",
    label_columns=("individual", "other"),
    index_columns=("index", "other_index"),
    shape=lambda individuals, criteria: (individuals, individuals),
    labels=lambda subject: subject.names,
)
CRITERIA = Axis(
    name="by_criterion",
    label_columns=("criterion",),
    index_columns=("criterion_index",),
    shape=lambda individuals, criteria: (criteria,),
    labels=lambda subject: subject.criteria,
)
DEPTHS = Axis(
    name="by_depth",
    label_columns=("depth",),
    index_columns=(),
    shape=lambda individuals, criteria: (criteria + 1,),
    labels=lambda subject: (),
)


@dataclass(frozen=True, eq=False)
class Quantity:
    """What a question asks for."""

    name: str
    """What `Estimate.question` holds."""
    axis: Axis
    column: str
    """The heading of the values in a table."""
    plural: str
    """What a sentence calls them."""
    summarize: Callable[[Subject, Floats, Floats, Floats], summary.Summary]
    """It takes the values, and the two ends of their intervals."""
    headline: str
    """The key of the summary's main figure."""
    least: int = 0
    """No value is below this, and none is above 1."""
    scale: str = "its value"
    """What a precision is a share of, in words."""
    stops_by_headline: bool = False
    """Whether sampling for a summary looks only at the headline figure."""


PROBABILITY = Quantity(
    "probability",
    INDIVIDUALS,
    column="probability",
    plural="probabilities",
    summarize=summary.of_probabilities,
    headline="effective_parents",
    stops_by_headline=True,
)
SURVIVAL = Quantity(
    "survival",
    INDIVIDUALS,
    column="survival",
    plural="chances of survival",
    summarize=summary.of_survival,
    headline="effective_parents",
    stops_by_headline=True,
)
INTERACTIONS = Quantity(
    "interactions",
    PAIRS,
    column="effect",
    plural="effects",
    summarize=summary.of_interactions,
    headline="harmful",
    least=-1,
    scale="the strongest effect",
)
CASE_DEPTH = Quantity(
    "case_depth",
    DEPTHS,
    column="probability",
    plural="probabilities",
    summarize=summary.of_depths,
    headline="mean_depth",
    scale="the largest probability",
    stops_by_headline=True,
)
INFLUENCE = Quantity(
    "influence",
    CRITERIA,
    column="influence",
    plural="influences",
    summarize=summary.of_influence,
    headline="largest_influence",
    scale="the largest influence",
)

QUANTITIES = {
    quantity.name: quantity
    for quantity in (PROBABILITY, SURVIVAL, INTERACTIONS, CASE_DEPTH, INFLUENCE)
}

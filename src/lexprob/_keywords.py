"""The types of the arguments that many functions share, for editors and type checkers."""

from collections.abc import Callable, Collection, Iterable, Sequence
from fractions import Fraction
from typing import Any, Literal, Protocol, TypedDict

import numpy as np
from numpy.typing import NDArray

from lexprob._population import Population


class _Table(Protocol):
    """An array, a frame or a table."""

    @property
    def shape(self) -> tuple[int, ...]: ...


Scores = Sequence[Any] | _Table | Population
Number = float | Fraction | np.number[Any]
# One value per criterion or per individual: a list, an array, or a dict or Series with labels.
Each = Collection[Any]
# It takes the scores, the size of the sample and a generator, and returns indices of criteria.
SampleFunction = Callable[[NDArray[Any], int, "np.random.Generator"], Iterable[Any]]
Redraw = Literal["generation", "selection"]


class VariantKeywords(TypedDict, total=False):
    """The rule keywords that the DEAP operator takes as they are."""

    epsilon: Number | Literal["mad"] | Each
    epsilon_mode: Literal["semi-dynamic", "static", "dynamic"]
    epsilon_chance: Number
    weights: Each | None
    priority: Each | None
    depth: int | None
    downsample: Number
    downsample_by: Literal["random", "informed"] | SampleFunction
    solved: Number | Each | None
    batch_size: int | None
    drop_remainder: bool
    ties: Literal["individual", "distinct"]
    nan: Literal["raise", "worst"]


class RuleKeywords(VariantKeywords, total=False):
    """`help()` of any function that takes them gives their meaning."""

    maximize: bool | np.bool_ | Each
    tie_break: Each | None


class CountKeywords(RuleKeywords, total=False):
    """Those of `probabilities`, but for `fractions`, which settles the type of its answer."""

    method: str
    time_limit: float | None
    memory_limit: float | None
    threads: int | None
    progress: bool


# Stored results spell out every keyword, so that they never depend on a default.
DEFAULT_RULE: RuleKeywords = {
    "maximize": True,
    "epsilon": 0,
    "epsilon_mode": "semi-dynamic",
    "epsilon_chance": 1,
    "weights": None,
    "priority": None,
    "depth": None,
    "downsample": 1,
    "tie_break": None,
    "ties": "individual",
    "nan": "raise",
    "downsample_by": "random",
    "solved": None,
    "batch_size": None,
    "drop_remainder": False,
}
SCHEME_KEYWORDS = ("downsample_by", "solved", "batch_size", "drop_remainder")

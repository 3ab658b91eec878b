"""The data of an `Estimate`. Tables and plots are made from these, and know nothing else."""

import copy
from collections.abc import Mapping
from dataclasses import InitVar, dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexprob._matrix import Floats
from lexprob._results.quantities import QUANTITIES, Quantity
from lexprob._results.subject import Subject, labels_or_numbers


@dataclass(frozen=True, eq=False, repr=False)
class Findings:
    """Values with their intervals, and how they were reached. `Estimate` describes the fields."""

    value: Floats
    low: Floats
    high: Floats
    exact: bool
    method: str
    confidence: float
    precision: float | None = None
    precision_reached: bool | None = None
    question: str = "probability"
    settings: Mapping[str, Any] | None = None
    # This is no field, so that `dataclasses.asdict` gives plain data. `replace` keeps it.
    _subject: InitVar[Subject | None] = None

    def __post_init__(self, _subject: Subject | None) -> None:
        vars(self)["_subject"] = _subject

    @cached_property
    def names(self) -> list[str]:
        """One per individual. Where the scores had no labels, these are the row numbers."""
        return labels_or_numbers(self._about.names, len(self._about.kinds))

    @cached_property
    def criteria(self) -> list[str]:
        """One name per criterion. Where the scores had no labels, these are the column numbers."""
        return labels_or_numbers(self._about.criteria, self._about.criteria_count)

    @property
    def rule(self) -> dict[str, Any]:
        """Every rule keyword, defaults included, so that `**result.rule` repeats the rule."""
        return {
            name: copy.copy(x) if isinstance(x, list) else x for name, x in self._about.rule.items()
        }

    @property
    def epsilons(self) -> Floats | None:
        """The number that each criterion's epsilon came to: under "mad", its MAD.

        It is None where there is no one number: under dynamic epsilon, and for the MADs of cohorts
        or batches.
        A MAD is rounded to a float here, so to repeat the rule exactly, use `rule`.
        """
        return copy.copy(self._about.epsilons)

    def summary(self) -> dict[str, Any]:
        """Return figures for the population as a whole, as the command's `--summary` does."""
        return self._quantity.summarize(self._about, self.value, self.low, self.high)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.value, dtype, copy=copy)

    @property
    def _quantity(self) -> Quantity:
        return QUANTITIES[self.question]

    @cached_property
    def _about(self) -> Subject:
        """The subject. One that a caller built knows no rule, and takes all rows as distinct."""
        size = len(self.value)
        kinds = np.arange(size, dtype=np.uint32)
        return vars(self).get("_subject") or Subject((), (), {}, 0, kinds, np.zeros(size))

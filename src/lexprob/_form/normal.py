"""The normal form: scores and rule as small integers, which is all that any engine sees.

Direction, epsilon, NaN, dtype and rounding end here, so no two engines can disagree on a boundary.
"""

import numbers
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexprob import _kernel
from lexprob._form.labels import by_position, find_label
from lexprob._form.ranking import build
from lexprob._form.recipe import Recipe, recipe_for, rule_bytes
from lexprob._form.rule import Rule
from lexprob._limits import Budget
from lexprob._matrix import nearest_float
from lexprob._population import Population
from lexprob._scores.arrays import take_population

# Up to this many individuals and criteria, a rule's lists take a few hundred kilobytes at worst.
# Small calls are spared the sum.
LONGEST_UNCOUNTED = 1000


class NormalForm:
    """Distinct *rows* and *columns*, which stand for individuals and criteria.

    Individuals share a row, and scores a rank, if the rule cannot tell them apart. Criteria share
    a column if they are equal and the pool is the state. `names` and `criteria` are the labels of
    the individuals and criteria, and are empty where the scores had none.
    """

    def __init__(
        self,
        native: _kernel.Form,
        rule: Rule,
        names: Sequence[str] = (),
        criteria: Sequence[str] = (),
    ) -> None:
        self.native = native
        self.rule = rule
        self.names = names
        self.criteria = criteria

    def __reduce__(self) -> tuple[Any, ...]:
        # A worker needs no labels, and finds the cached arrays in the native form.
        return NormalForm, (self.native, self.rule)

    @cached_property
    def ranks(self) -> NDArray[Any]:
        """Rows x columns, unsigned, and higher is better."""
        return self.native.ranks

    @cached_property
    def row_of(self) -> NDArray[np.uint32]:
        """Per individual."""
        return self.native.row_of

    @cached_property
    def first_of(self) -> NDArray[np.intp]:
        """Per row, its first individual."""
        return np.unique(self.row_of, return_index=True)[1]

    @cached_property
    def column_of(self) -> NDArray[np.uint32]:
        """Per criterion."""
        return self.native.column_of

    @cached_property
    def first_criterion_of(self) -> NDArray[np.intp]:
        """Per column, its first criterion."""
        return np.unique(self.column_of, return_index=True)[1]

    def holder(self, column: int, rank: int) -> int:
        """Return an individual that has a rank on a column."""
        return int(self.first_of[(self.ranks[:, column] == rank).argmax()])

    @cached_property
    def tiers(self) -> NDArray[np.uint32]:
        """Per row. Only the lowest tier takes part in a final tie."""
        return self.native.tiers

    @cached_property
    def phase_of(self) -> NDArray[np.intp]:
        """Per column, its phase, from 0. A selection uses up each phase before the next."""
        sizes = self.native.phase_sizes
        return np.repeat(np.arange(len(sizes)), sizes)

    @cached_property
    def criterion_weights(self) -> list[int]:
        """Per criterion. Those of weight zero have weight 1 among themselves."""
        return [weight or 1 for weight in self.rule.weights or [1] * len(self.column_of)]

    @cached_property
    def weights(self) -> list[int]:
        """Per column, the sum over its criteria."""
        totals = [0] * self.native.columns
        for column, weight in zip(self.column_of.tolist(), self.criterion_weights, strict=True):
            totals[column] += weight
        return totals

    @property
    def nbytes(self) -> int:
        """The memory of the form and its rule. Each kernel call counts it against its budget."""
        return self.native.nbytes

    @cached_property
    def epsilons(self) -> NDArray[np.float64] | None:
        """Per criterion, the number that its epsilon came to. None under dynamic epsilon."""
        epsilon = self.rule.epsilon
        if self.rule.dynamic:
            return None
        if epsilon is None:
            return np.zeros(len(self.column_of))
        if isinstance(epsilon, str):
            # A view would keep the whole form alive in a result.
            return self.native.mads.copy()
        return np.fromiter(map(nearest_float, epsilon), np.float64, len(epsilon))

    @property
    def has_epsilon(self) -> bool:
        """Whether any epsilon is left that the ranks have not absorbed."""
        return self.native.has_epsilon

    @cached_property
    def _offsets(self) -> NDArray[np.uintp]:
        return self.native.offsets

    @cached_property
    def _lenient_floors(self) -> NDArray[np.uint32]:
        return self.native.floors

    def floors(self, column: int, lenient: bool = True) -> NDArray[np.uint32]:
        """Return, for each rank of `column`, the lowest rank that survives beside it."""
        first, last = self._offsets[column : column + 2]
        floors = self._lenient_floors if lenient else self.native.strict_floors
        return floors[first:last] if len(floors) else np.arange(last - first, dtype=np.uint32)


def normalize(scores: Any, given: Mapping[str, Any], budget: Budget | None = None) -> NormalForm:
    """Return the normal form of `scores` under the rule keywords in `given`."""
    population, budget = take_population(scores, budget or Budget.start())
    return form_of(population, given, budget)


def form_of(population: Population, given: Mapping[str, Any], budget: Budget) -> NormalForm:
    """Return the normal form of a population that came from `take_population`."""
    recipe, left = recipe_of(population, given, budget)
    native = build(population.scores, recipe, left)
    if left is not budget:
        native.python_bytes = budget.memory - left.memory
    return NormalForm(native, recipe.rule, population.names, population.criteria)


def recipe_of(
    population: Population, given: Mapping[str, Any], budget: Budget
) -> tuple[Recipe, Budget]:
    """Return the recipe for the rule keywords in `given`, and the budget that is left beside it."""
    matrix = population.scores
    individuals, criteria = matrix.shape
    if individuals + criteria > LONGEST_UNCOUNTED:
        budget = holding_rule(given, criteria, budget)
    return recipe_for(by_position(given, population), matrix.dtype, individuals, criteria), budget


def holding_rule(given: Mapping[str, Any], criteria: int, budget: Budget) -> Budget:
    """Return the budget that is left beside a rule, or refuse to check it."""
    most, kept = rule_bytes(given, criteria)
    budget.require_memory(most, "checking the rule")
    return budget.holding(kept, "the rule")


def check_individual(form: NormalForm, i: Any) -> int:
    """Return the index of the individual that `i` numbers or names, or raise."""
    i = find_label("i", i, form.names)
    if isinstance(i, bool) or not isinstance(i, numbers.Integral):
        raise TypeError(f"i must be the index of an individual, not {i!r}")
    count = len(form.row_of)
    if not 0 <= int(i) < count:
        raise IndexError(f"individual {i} is out of range: there are {count}, numbered from 0")
    return int(i)


def check_order(form: NormalForm, order: Any) -> list[int]:
    """Return `order` as a list of different criteria, or raise."""
    try:
        entries = list(order)
    except TypeError:
        raise TypeError(f"order must be a sequence of criterion indices, not {order!r}") from None
    count = len(form.column_of)
    places: dict[int, int] = {}
    for at, entry in enumerate(entries):
        c = find_label(f"order[{at}]", entry, form.criteria)
        if isinstance(c, bool) or not isinstance(c, numbers.Integral):
            raise TypeError(f"order[{at}] must be the index of a criterion, not {c!r}")
        if not 0 <= int(c) < count:
            raise IndexError(f"order[{at}] is {c}, but there are {count} criteria, numbered from 0")
        if places.setdefault(int(c), at) != at:
            raise ValueError(f"order[{at}] repeats criterion {c}, from order[{places[int(c)]}]")
    return list(places)

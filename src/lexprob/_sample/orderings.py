"""Random orderings in which every criterion is a step of its own, also if it equals another."""

from lexprob import _kernel
from lexprob._form.normal import NormalForm
from lexprob._limits import Budget

# A round of orderings starts from about so many rows in all, which takes some milliseconds. It has
# from so few to so many orderings.
_ROWS_PER_ROUND, _LEAST_ROUND, _MOST_ROUND = 2**21, 16, 4096
# A step under dynamic epsilon takes about so many times as long as another.
_DYNAMIC_COST = 8


def orderings_of(form: NormalForm, budget: Budget) -> _kernel.Orderings:
    """Prepare a form, however long that takes."""
    return _kernel.Orderings(form.native, shuffle_weights(form), budget.without_deadline())


def shuffle_weights(form: NormalForm) -> list[float]:
    """Return a weight above zero for each criterion, or none if all are equal."""
    # Those of weight zero come after the others, and weigh the same among themselves.
    return [weight or 1 for weight in form.rule.relative_weights]


def round_size(form: NormalForm) -> int:
    """Return how many orderings to draw at a time."""
    cost = form.native.rows + len(form.column_of)
    if form.native.dynamic:
        cost *= _DYNAMIC_COST
    return min(max(_ROWS_PER_ROUND // cost, _LEAST_ROUND), _MOST_ROUND)

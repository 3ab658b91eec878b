"""Fixed-order lexicase-based tournament selection (FOLBaT), which is easy to count."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexprob._arguments import whole_number
from lexprob._form.normal import check_order, normalize
from lexprob._keywords import Scores
from lexprob._limits import Budget, Purpose

_RANKING = Purpose("ranking by the order", has_limits=False)


class _Default(int):
    """Equals True, but can be told from a True that the caller gave."""

    def __repr__(self) -> str:
        return "True"


_TRUE_UNLESS_TOLD = _Default(True)


def fixed_order_probabilities(
    scores: Scores,
    order: Any,
    *,
    tournament_size: int | None = None,
    maximize: Any = _TRUE_UNLESS_TOLD,
    nan: str = "raise",
) -> NDArray[np.float64]:
    """Return each individual's chance of winning a tournament decided by one fixed order.

    The order ranks the whole population, so the best entrant wins, and equals share. This takes
    O(NM log N) time for N individuals and M criteria.

    Args:
        scores: One row per individual and one column per criterion: nested lists, an array, a
            data frame, records or a `Population`.
        order: Criteria, the most important first: indices, or names where the scores have
            labels. Those left out play no part.
        tournament_size: How many entrants are drawn, with replacement. The default is a single
            tournament among everyone.
        maximize: True if higher scores are better, False for errors, or one bool per criterion.
            The default is what a `Population` says, or else True.
        nan: "raise" (the default), or "worst" to rank NaN below everything.

    >>> fixed_order_probabilities([[1, 0], [0, 5]], [0, 1], tournament_size=2).tolist()
    [0.75, 0.25]
    """
    if tournament_size is not None:
        tournament_size = whole_number("tournament_size", tournament_size, 1)
    direction = {} if maximize is _TRUE_UNLESS_TOLD else {"maximize": maximize}
    form = normalize(scores, {"nan": nan, **direction}, Budget.start(purpose=_RANKING))
    if not len(form.row_of):
        return np.zeros(0)
    columns = form.column_of[check_order(form, order)]
    ranks = form.ranks[:, columns]
    ascending = np.lexsort(ranks.T[::-1]) if len(columns) else np.arange(len(ranks))
    rises = (ranks[ascending[1:]] != ranks[ascending[:-1]]).any(axis=1)
    place_of = np.zeros(len(ranks), np.intp)
    place_of[ascending[1:]] = np.cumsum(rises)
    places = place_of[form.row_of]
    equals = np.bincount(places)
    if tournament_size is None:
        return np.where(places == len(equals) - 1, 1 / equals[-1], 0.0)

    # A place wins if no entrant is above it and not all are below it. Written as a product, this
    # keeps its precision where a difference of two powers would cancel.
    at_most = np.cumsum(equals)
    size = float(min(tournament_size, 2**1000))
    with np.errstate(divide="ignore", under="ignore"):
        wins = (at_most / len(places)) ** size * -np.expm1(size * np.log1p(-equals / at_most))
        chances: NDArray[np.float64] = np.maximum(wins / equals, math.ulp(0))[places]
    return chances

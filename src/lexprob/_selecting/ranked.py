"""Selections on the normal form, which holds any numbers, and can drop the winners quickly."""

import numpy as np
from numpy.typing import NDArray

from lexprob import _kernel
from lexprob._form.normal import NormalForm
from lexprob._limits import Budget, LimitExceeded
from lexprob._matrix import Indices
from lexprob._messages import Message, Option
from lexprob._meter import Grant
from lexprob._problem import Problem
from lexprob._sample.exact import chances_if_in_reach, essential_part
from lexprob._sample.seeds import kernel_seed
from lexprob._schemes.scheme import Part

# Counting a pool costs about as much as so many selections.
_SELECTIONS_PER_POOL = 4

_NEEDS_FLOATS = Message(
    (
        Option("replace", False),
        " needs scores that floats can hold, where each selection has its own sample or batches",
    ),
    ("give ", Option("redraw", "generation")),
    "convert the scores to floats",
)


def draw_ranked(
    problem: Problem,
    part: Part,
    count: int,
    replace: bool,
    rng: "np.random.Generator",
    grant: Grant,
) -> Indices:
    """Return the winners of `count` selections within a part."""
    own = problem if part.criteria is None else problem.part(part, grant.budget)
    if own.rule.has_scheme:
        if not replace:
            raise ValueError(_NEEDS_FLOATS)
        scheme = own.schemes(grant.budget).of_one_selection
        found = np.empty(count, np.intp)
        for k in range(count):
            grant.budget.check_time()
            [[drawn]] = scheme.draw(rng)
            [found[k]] = draw_ranked(own, drawn, 1, True, rng, grant)
    elif replace:
        found = winners_of_orderings(own.form, count, kernel_seed(rng), grant)
    else:
        tickets = own.clones if own.rule.distinct else np.arange(own.size)
        arguments = tickets.astype(np.uint32), count, kernel_seed(rng), grant.budget
        found = _kernel.draw_and_remove(own.form.native, *arguments).astype(np.intp)
    return found if part.individuals is None else part.individuals[found]


def draw_by_roulette(
    form: NormalForm, count: int, rng: "np.random.Generator", budget: Budget
) -> Indices | None:
    """Return winners by their exact chances, or None if counting those would take too long."""
    essential = essential_part(form, budget).form
    try:
        chances = chances_if_in_reach(essential, Grant(budget, count / _SELECTIONS_PER_POOL))
    except LimitExceeded:
        return None
    return rng.choice(len(chances), count, p=chances)


def winners_of_orderings(form: NormalForm, count: int, seed: int, grant: Grant) -> Indices:
    """Return the individuals who win the first `count` orderings of `seed`."""
    rows = _kernel.draw_orderings(form.native, count, seed, False, grant.budget, grant.poll)
    return _members(form, rows, np.random.default_rng(seed))


def _members(form: NormalForm, rows: NDArray[np.uint32], rng: "np.random.Generator") -> Indices:
    """Return an individual of each row, by their shares of its wins."""
    by_row = np.argsort(form.row_of, kind="stable")
    if len(by_row) == form.native.rows:
        return by_row[rows]
    starts = np.searchsorted(form.row_of[by_row], np.arange(form.native.rows + 1))
    # The shares of each row add up to one, so row r takes the stretch from r to r + 1.
    ends = np.cumsum(1 / form.native.divisors[by_row])
    places = np.searchsorted(ends, rows + rng.random(len(rows)), side="right")
    found: Indices = by_row[np.clip(places, starts[rows], starts[rows + 1] - 1)]
    return found

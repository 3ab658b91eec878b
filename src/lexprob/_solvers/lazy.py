"""Solve a relaxed model, try its plan on the real population, add what stopped it, and repeat.

encodings/lazy.md is the specification.
"""

import math
from collections.abc import Sequence
from typing import Protocol

from lexprob import _kernel
from lexprob._limits import Budget
from lexprob._solvers.cnf import Cnf
from lexprob._solvers.formula import Formula, Kind
from lexprob._solvers.result import Statistics, Steps

# A solver needs no time for fewer lemmas than this. A survey then learns up to so many more.
_LEMMAS_BEFORE_SURVEY, _MOST_SURVEYED = 200, 10_000


class Session(Protocol):
    """A solver at work on one formula, which only grows."""

    bytes_per_literal: int

    def solve(self, cnf: Cnf) -> tuple[bool | None, Sequence[int]]:
        """Return whether there is a solution, or None to give up, and the solution's values.

        Variable v is true if the value at v - 1 is above zero.
        """

    def close(self) -> None:
        """Free the solver."""


def run(
    planner: _kernel.Planner,
    formula: Formula,
    session: Session,
    statistics: Statistics,
    budget: Budget,
    most_rounds: float = math.inf,
) -> tuple[bool | None, Steps]:
    """Return the verdict and the witness of a yes. The verdict is None if the solver gave up."""
    while statistics.rounds < most_rounds:
        formula.cnf.make_room(0)
        statistics.rounds += 1
        statistics.literals = formula.cnf.literals
        satisfiable, values = session.solve(formula.cnf)
        if not satisfiable:
            return satisfiable, ()
        plan = formula.plan(values)
        if not formula.fits_depth(plan):
            continue
        witness, lemmas = planner.follow([fact[:3] for fact in plan], budget)
        if witness is not None:
            return True, tuple(witness)
        if not lemmas:
            raise RuntimeError("a model overlooks why its solution fails; please report this")
        known = len(formula.lemmas)
        formula.learn_all(lemmas)
        is_growing = known < _LEMMAS_BEFORE_SURVEY <= len(formula.lemmas)
        if is_growing and not formula.has_choice_of_helpers():
            _survey(planner, formula, budget)
    return None, ()


def _survey(planner: _kernel.Planner, formula: Formula, budget: Budget) -> None:
    """Learn at once what each rival asks for, and which of those cuts clash.

    Without a choice of helpers that is nearly the whole model. A solver would take far longer over
    one almost whole model after another.
    """
    formula.learn_all(planner.survey(_MOST_SURVEYED, budget))
    cuts = [fact[:3] for fact in formula.facts.values() if fact.kind == Kind.CUT]
    formula.learn_all(planner.follow(cuts, budget)[1])

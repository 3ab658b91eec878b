"""Solve a relaxed model, try its plan on the real population, add what stopped it, and repeat.

encodings/lazy.md is the specification.
"""

import math
from collections.abc import Sequence
from typing import Protocol

from lexprob import _kernel
from lexprob._limits import Budget
from lexprob._solvers.cnf import Cnf
from lexprob._solvers.formula import Fact, Formula, Lemma
from lexprob._solvers.result import Statistics, Steps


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
        for premises, options, rivals in lemmas:
            formula.learn(Lemma([Fact(*x) for x in premises], [Fact(*x) for x in options], rivals))
    return None, ()

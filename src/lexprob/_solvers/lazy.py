"""Solve a relaxed model, try its plan on the real population, add what stopped it, and repeat.

encodings/lazy.md is the specification.
"""

import math
from collections.abc import Sequence
from typing import Protocol

from lexprob._solvers import whole
from lexprob._solvers.bands import Bands
from lexprob._solvers.cnf import Cnf, TracedCnf
from lexprob._solvers.contest import Contest
from lexprob._solvers.lemmas import Lemmas
from lexprob._solvers.model import Model
from lexprob._solvers.plan import Attempt, read_plan
from lexprob._solvers.result import Statistics, Steps


class Session(Protocol):
    """A solver at work on one formula, which only grows."""

    bytes_per_literal: int

    def solve(self, cnf: Cnf) -> Sequence[int] | None:
        """Return None if there is no solution, or else at v - 1 a number above 0 if v is true."""

    def close(self) -> None:
        """Free the solver."""


def find_witness(
    contest: Contest, session: Session, statistics: Statistics, most_rounds: float = math.inf
) -> Steps | None:
    """Return the steps of a witness, or None once the solver has refuted the model.

    A model that still grows after `most_rounds` is a `LimitExceeded` of "work".
    """
    cnf = TracedCnf(contest.budget, session.bytes_per_literal)
    model = Model(contest, cnf)
    bands, lemmas = Bands(model), Lemmas(model)
    if whole.is_sparse(contest):
        whole.add_rivals(model, whole.outline(contest))
    while statistics.rounds < most_rounds:
        cnf.make_room(0)
        statistics.rounds += 1
        statistics.literals = cnf.literals
        if (values := session.solve(cnf)) is None:
            return None
        if (steps := _follow(bands, lemmas, cnf.support(values))) is not None:
            return steps
        if cnf.literals == statistics.literals:
            raise RuntimeError("a model overlooks why its solution fails; please report this")
    raise contest.budget.exceeded("work")


def _follow(bands: Bands, lemmas: Lemmas, support: set[int]) -> Steps | None:
    """Return the witness that a solution leads to, or else add clauses that rule it out."""
    model, contest = lemmas.model, lemmas.contest
    plan = read_plan(model, support)
    attempt = Attempt(model, plan, bands.find_helpers(plan, support))
    for phase in contest.phases:
        if not attempt.complete(phase):
            lemmas.explain(attempt, phase)
            break
    else:
        if not contest.outranking[attempt.pool].any():
            return tuple(attempt.steps.items())
        lemmas.explain_tie(attempt)
    for cycle in plan.cycles:
        model.forbid_cycle(cycle)
    return None

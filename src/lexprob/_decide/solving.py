"""Hand unknown rows to a solver, and replay its witnesses. Solvers are imported on first use."""

import collections
import contextlib

import numpy as np

from lexprob._decide.certificate import replay
from lexprob._decide.verdicts import NO, UNKNOWN, YES, Verdicts, count_unknown
from lexprob._form.normal import NormalForm
from lexprob._limits import Budget, LimitExceeded, Poll

# With the first turn's rounds, this gives a hard formula about a second.
_CONFLICTS_PER_ROUND = 250


def check_solver(form: NormalForm, solver: str) -> str:
    """Return the name of a solver that covers the form's rule, or raise."""
    if isinstance(solver, str) and solver == "auto":
        return solver
    from lexprob._solvers import back_ends

    solver = back_ends.check_solver(solver)
    if solver != "auto":
        back_ends.require_supported(form, solver)
    return solver


def solve_each(
    form: NormalForm, verdicts: Verdicts, solver: str, budget: Budget, show: Poll
) -> None:
    """Have a named solver decide every unknown row itself."""
    from lexprob._solvers import back_ends

    rows, done, too_large = np.flatnonzero(verdicts == UNKNOWN).tolist(), 0, None
    with contextlib.closing(back_ends.solve_rows(form, rows, solver, budget)) as outcomes:
        for row, found in outcomes:
            if isinstance(found, LimitExceeded):
                too_large = found
                continue
            if found.selectable is None:
                raise budget.exceeded("time")
            if found.selectable:
                replay(form, row, found.steps or ())
            verdicts[row] = YES if found.selectable else NO
            show(done := done + 1)
    if too_large:
        raise too_large


def solve_while_it_pays(
    form: NormalForm,
    verdicts: Verdicts,
    rounds: int,
    failures: collections.Counter[int],
    budget: Budget,
    show: Poll,
) -> None:
    """Give the unknown rows to the default solver, until it gives up on more than it settles.

    `failures` counts how often it has given up on each row. Those with the most go last.
    """
    from lexprob._solvers import back_ends

    rows = sorted(np.flatnonzero(verdicts == UNKNOWN).tolist(), key=failures.__getitem__)
    # A round may go on for as long as it takes, if no row is kept waiting by that.
    conflicts = _CONFLICTS_PER_ROUND * rounds if len(rows) > budget.threads else None
    patience, done, given_up = back_ends.Patience(rounds, conflicts), 0, 0
    due = (row for row in rows if verdicts[row] == UNKNOWN and given_up <= done + 1)
    with contextlib.closing(back_ends.solve_rows(form, due, "auto", budget, patience)) as outcomes:
        for row, found in outcomes:
            if isinstance(found, LimitExceeded) or found.selectable is None:
                if budget.expired():
                    raise budget.exceeded("time")
                given_up += 1
                failures[row] += 1
                continue
            # A witness also settles everyone else who wins by it.
            decided = replay(form, row, found.steps or ()) if found.selectable else np.array([row])
            done += count_unknown(verdicts[decided])
            verdicts[decided] = YES if found.selectable else NO
            show(done)

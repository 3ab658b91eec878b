"""Hand unknown rows to a solver, and replay its witnesses. Solvers are imported on first use."""

import collections
import contextlib
from dataclasses import replace

import numpy as np

from lexprob._decide.certificate import replay
from lexprob._decide.verdicts import NO, UNKNOWN, YES, Verdicts, count_unknown
from lexprob._form.normal import NormalForm
from lexprob._limits import Budget, LimitExceeded, Poll
from lexprob._messages import Option

# With the first turn's rounds, this gives a hard formula about a second.
_CONFLICTS_PER_ROUND = 250
# An unknown row's index, and its failures and place when the rows are sorted.
_BYTES_PER_UNKNOWN = 32

_TRY_ANOTHER = ("try another ", Option("solver"))
_USE_AUTO = ("use ", Option("solver", "auto"), ", which seldom needs a model")


def check_solver(form: NormalForm, solver: str) -> str:
    """Return the name of a solver that covers the form's rule, or raise."""
    if isinstance(solver, str) and solver == "auto":
        return solver
    from lexprob._solvers import back_ends

    solver = back_ends.check_solver(solver)
    if solver != "auto":
        back_ends.require_supported(form, solver)
    return solver


def advising_solvers(budget: Budget, form: NormalForm, solver: str) -> Budget:
    """Return the budget for deciding by `solver`, whose errors advise another if there is one."""
    if not form.rule.has_model:
        return budget
    remedy = _TRY_ANOTHER if solver == "auto" else _USE_AUTO
    return budget.spent_on(replace(budget.purpose, remedies=(remedy, *budget.purpose.remedies)))


def solve_each(
    form: NormalForm, verdicts: Verdicts, solver: str, budget: Budget, show: Poll
) -> None:
    """Have a named solver decide every unknown row itself."""
    from lexprob._solvers import back_ends

    budget = _holding_unknown(verdicts, budget)
    rows = map(int, np.flatnonzero(verdicts == UNKNOWN))
    done, refusal = 0, None
    with contextlib.closing(back_ends.solve_rows(form, rows, solver, budget)) as outcomes:
        for row, found in outcomes:
            if isinstance(found, LimitExceeded):
                if found.limit == "time":
                    raise found
                # Other rows may have smaller models.
                refusal = found
                continue
            if found.selectable:
                replay(form, row, found.steps)
            verdicts[row] = YES if found.selectable else NO
            show(done := done + 1)
    if refusal:
        raise refusal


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
    try:
        _solve_in_order(form, verdicts, rounds, failures, _holding_unknown(verdicts, budget), show)
    except LimitExceeded as error:
        # Where there is no room for a solver, the search can still go on.
        if error.limit != "memory":
            raise


def _solve_in_order(
    form: NormalForm,
    verdicts: Verdicts,
    rounds: int,
    failures: collections.Counter[int],
    budget: Budget,
    show: Poll,
) -> None:
    from lexprob._solvers import back_ends

    rows = np.flatnonzero(verdicts == UNKNOWN)
    failed = np.fromiter((failures[row] for row in map(int, rows)), np.intp, len(rows))
    rows = rows[np.argsort(failed, kind="stable")]
    # A round may go on for as long as it takes, if no row is kept waiting by that.
    conflicts = _CONFLICTS_PER_ROUND * rounds if len(rows) > budget.threads else None
    patience, done, given_up = back_ends.Patience(rounds, conflicts), 0, 0
    due = (row for row in map(int, rows) if verdicts[row] == UNKNOWN and given_up <= done + 1)
    with contextlib.closing(back_ends.solve_rows(form, due, "auto", budget, patience)) as outcomes:
        for row, found in outcomes:
            if isinstance(found, LimitExceeded):
                budget.check_time()
                given_up += 1
                failures[row] += 1
                continue
            # A witness also settles everyone else who wins by it.
            decided = replay(form, row, found.steps) if found.selectable else np.array([row])
            done += count_unknown(verdicts[decided])
            verdicts[decided] = YES if found.selectable else NO
            show(done)


def _holding_unknown(verdicts: Verdicts, budget: Budget) -> Budget:
    size = _BYTES_PER_UNKNOWN * count_unknown(verdicts)
    return budget.holding(size, "the list of undecided rows", *budget.purpose.remedies)

"""Decide many rows, from cheap to dear: a shared descent, a search, then a solver."""

import contextlib
import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from lexprob import _kernel
from lexprob._decide.certificate import replay
from lexprob._form import NormalForm
from lexprob._limits import Budget, LimitExceeded

UNKNOWN, NO, YES = -1, 0, 1

Verdicts: TypeAlias = NDArray[np.int8]
# It takes the number of rows that a stage has decided so far.
_Show: TypeAlias = Callable[[int], object]

# Machine operations per row, about what the descent takes where many rows get stuck.
_FIRST_EFFORT = 3e5
# Machine operations of search that cost about as much as a solver's start on a small population.
_EFFORT = 2e7
# A solver's start also takes this many per cell.
_EFFORT_PER_CELL = 3
# Most rows that suit a solver take fewer rounds than this.
_ROUNDS = 64


def check_solver(form: NormalForm, solver: str) -> str:
    """Return the name of a solver that covers the form's rule, or raise."""
    if isinstance(solver, str) and solver == "auto":
        return solver
    from lexprob import _solvers

    solver = _solvers.check_solver(solver)
    if solver != "auto":
        _solvers.require_supported(form, solver)
    return solver


def turns(form: NormalForm) -> Iterator[tuple[float, int]]:
    """Yield how far "auto" goes on a row: operations of search, and then rounds of a solver.

    Scores with few levels suit the solver and real-valued ones the search, each by a hundredfold or
    more. So they take turns that grow. Without a model, the first search has no end.
    """
    effort = _EFFORT + _EFFORT_PER_CELL * form.native.rows * form.native.columns
    for turn in itertools.count():
        yield effort * 8.0**turn if form.rule.has_model else math.inf, _ROUNDS * 4**turn


def settle(form: NormalForm, verdicts: Verdicts, solver: str, budget: Budget) -> None:
    """Decide the unknown rows in `verdicts`, or as many as fit before a limit is raised."""
    for _ in stages(form, verdicts, solver, budget):
        pass


def stages(form: NormalForm, verdicts: Verdicts, solver: str, budget: Budget) -> Iterator[str]:
    """Do what `settle` does, and yield the name of each stage as it ends."""
    with budget.bar("deciding", "distinct rows", len(verdicts)) as bar:

        def show() -> _Show:
            before = len(verdicts) - _count_unknown(verdicts)
            return lambda done: bar(before + done)

        if solver != "auto":
            _solve_each(form, verdicts, solver, budget, show())
            yield "solver"
            return
        _kernel.search_narrow(form.native, verdicts, _FIRST_EFFORT, budget, show())
        _kernel.descend(form.native, verdicts, budget, show())
        yield "descent"
        for effort, rounds in turns(form):
            if not _count_unknown(verdicts):
                return
            _kernel.search_rows(form.native, verdicts, effort, budget, show())
            yield "search"
            if _count_unknown(verdicts):
                _solve_while_it_pays(form, verdicts, rounds, budget, show())
                yield "solver"


def search_briefly(form: NormalForm, verdicts: Verdicts, budget: Budget) -> None:
    """Decide those unknown rows in `verdicts` that take little work and fit the budget.

    Which those are depends on how threads meet. So without a deadline it takes one, and repeats.
    """
    if budget.deadline == math.inf:
        budget = replace(budget, threads=1)
    with contextlib.suppress(_kernel.Stopped):
        _kernel.search_narrow(form.native, verdicts, _FIRST_EFFORT, budget, int)
        _kernel.descend(form.native, verdicts, budget, int)
        _kernel.search_rows(form.native, verdicts, _EFFORT / 4, budget, int)


def _count_unknown(verdicts: Verdicts) -> int:
    return int(np.count_nonzero(verdicts == UNKNOWN))


def _solve_each(
    form: NormalForm, verdicts: Verdicts, solver: str, budget: Budget, show: _Show
) -> None:
    """Have a named solver decide every unknown row itself."""
    from lexprob import _solvers

    rows, done, too_large = np.flatnonzero(verdicts == UNKNOWN).tolist(), 0, None
    with contextlib.closing(_solvers.solve_rows(form, rows, solver, budget)) as outcomes:
        for row, found in outcomes:
            if isinstance(found, LimitExceeded):
                too_large = found
                continue
            if found.selectable is None:
                raise _kernel.Stopped("time")
            if found.selectable:
                replay(form, row, found.steps or ())
            verdicts[row] = YES if found.selectable else NO
            show(done := done + 1)
    if too_large:
        raise too_large


def _solve_while_it_pays(
    form: NormalForm, verdicts: Verdicts, rounds: int, budget: Budget, show: _Show
) -> None:
    """Give the unknown rows to the default solver, until it gives up on more than it settles."""
    from lexprob import _solvers

    rows, done, given_up = np.flatnonzero(verdicts == UNKNOWN).tolist(), 0, 0
    due = (row for row in rows if verdicts[row] == UNKNOWN and given_up <= done + 1)
    with contextlib.closing(_solvers.solve_rows(form, due, "auto", budget, rounds)) as outcomes:
        for row, found in outcomes:
            if isinstance(found, LimitExceeded) or found.selectable is None:
                if budget.expired():
                    raise _kernel.Stopped("time")
                given_up += 1
                continue
            # A witness also settles everyone else who wins by it.
            decided = replay(form, row, found.steps or ()) if found.selectable else np.array([row])
            done += _count_unknown(verdicts[decided])
            verdicts[decided] = YES if found.selectable else NO
            show(done)

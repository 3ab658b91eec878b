"""Decide many rows, from cheap to dear: a shared descent, a search, then a solver."""

import contextlib
import math
from collections.abc import Callable, Iterator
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

# Machine operations of search that cost about as much as a solver's start on a small population.
_EFFORT = 2e7
# A solver's start also takes this many per cell.
_EFFORT_PER_CELL = 50


def check_solver(form: NormalForm, solver: str) -> str:
    """Return the name of a solver that covers the form's rule, or raise."""
    if isinstance(solver, str) and solver == "auto":
        return solver
    from lexprob import _solvers

    solver = _solvers.check_solver(solver)
    if solver != "auto":
        _solvers.require_supported(form, solver)
    return solver


def search_effort(form: NormalForm) -> float:
    """Return the machine operations that a row's search may take before a solver takes over."""
    return _EFFORT + _EFFORT_PER_CELL * form.native.rows * form.native.columns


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

        if solver == "auto":
            _kernel.descend(form.native, verdicts, budget, show())
            yield "descent"
        if solver == "auto" and form.rule.has_model and _count_unknown(verdicts):
            _kernel.search_rows(form.native, verdicts, search_effort(form), budget, show())
            yield "search"
        if form.rule.has_model and _count_unknown(verdicts):
            _solve(form, verdicts, solver, budget, show())
            yield "solver"
        if _count_unknown(verdicts):
            # There is no model, or it is too large for the memory.
            _kernel.search_rows(form.native, verdicts, math.inf, budget, show())
            yield "search"


def search_briefly(form: NormalForm, verdicts: Verdicts, budget: Budget) -> None:
    """Decide those unknown rows in `verdicts` that take little work and fit the budget."""
    with contextlib.suppress(_kernel.Stopped):
        _kernel.descend(form.native, verdicts, budget, int)
        _kernel.search_rows(form.native, verdicts, _EFFORT, budget, int)


def _count_unknown(verdicts: Verdicts) -> int:
    return int(np.count_nonzero(verdicts == UNKNOWN))


def _solve(form: NormalForm, verdicts: Verdicts, solver: str, budget: Budget, show: _Show) -> None:
    """Give the unknown rows to a solver. Under "auto", those with too large a model stay so."""
    from lexprob import _solvers

    rows = np.flatnonzero(verdicts == UNKNOWN)
    due = (row for row in rows.tolist() if verdicts[row] == UNKNOWN)
    done, too_large = 0, None
    with contextlib.closing(_solvers.solve_rows(form, due, solver, budget)) as outcomes:
        for row, found in outcomes:
            if isinstance(found, LimitExceeded):
                too_large = found
                continue
            if found.selectable is None:
                raise _kernel.Stopped("time")
            decided = np.array([row], np.uint32)
            if found.selectable:
                winners = replay(form, row, found.steps or ())
                # A named solver decides every row itself.
                decided = winners if solver == "auto" else decided
            done += _count_unknown(verdicts[decided])
            verdicts[decided] = YES if found.selectable else NO
            show(done)
    if too_large and solver != "auto":
        raise too_large

"""Whether one individual can be selected, with a certificate."""

import math
from typing import Any

from lexprob import _kernel
from lexprob._decide.certificate import Decision, accept, refuse
from lexprob._decide.stages import NO, UNKNOWN, YES, check_solver, search_effort
from lexprob._form import NormalForm, check_individual, normalize
from lexprob._limits import Budget, LimitExceeded


def decide(
    scores: Any,
    i: int,
    *,
    solver: str = "auto",
    time_limit: float | None = None,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: bool = False,
    **rule: Any,
) -> Decision:
    """Return whether individual `i` can be selected, with a certificate.

    The options are those of `selectable`. When the time runs out, `.selectable` is None. The
    scores are always ranked to the end, since that checks them.

    >>> decide([[2, 0], [0, 2], [1, 1]], 1).order
    [1, 0]
    >>> decide([[2, 0], [0, 2], [1, 1]], 2).blockers
    {0: 0, 1: 1}
    """
    budget = Budget.start(time_limit, memory_limit, threads, progress)
    form = normalize(scores, rule, Budget.start(None, memory_limit, threads))
    row = int(form.row_of[check_individual(form, i)])
    solver = check_solver(form, solver)
    try:
        with budget.bar("deciding"):
            return _decide_row(form, row, solver, budget)
    except _kernel.Stopped as stop:
        way_on = "raise it" + (", or try another solver" if form.rule.has_model else "")
        error = budget.exceeded(str(stop), "the decision", way_on)
        if str(stop) == "time":
            return Decision(None, None, str(error), solver)
        raise error from None


def _decide_row(form: NormalForm, row: int, solver: str, budget: Budget) -> Decision:
    verdict, name = UNKNOWN, solver
    if solver == "auto":
        effort = search_effort(form) if form.rule.has_model else math.inf
        verdict, searched, steps, stuck = _kernel.decide_row(form.native, row, effort, budget)
        name = "search" if searched else "closure"
        if verdict == NO and not searched:
            return refuse(form, row, steps, stuck, name)
    if verdict == UNKNOWN:
        verdict, steps, name = _solve(form, row, solver, budget)
    if verdict == YES:
        return accept(form, row, steps, name)
    by = "an exhaustive search" if name == "search" else f"the solver {name}"
    reason = f"{by} refuted every ordering"
    if solver != "auto":
        # The verdict is the solver's own. The closure can often add the rivals behind it.
        unhurried = Budget.start(None, budget.memory, 1)
        verdict, _, steps, stuck = _kernel.decide_row(form.native, row, 0, unhurried)
        if verdict == NO:
            told = refuse(form, row, steps, stuck, name)
            return Decision(False, None, f"{reason}; {told.reason}", name, told.blockers)
    return Decision(False, None, reason, name)


def _solve(
    form: NormalForm, row: int, solver: str, budget: Budget
) -> tuple[int, list[tuple[int, bool]], str]:
    """Return the verdict, the witness and the name of the solver."""
    from lexprob import _solvers

    try:
        found = _solvers.solve(form, row, solver, budget)
    except LimitExceeded:
        if solver != "auto":
            raise
        # The model is too large for the memory, but the search needs next to none.
        verdict, _, steps, _ = _kernel.decide_row(form.native, row, math.inf, budget)
        return verdict, steps, "search"
    if found.selectable is None:
        raise _kernel.Stopped("time")
    return int(found.selectable), list(found.steps or ()), found.solver

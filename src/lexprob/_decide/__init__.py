"""Who can be selected. "auto" goes from cheap to dear: closures, a search, then a solver."""

import contextlib
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexprob import _kernel
from lexprob._decide.certificate import Decision, accept, refuse, replay
from lexprob._form import NormalForm, check_individual, normalize
from lexprob._limits import Budget, LimitExceeded

UNKNOWN, NO, YES = -1, 0, 1

# Machine operations that the search may spend on a row before a solver takes over. It is about
# what setting up a small model costs.
_EFFORT = 2e7


def selectable(
    scores: Any,
    *,
    solver: str = "auto",
    time_limit: float | None = None,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: bool = False,
    **rule: Any,
) -> NDArray[np.bool_]:
    """Return, for each individual, whether its chance of being selected is above zero.

    Without epsilon this takes polynomial time. With epsilon it is NP-complete (Dolson, 2023),
    though evolved populations are mostly easy.

    Args:
        scores: Individuals x criteria, as nested lists, an array or a data frame.
        solver: "auto", "sat", "cpsat" or the name of a PySAT solver. A named solver decides every
            distinct row itself.
        time_limit: Seconds. The default is no limit.
        memory_limit: Bytes. The default is half of what the process may use.
        threads: The default is one per usable core.
        progress: Show a progress bar on standard error.
        **rule: The rule keywords, which `help(lexprob)` lists.

    Raises:
        LimitExceeded: Someone was left undecided. A time-out is never a no.

    >>> selectable([[2, 0], [0, 2], [1, 1]]).tolist()
    [True, True, False]
    """
    budget = Budget.start(time_limit, memory_limit, threads, progress)
    form = normalize(scores, rule, budget)
    solver = _check_solver(form, solver)
    verdicts = np.full(form.native.rows, UNKNOWN, np.int8)
    try:
        settle(form, verdicts, solver, budget)
    except _kernel.Stopped as stop:
        left = np.count_nonzero(verdicts[form.row_of] == UNKNOWN)
        way_on = f"{left:,} were left, so raise the limit or ask lexprob.decide about a few"
        raise budget.exceeded(str(stop), "deciding every individual", way_on) from None
    found: NDArray[np.bool_] = (verdicts == YES)[form.row_of]
    return found


def settle(form: NormalForm, verdicts: NDArray[np.int8], solver: str, budget: Budget) -> None:
    """Decide the unknown rows in `verdicts`, or as many as fit before `_kernel.Stopped`."""
    if solver == "auto" and len(verdicts):
        with budget.bar("deciding", "rows", len(verdicts)) as show:
            # A search with no bound starts with small ones, so that no hard row holds up the rest.
            effort = _effort(form)
            for bound in (_EFFORT / 100, _EFFORT, effort) if effort == math.inf else (effort,):
                _kernel.decide_rows(form.native, verdicts, bound, budget, show)
    rows = np.flatnonzero(verdicts == UNKNOWN).tolist()
    if not rows:
        return
    with budget.bar("solving", "rows", len(rows)) as show:
        for done, row in enumerate(rows, 1):
            if verdicts[row] == UNKNOWN:
                verdict, steps, _ = _solve(form, row, solver, budget)
                verdicts[row] = verdict
                if verdict == YES:
                    winners = replay(form, row, steps)
                    if solver == "auto":
                        verdicts[winners] = YES
            show(done)


def search_briefly(form: NormalForm, verdicts: NDArray[np.int8], budget: Budget) -> None:
    """Decide those unknown rows in `verdicts` that take little work and fit the budget."""
    if (verdicts == UNKNOWN).any():
        with contextlib.suppress(_kernel.Stopped):
            _kernel.decide_rows(form.native, verdicts, _EFFORT, budget, int)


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
    solver = _check_solver(form, solver)
    try:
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
        verdict, searched, steps, stuck = _kernel.decide_row(
            form.native, row, _effort(form), budget
        )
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


def _effort(form: NormalForm) -> float:
    """Return how long to search. Without a model for the rule, the search has to finish."""
    return _EFFORT if form.rule.has_model else math.inf


def _check_solver(form: NormalForm, solver: str) -> str:
    if isinstance(solver, str) and solver == "auto":
        return solver
    from lexprob import _solvers

    solver = _solvers.check_solver(solver)
    if solver != "auto":
        _solvers.require_supported(form, solver)
    return solver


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

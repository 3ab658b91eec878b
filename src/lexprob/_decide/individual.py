"""Whether one individual can be selected, with a certificate."""

import contextlib
import math
from typing import Unpack

import numpy as np

from lexprob import _kernel
from lexprob._decide.certificate import accept, refuse
from lexprob._decide.replay import steps_survived
from lexprob._decide.solving import check_solver
from lexprob._decide.stages import turns
from lexprob._decide.verdicts import NO, YES
from lexprob._form.normal import NormalForm, check_individual, form_of
from lexprob._keywords import RuleKeywords, Scores
from lexprob._limits import Budget, LimitExceeded, Purpose
from lexprob._matrix import Array
from lexprob._messages import Option
from lexprob._results.decision import Decision, Scene, with_scene
from lexprob._scores.arrays import as_population


def decide(
    scores: Scores,
    i: int | str,
    *,
    solver: str = "auto",
    time_limit: float | None = None,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: bool = False,
    **rule: Unpack[RuleKeywords],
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
    population = as_population(scores)
    form = form_of(population, rule, budget.without_deadline())
    index = check_individual(form, i)
    decision = _decide(form, int(form.row_of[index]), check_solver(form, solver), budget)
    return with_scene(decision, _scene(population.scores, form, index, decision))


def _scene(scores: Array, form: NormalForm, i: int, decision: Decision) -> Scene:
    rivals = {c: scores.item(rival, c) for c, rival in decision.blockers.items()}
    lasts = np.zeros(0, np.intp)
    if decision.order is not None:
        lasts = steps_survived(form, decision.order, decision.used_epsilon)
    steps = form.rule.depth or scores.shape[1]
    return Scene(i, form.names, form.criteria, scores[i].tolist(), rivals, steps, lasts)


def _decide(form: NormalForm, row: int, solver: str, budget: Budget) -> Decision:
    remedies = (("try another ", Option("solver")),) if form.rule.has_model else ()
    budget = budget.spent_on(Purpose("the decision", remedies))
    try:
        with budget.bar("deciding"):
            if solver == "auto":
                return _decide_in_turns(form, row, budget)
            return _decide_by_name(form, row, solver, budget)
    except LimitExceeded as error:
        if error.limit != "time":
            raise
        return Decision(None, None, str(error), solver)


def _decide_in_turns(form: NormalForm, row: int, budget: Budget) -> Decision:
    allowances = turns(form)
    while True:
        effort, rounds = next(allowances)
        effort = effort if form.rule.has_model else math.inf
        verdict, searched, steps, stuck = _kernel.decide_row(form.native, row, effort, budget)
        if verdict == YES:
            return accept(form, row, steps, "search" if searched else "closure")
        if verdict == NO and searched:
            return Decision(False, None, "an exhaustive search refuted every ordering", "search")
        if verdict == NO:
            return refuse(form, row, steps, stuck, "closure")
        # A model may be too large for the memory, but the search needs next to none.
        with contextlib.suppress(LimitExceeded):
            if (decision := _solve(form, row, "auto", budget, rounds)) is not None:
                return decision
        if budget.expired():
            raise budget.exceeded("time")


def _decide_by_name(form: NormalForm, row: int, solver: str, budget: Budget) -> Decision:
    if (decision := _solve(form, row, solver, budget, math.inf)) is None:
        raise budget.exceeded("time")
    if decision.selectable:
        return decision
    # The verdict is the solver's own. The closure can often add the rivals behind it.
    unhurried = Budget.start(None, budget.memory, 1)
    verdict, _, steps, stuck = _kernel.decide_row(form.native, row, 0, unhurried)
    if verdict != NO:
        return decision
    told = refuse(form, row, steps, stuck, decision.solver)
    return Decision(False, None, f"{decision.reason}; {told.reason}", told.solver, told.blockers)


def _solve(
    form: NormalForm, row: int, solver: str, budget: Budget, rounds: float
) -> Decision | None:
    """Return None if the time or the rounds run out."""
    from lexprob._solvers import back_ends

    found = back_ends.solve(form, row, solver, budget, back_ends.Patience(rounds))
    if found.selectable is None:
        return None
    if found.selectable:
        return accept(form, row, list(found.steps or ()), found.solver)
    return Decision(False, None, f"the solver {found.solver} refuted every ordering", found.solver)

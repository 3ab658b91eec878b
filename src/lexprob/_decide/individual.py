"""Whether one individual can be selected, with a certificate."""

import contextlib
import math
from dataclasses import dataclass, replace
from typing import Unpack

import numpy as np

from lexprob import _kernel
from lexprob._decide.certificate import Obstacle, obstacle_of, witness_of
from lexprob._decide.replay import Witness, steps_survived
from lexprob._decide.solving import advising_solvers, check_solver
from lexprob._decide.stages import turns
from lexprob._decide.verdicts import NO, YES
from lexprob._form.normal import NormalForm, check_individual, form_of
from lexprob._help import with_shared_help
from lexprob._keywords import RuleKeywords, Scores
from lexprob._limits import Budget, LimitExceeded, Purpose
from lexprob._matrix import Array
from lexprob._messages import Message, message_of
from lexprob._results.decision import Decision, with_details
from lexprob._results.explanation import DecisionDetails
from lexprob._results.reasons import blocked_reason, conclusion, refuted_reason, tie_reason
from lexprob._scores.arrays import take_population

# A pool with its indices, or the sorting that finds the first individual of each row.
_BYTES_PER_INDIVIDUAL = 40
# A criterion's Python objects: its step, its places in the order, its scores and its blocker.
# tracemalloc finds up to 130 for a yes, 170 for a no, and 290 under MADCAP.
_BYTES_PER_CRITERION, _BYTES_PER_MADCAP_CRITERION = 200, 340


@dataclass(frozen=True)
class _Finding:
    """What `solver` found out: a yes if there is a witness, and else a no."""

    solver: str
    witness: Witness | None = None
    obstacle: Obstacle | None = None


@with_shared_help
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
    """Return whether individual `i` can be selected, with the evidence.

    A yes comes with an ordering of the criteria that `i` survives, which `survivors` can check.
    A no comes with a reason. Without epsilon this takes polynomial time, and with epsilon it is
    NP-complete (Dolson, 2023).

    Args:
        i: The individual's index, or its name where the scores have labels.
        solver: "auto" lets a search and a SAT solver take turns. "sat", "cpsat" or the name of
            a PySAT solver uses that solver alone, and does not cover dynamic epsilon.
        time_limit: Seconds to work for. The default is no limit. When the time runs out, the
            result's `selectable` is None. Ranking the scores always finishes, since it checks
            them, so a very short limit can be overrun.
        {shared}

    Raises:
        LimitExceeded: The work did not fit the memory limit, or a solver's own limits.

    >>> decide([[2, 0], [0, 2], [1, 1]], 1).order
    [1, 0]
    >>> decide([[2, 0], [0, 2], [1, 1]], 2).blockers
    {0: 0, 1: 1}
    """
    budget = Budget.start(time_limit, memory_limit, threads, progress, Purpose("the decision"))
    population, budget = take_population(scores, budget)
    form = form_of(population, rule, budget.without_deadline())
    index = check_individual(form, i)
    solver = check_solver(form, solver)
    each = _BYTES_PER_CRITERION if form.rule.chance == 1 else _BYTES_PER_MADCAP_CRITERION
    size = _BYTES_PER_INDIVIDUAL * len(form.row_of) + each * len(form.column_of)
    budget = budget.holding(size, "the evidence for a decision")
    time_out = None
    try:
        finding = _find(form, int(form.row_of[index]), solver, budget)
    except LimitExceeded as error:
        if error.limit != "time":
            raise
        time_out = message_of(error)
        decision, ending = Decision(None, None, str(time_out), solver), ""
    else:
        decision, ending = _in_words(form, finding)
    details = _details(population.scores, form, index, decision, ending, time_out)
    return with_details(decision, details)


def _in_words(form: NormalForm, finding: _Finding) -> tuple[Decision, str]:
    """Return the decision for a finding, and what follows from its blockers if it has any."""
    solver, witness, obstacle = finding.solver, finding.witness, finding.obstacle
    if witness is not None:
        return Decision(True, witness, None, solver, used_epsilon=witness.used_epsilon), ""
    reasons = [] if solver == "closure" else [refuted_reason(solver)]
    blockers, ending = {}, ""
    if obstacle is not None and obstacle.tie_winner is not None:
        reasons.append(tie_reason(form.names, obstacle.tie_winner))
    elif obstacle is not None:
        blockers = obstacle.blockers
        ending = conclusion(blockers, obstacle.at_start, form.rule.depth is not None)
        reasons.append(blocked_reason(form.names, form.criteria, blockers, ending))
    return Decision(False, None, "; ".join(reasons), solver, blockers), ending


def _details(
    scores: Array,
    form: NormalForm,
    i: int,
    decision: Decision,
    ending: str,
    time_out: Message | None,
) -> DecisionDetails:
    survived = np.zeros(0, np.intp)
    if decision.order is not None:
        survived = steps_survived(form, decision.order, decision.used_epsilon)
    return DecisionDetails(
        index=i,
        names=form.names,
        criteria=form.criteria,
        scores=scores[i].tolist(),
        epsilons=form.epsilons,
        rival_scores={c: scores.item(rival, c) for c, rival in decision.blockers.items()},
        conclusion=ending,
        depth=form.rule.depth or scores.shape[1],
        steps_survived=survived,
        time_out=time_out,
    )


def _find(form: NormalForm, row: int, solver: str, budget: Budget) -> _Finding:
    with budget.bar("deciding"):
        budget = advising_solvers(budget, form, solver)
        if solver != "auto":
            return _find_by_name(form, row, solver, budget)
        return _find_in_turns(form, row, budget)


def _find_in_turns(form: NormalForm, row: int, budget: Budget) -> _Finding:
    allowances = turns(form)
    while True:
        effort, rounds = next(allowances)
        effort = effort if form.rule.has_model else math.inf
        verdict, searched, steps, stuck = _kernel.decide_row(form.native, row, effort, budget)
        if verdict == YES:
            return _Finding("search" if searched else "closure", witness_of(form, row, steps))
        if verdict == NO and searched:
            return _Finding("search")
        if verdict == NO:
            return _Finding("closure", obstacle=obstacle_of(form, steps, stuck))
        # The solver may give up, or its model be too large, but the search needs little memory.
        with contextlib.suppress(LimitExceeded):
            return _solve(form, row, "auto", budget, rounds)
        budget.check_time()


def _find_by_name(form: NormalForm, row: int, solver: str, budget: Budget) -> _Finding:
    finding = _solve(form, row, solver, budget, math.inf)
    if finding.witness is not None:
        return finding
    # The verdict is the solver's own. The closure can often add the rivals behind it.
    with contextlib.suppress(LimitExceeded):
        closure_budget = budget.without_deadline().alone()
        verdict, _, steps, stuck = _kernel.decide_row(form.native, row, 0, closure_budget)
        if verdict == NO:
            return replace(finding, obstacle=obstacle_of(form, steps, stuck))
    return finding


def _solve(form: NormalForm, row: int, solver: str, budget: Budget, rounds: float) -> _Finding:
    from lexprob._solvers import back_ends

    found = back_ends.solve(form, row, solver, budget, back_ends.Patience(rounds))
    return _Finding(found.solver, witness_of(form, row, found.steps) if found.selectable else None)

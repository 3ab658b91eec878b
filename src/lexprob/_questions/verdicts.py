"""`selectable` and `decide`: who can be selected at all."""

from concurrent.futures import Executor
from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from lexprob._arguments import switch
from lexprob._decide.individual import decide_individual
from lexprob._decide.population import EVERY_VERDICT, decide_all, population_to_decide
from lexprob._form.labels import by_position
from lexprob._form.normal import check_individual, form_of
from lexprob._form.rule import refuse_scheme
from lexprob._form.scheme import may_have_scheme
from lexprob._help import with_shared_help
from lexprob._keywords import RuleKeywords, Scores
from lexprob._limits import Budget, Purpose
from lexprob._results.decision import Decision
from lexprob._scores.arrays import take_population


@with_shared_help
def selectable(
    scores: Scores,
    *,
    solver: str = "auto",
    executor: Executor | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: bool = False,
    **rule: Unpack[RuleKeywords],
) -> NDArray[np.bool_]:
    """Return, for each individual, whether its chance of being selected is above zero.

    Without epsilon this takes polynomial time. With epsilon it is NP-complete (Dolson, 2023),
    though evolved populations are mostly easy.

    Args:
        solver: "auto" lets searches and a SAT solver take turns. "sat", "cpsat" or the name of a
            PySAT solver decides every distinct row with that solver alone, and does not cover
            dynamic epsilon.
        executor: Any `concurrent.futures.Executor` or a Dask client, which is left open. It gets
            the rows that need a search or a solver of their own. The default is `threads`
            threads. Work that the executor loses is done in this process, with a warning.
        {shared}

    Returns:
        One bool per individual.

    Raises:
        LimitExceeded: Someone was left undecided. The error's `partial` is a masked bool array
            of the verdicts so far, in which the undecided are masked.
        KeyboardInterrupt: On Ctrl-C. It has the same `partial`, once the scores have been read.

    >>> selectable([[2, 0], [0, 2], [1, 1]]).tolist()
    [True, True, False]
    """
    budget = Budget.start(time_limit, memory_limit, threads, progress, EVERY_VERDICT)
    if not may_have_scheme(rule):
        return decide_all(scores, rule, solver, executor, budget, None)
    from lexprob._questions.scheme_verdicts import selectable_under_scheme

    population, budget = population_to_decide(scores, executor, budget)
    return selectable_under_scheme(population, rule, solver, executor, budget)


@with_shared_help
def decide(
    scores: Scores,
    i: int | str,
    *,
    solver: str = "auto",
    proof: bool = False,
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
        proof: Also give the result a `proof`, which `verify` checks. A verdict then counts only
            once its proof is complete.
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
    proof = switch("proof", proof)
    purpose = Purpose("the decision with its proof" if proof else "the decision")
    budget = Budget.start(time_limit, memory_limit, threads, progress, purpose)
    population, budget = take_population(scores, budget)
    if may_have_scheme(rule) and not proof:
        from lexprob._problem import Problem
        from lexprob._questions.scheme_verdicts import decide_under_scheme

        problem = Problem.of(population, rule, budget)
        return decide_under_scheme(problem, check_individual(problem.form, i), solver, budget)
    form = form_of(population, rule, budget.without_deadline())
    refuse_scheme(form.rule, "a proof")
    index = check_individual(form, i)
    rule_to_prove = by_position(rule, population) if proof else None
    return decide_individual(population.scores, form, index, solver, rule_to_prove, budget)

"""Who in a population can be selected."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from lexprob._decide.proofs import Proof, Writer
from lexprob._decide.proving import Proving
from lexprob._decide.solving import advising_solvers, check_solver
from lexprob._decide.stages import Settling
from lexprob._decide.verdicts import NO, UNKNOWN, YES, Verdicts
from lexprob._form.labels import by_position
from lexprob._form.normal import form_of, normalize
from lexprob._help import with_shared_help
from lexprob._keywords import RuleKeywords, Scores
from lexprob._limits import Budget, LimitExceeded, Purpose
from lexprob._messages import Option
from lexprob._scores.arrays import take_population
from lexprob._scores.sizes import count_individuals

# The attribute is named as an option, so that a reader who has none is not given this remedy.
_USE_PARTIAL = ("take the verdicts so far from this error's ", Option("partial"))
_EVERY_VERDICT = Purpose("deciding every individual", (_USE_PARTIAL,))
_EVERY_PROOF = Purpose("deciding and proving every individual")
# A byte each for the verdict of its row, for its own, and for the data and the mask of `partial`.
_BYTES_PER_INDIVIDUAL = 4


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
    budget = Budget.start(time_limit, memory_limit, threads, progress, _EVERY_VERDICT)
    return _decide_all(scores, rule, solver, executor, budget, None)


def selectable_with_proofs(
    scores: Scores,
    *,
    keep: Callable[[Proof], None],
    solver: str = "auto",
    executor: Executor | None = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: bool = False,
    **rule: Unpack[RuleKeywords],
) -> NDArray[np.bool_]:
    """Do what `selectable` does, and give `keep` a proof for each class of clones.

    At a limit, `partial` may hold verdicts whose proofs are missing.
    """
    budget = Budget.start(time_limit, memory_limit, threads, progress, _EVERY_PROOF)
    return _decide_all(scores, rule, solver, executor, budget, keep)


def _decide_all(
    scores: Scores,
    rule: Mapping[str, Any],
    solver: str,
    executor: Executor | None,
    budget: Budget,
    keep: Callable[[Proof], None] | None,
) -> NDArray[np.bool_]:
    if executor is not None:
        from lexprob._batch.cluster import check_executor

        check_executor(executor)
    try:
        population, budget = take_population(scores, budget)
    except LimitExceeded as error:
        error.partial = _masked(np.full(count_individuals(scores), UNKNOWN, np.int8))
        raise
    verdicts: Verdicts | None = None
    try:
        form = form_of(population, rule, budget)
        solver = check_solver(form, solver)
        budget = budget.holding(_BYTES_PER_INDIVIDUAL * len(form.row_of), "the list of verdicts")
        verdicts = np.full(form.native.rows, UNKNOWN, np.int8)
        budget = advising_solvers(budget, form, solver)
        if keep is None:
            Settling(form, verdicts, budget, executor).run(solver)
        else:
            kinds = normalize(population.scores, {"nan": "worst"}, budget).row_of.copy()
            writer = Writer(form, by_position(rule, population))
            Proving(form, verdicts, budget, executor, kinds, writer, keep).run(solver)
        found: NDArray[np.bool_] = (verdicts == YES)[form.row_of]
    except (LimitExceeded, KeyboardInterrupt) as stop:
        if verdicts is None:
            known = np.full(len(population.scores), UNKNOWN, np.int8)
        else:
            known = verdicts[form.row_of]
        stop.partial = _masked(known)  # type: ignore[union-attr]
        raise
    return found


def _masked(known: Verdicts) -> "np.ma.MaskedArray[Any, np.dtype[np.bool_]]":
    # Whoever ignores the mask must not take the undecided for a no.
    return np.ma.MaskedArray(known != NO, known == UNKNOWN, fill_value=True)

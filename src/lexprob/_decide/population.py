"""Who in a population can be selected."""

import contextlib
from collections.abc import Callable, Iterator, Mapping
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
from lexprob._form.rule import refuse_scheme
from lexprob._keywords import RuleKeywords, Scores
from lexprob._limits import Budget, LimitExceeded, Purpose
from lexprob._messages import Option
from lexprob._population import Population
from lexprob._scores.arrays import take_population
from lexprob._scores.sizes import count_individuals

# The attribute is named as an option, so that a reader who has none is not given this remedy.
_USE_PARTIAL = ("take the verdicts so far from this error's ", Option("partial"))
EVERY_VERDICT = Purpose("deciding every individual", (_USE_PARTIAL,))
_EVERY_PROOF = Purpose("deciding and proving every individual")
# A byte each for the verdict of its row, for its own, and for the data and the mask of `partial`.
_BYTES_PER_INDIVIDUAL = 4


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
    return decide_all(scores, rule, solver, executor, budget, keep)


def decide_all(
    scores: Scores,
    rule: Mapping[str, Any],
    solver: str,
    executor: Executor | None,
    budget: Budget,
    keep: Callable[[Proof], None] | None,
) -> NDArray[np.bool_]:
    """Return each individual's verdict under a rule without a scheme. `keep` gets the proofs."""
    population, budget = population_to_decide(scores, executor, budget)
    verdicts: Verdicts | None = None

    def known() -> Verdicts:
        if verdicts is None:
            return np.full(len(population.scores), UNKNOWN, np.int8)
        return verdicts[form.row_of]

    with with_partial(known):
        form = form_of(population, rule, budget)
        refuse_scheme(form.rule, "a proof")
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
    return found


def population_to_decide(
    scores: Scores, executor: Executor | None, budget: Budget
) -> tuple[Population, Budget]:
    """Check the executor, and do what `take_population` does."""
    if executor is not None:
        from lexprob._batch.cluster import check_executor

        check_executor(executor)
    try:
        return take_population(scores, budget)
    except LimitExceeded as error:
        error.partial = _masked(np.full(count_individuals(scores), UNKNOWN, np.int8))
        raise


@contextlib.contextmanager
def with_partial(known: Callable[[], Verdicts]) -> Iterator[None]:
    """Let a limit or an interrupt carry the verdicts that are `known`, one for each individual."""
    try:
        yield
    except (LimitExceeded, KeyboardInterrupt) as stop:
        stop.partial = _masked(known())  # type: ignore[union-attr]
        raise


def _masked(known: Verdicts) -> "np.ma.MaskedArray[Any, np.dtype[np.bool_]]":
    # Whoever ignores the mask must not take the undecided for a no.
    return np.ma.MaskedArray(known != NO, known == UNKNOWN, fill_value=True)

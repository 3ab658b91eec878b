"""Who in a population can be selected."""

from typing import Unpack

import numpy as np
from numpy.typing import NDArray

from lexprob._decide.solving import check_solver
from lexprob._decide.stages import settle
from lexprob._decide.verdicts import NO, UNKNOWN, YES, Verdicts
from lexprob._form.normal import form_of
from lexprob._keywords import RuleKeywords, Scores
from lexprob._limits import Budget, LimitExceeded, Purpose
from lexprob._messages import Option
from lexprob._scores.arrays import as_population

_EVERY_VERDICT = Purpose(
    "deciding every individual", (("take those who were decided from ", Option("partial")),)
)


def selectable(
    scores: Scores,
    *,
    solver: str = "auto",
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
        scores: Individuals x criteria, as nested lists, an array or a data frame.
        solver: "auto", "sat", "cpsat" or the name of a PySAT solver. A named solver decides every
            distinct row itself.
        time_limit: Seconds. The default is no limit.
        memory_limit: Bytes. The default is half of what the process may use.
        threads: The default is one per usable core.
        progress: Show a progress bar on standard error.
        **rule: The rule keywords, which `help(lexprob)` lists.

    Raises:
        LimitExceeded: Someone was left undecided. Its `partial` has the other verdicts.
        KeyboardInterrupt: On Ctrl-C. It is given the same `partial`.

    >>> selectable([[2, 0], [0, 2], [1, 1]]).tolist()
    [True, True, False]
    """
    budget = Budget.start(time_limit, memory_limit, threads, progress, _EVERY_VERDICT)
    population = as_population(scores)
    verdicts: Verdicts | None = None
    try:
        form = form_of(population, rule, budget)
        verdicts = np.full(form.native.rows, UNKNOWN, np.int8)
        settle(form, verdicts, check_solver(form, solver), budget)
        found: NDArray[np.bool_] = (verdicts == YES)[form.row_of]
    except (LimitExceeded, KeyboardInterrupt) as stop:
        if verdicts is None:
            known = np.full(len(population.scores), UNKNOWN, np.int8)
        else:
            known = verdicts[form.row_of]
        # Whoever ignores the mask must not take the undecided for a no.
        partial = np.ma.MaskedArray(known != NO, known == UNKNOWN, fill_value=True)
        stop.partial = partial  # type: ignore[union-attr]
        raise
    return found

"""The solvers by name, and the calls that give them one row or many."""

import contextlib
import math
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from functools import partial

from lexprob._form.normal import NormalForm
from lexprob._limits import Budget, LimitExceeded
from lexprob._messages import Message, Option, message_of
from lexprob._solvers import cpsat, lazy, sat
from lexprob._solvers.arrays import Arrays
from lexprob._solvers.contest import Contest, working_bytes
from lexprob._solvers.lanes import ResultOrLimit, solve_in_lanes
from lexprob._solvers.result import SolverResult, Statistics

_BACK_ENDS: dict[str, Callable[[Budget, Statistics, bool], lazy.Session]] = {
    "sat": partial(sat.Session, name=sat.DEFAULT),
    "cpsat": cpsat.Session,
    **{name: partial(sat.Session, name=name) for name in sat.NAMES},
}
SOLVERS = ("auto", *_BACK_ENDS)

# What a worker needs besides the population: Python, NumPy, a solver and a modest model.
_BYTES_PER_WORKER = 250_000_000


@dataclass(frozen=True)
class Patience:
    """When a solver gives up on a row, which is a `LimitExceeded` of "work"."""

    rounds: float = math.inf
    conflicts: int | None = None
    """In one round. Only the default solver takes this."""


_ENDLESS = Patience()


def check_solver(name: object) -> str:
    """Return the name of a solver, or raise and list the known ones."""
    known = ", ".join(SOLVERS)
    if not isinstance(name, str):
        fault = f" must be a name, not {name!r}; the solvers are {known}"
        raise TypeError(Message((Option("solver"), fault)))
    if name.lower() not in SOLVERS:
        raise ValueError(f"unknown solver {name!r}; the solvers are {known}")
    return name.lower()


def require_supported(form: NormalForm, solver: str) -> None:
    """Raise unless the models cover the form's rule."""
    if not form.rule.has_model:
        fact = (Option("solver", solver), " has no model for dynamic epsilon")
        remedy = (Option("solver", "auto"), " decides it without one")
        raise ValueError(Message(fact, remedy))


def solve(
    form: NormalForm, row: int, solver: str, budget: Budget, patience: Patience = _ENDLESS
) -> SolverResult:
    """Decide whether `row` is selectable, or raise `LimitExceeded`.

    The name and the rule must have passed `check_solver` and `require_supported`.
    """
    budget = _left_for_formulas(form, 1, budget)
    outcome = _solve(Arrays.of(form), _name(solver), patience, budget, False, row)
    if isinstance(outcome, LimitExceeded):
        raise outcome
    return outcome


def solve_rows(
    form: NormalForm,
    rows: Iterable[int],
    solver: str,
    budget: Budget,
    patience: Patience = _ENDLESS,
) -> Generator[tuple[int, ResultOrLimit], None, None]:
    """Yield each row with what `solve` returns or raises, in the order in which they finish.

    This uses `budget.threads` cores, as far as the memory allows. Rows are taken only as they are
    due. Closing the generator stops those that are under way. If there is no room to start on any
    row, that is raised.
    """
    # A worker has a copy of the form, and a second one while it is being sent.
    per_worker = _BYTES_PER_WORKER + 2 * form.nbytes + working_bytes(form)
    count = max(1, min(budget.threads, (budget.memory - form.nbytes) // per_worker))
    budget = _left_for_formulas(form, count, budget)
    name = _name(solver)
    solve_row = partial(_solve, Arrays.of(form), name, patience)
    if count > 1:
        # Importing the solver must not pass for work that is worth starting workers for.
        _BACK_ENDS[name](budget, Statistics(), False).close()
        yield from solve_in_lanes(solve_row, name, rows, count, budget)
    else:
        yield from ((row, solve_row(budget, False, row)) for row in rows)


def _name(solver: str) -> str:
    return "sat" if solver == "auto" else solver


def _left_for_formulas(form: NormalForm, rows_at_once: int, budget: Budget) -> Budget:
    size = form.nbytes + rows_at_once * working_bytes(form)
    return budget.holding(size, "preparing a model", *budget.purpose.remedies)


def _solve(
    arrays: Arrays, name: str, patience: Patience, budget: Budget, expendable: bool, row: int
) -> ResultOrLimit:
    """Decide a row. A process is `expendable` if another one ends it at a limit."""
    statistics, start = Statistics(), _BACK_ENDS[name]
    if patience.conflicts:
        start = partial(sat.Session, name=sat.DEFAULT, most_conflicts=patience.conflicts)
    try:
        with statistics.timing("loading"):
            session = start(budget, statistics, expendable)
        with contextlib.closing(session):
            contest = Contest(arrays, row, budget)
            witness = lazy.find_witness(contest, session, statistics, patience.rounds)
    except LimitExceeded as error:
        # A traceback would keep the whole model alive.
        return LimitExceeded(message_of(error), limit=error.limit)
    return statistics.result(witness, name)

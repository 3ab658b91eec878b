"""The solvers by name, and the calls that give them one row or many."""

import contextlib
import math
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from functools import partial

from lexprob._form.normal import NormalForm
from lexprob._limits import Budget, LimitExceeded
from lexprob._solvers import cpsat, lazy, sat
from lexprob._solvers.contest import Arrays, Contest
from lexprob._solvers.lanes import Outcome, solve_in_lanes
from lexprob._solvers.stopping import OutOfTime
from lexprob._solvers.verdict import Meter, Verdict

_BACK_ENDS: dict[str, Callable[[Budget, Meter, bool], lazy.Session]] = {
    "sat": partial(sat.Session, name=sat.DEFAULT),
    "cpsat": cpsat.Session,
    **{name: partial(sat.Session, name=name) for name in sat.NAMES},
}
SOLVERS = ("auto", *_BACK_ENDS)

# What a worker needs besides the population: Python, NumPy, a solver and a modest model.
_BYTES_PER_WORKER = 250_000_000


@dataclass(frozen=True)
class Patience:
    """When a solver gives up on a row, and answers None as it does at a time-out."""

    rounds: float = math.inf
    conflicts: int | None = None
    """In one round. Only the default solver takes this."""


_ENDLESS = Patience()


def check_solver(name: object) -> str:
    """Return the name of a solver, or raise and list the known ones."""
    known = ", ".join(SOLVERS)
    if not isinstance(name, str):
        raise TypeError(f"solver must be a name, not {name!r}; the solvers are {known}")
    if name.lower() not in SOLVERS:
        raise ValueError(f"unknown solver {name!r}; the solvers are {known}")
    return name.lower()


def require_supported(form: NormalForm, solver: str) -> None:
    """Raise unless the models cover the form's rule."""
    if not form.rule.has_model:
        raise ValueError(
            f'solver="{solver}" has no model for dynamic epsilon; '
            'solver="auto" decides it without one'
        )


def solve(
    form: NormalForm, row: int, solver: str, budget: Budget, patience: Patience = _ENDLESS
) -> Verdict:
    """Decide whether `row` is selectable. A model too large for the memory is LimitExceeded.

    The name and the rule must have passed `check_solver` and `require_supported`.
    """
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
) -> Generator[tuple[int, Outcome], None, None]:
    """Yield each row with what `solve` returns or raises, in the order in which they finish.

    This uses `budget.threads` cores, as far as the memory allows. Rows are taken only as they are
    due. Closing the generator stops those that are under way.
    """
    arrays, name = Arrays.of(form), _name(solver)
    task = partial(_solve, arrays, name, patience)
    copy = arrays.ranks.nbytes + sum(floors.nbytes for floors in arrays.floors)
    count = min(budget.threads, budget.memory // (_BYTES_PER_WORKER + 2 * copy))
    if count > 1:
        # Importing the solver must not pass for work that is worth starting workers for.
        _BACK_ENDS[name](budget, Meter(), False).close()
        yield from solve_in_lanes(task, name, rows, count, budget)
    else:
        yield from ((row, task(budget, False, row)) for row in rows)


def _name(solver: str) -> str:
    return "sat" if solver == "auto" else solver


def _solve(
    arrays: Arrays, name: str, patience: Patience, budget: Budget, expendable: bool, row: int
) -> Outcome:
    """Decide a row. A process is `expendable` if another one ends it at a limit."""
    meter, start = Meter(), _BACK_ENDS[name]
    if patience.conflicts:
        start = partial(sat.Session, name=sat.DEFAULT, most_conflicts=patience.conflicts)
    try:
        with meter.timing("loading"):
            session = start(budget, meter, expendable)
        with contextlib.closing(session):
            steps = lazy.find_witness(Contest(arrays, row, budget), session, meter, patience.rounds)
    except OutOfTime:
        return meter.verdict(None, None, name)
    except LimitExceeded as error:
        # A traceback would keep the whole model alive.
        return LimitExceeded(str(error))
    return meter.verdict(steps is not None, steps, name)

"""Decide whether a row is selectable, with a SAT solver or CP-SAT.

`problem` says what the row faces, `precedence` and `times` model that, and `sat`, `cpsat` and
`export` hand a model on. `orderings` and `ganak` do the same for counting. The solvers themselves
are imported on first use.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial

from lexprob._form import NormalForm
from lexprob._limits import Budget, LimitExceeded
from lexprob._solvers import cpsat, sat
from lexprob._solvers.precedence import Plan, make_plan
from lexprob._solvers.problem import pose
from lexprob._solvers.stopping import OutOfTime

_BackEnd = Callable[[Plan, Budget], list[int] | None]
_BACK_ENDS: dict[str, _BackEnd] = {
    "sat": partial(sat.find_order, name=sat.DEFAULT),
    "cpsat": cpsat.find_order,
    **{name: partial(sat.find_order, name=name) for name in sat.NAMES},
}
SOLVERS = ("auto", *_BACK_ENDS)


@dataclass(frozen=True)
class Verdict:
    """A solver's answer, which is None if the time ran out.

    For a yes, `steps` is a witness: columns of the normal form, and whether each uses epsilon.
    """

    selectable: bool | None
    steps: tuple[tuple[int, bool], ...] | None
    solver: str
    seconds: dict[str, float] = field(
        default_factory=lambda: dict.fromkeys(("building", "loading", "solving"), 0.0),
        compare=False,
    )
    """The time spent on "building" models, "loading" them into the solver, and "solving"."""
    rounds: int = 0
    """How often the solver was asked."""
    literals: int = 0
    """The size of the last model."""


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
            f'solver="{solver}" has no model for {form.rule.variant}; '
            'solver="auto" decides it without one'
        )


def solve(form: NormalForm, row: int, solver: str, budget: Budget) -> Verdict:
    """Decide whether `row` is selectable. A model too large for the memory is LimitExceeded.

    The name and the rule must have passed `check_solver` and `require_supported`.
    """
    name = "sat" if solver == "auto" else solver
    # "auto" gets here only after its closures, which are the two bounds, have left the row open.
    find_order = _BACK_ENDS[name] if solver == "auto" else partial(_bounds_first, _BACK_ENDS[name])
    try:
        problem = pose(form, row, budget)
        steps = find_order(make_plan(problem, budget), budget)
    except OutOfTime:
        return Verdict(None, None, name)
    if steps is None:
        return Verdict(False, None, name)
    return Verdict(True, tuple((c, True) for c in problem.columns_of(steps)), name)


def solve_rows(
    form: NormalForm, rows: Iterable[int], solver: str, budget: Budget
) -> Iterator[tuple[int, Verdict | LimitExceeded]]:
    """Yield each row with what `solve` returns or raises. Rows are taken only as they are due."""
    for row in rows:
        try:
            yield row, solve(form, row, solver, budget)
        except LimitExceeded as error:
            yield row, error


def _bounds_first(back_end: _BackEnd, whole: Plan, budget: Budget) -> list[int] | None:
    """Before a dense model, try the two without levels that bound it. They settle most rows."""
    if whole.dense and whole.problem.levels.any():
        lowest = make_plan(whole.problem.with_fixed_cuts(highest=False), budget)
        if (steps := back_end(lowest, budget)) is not None:
            return steps
        highest = make_plan(whole.problem.with_fixed_cuts(highest=True), budget)
        if back_end(highest, budget) is None:
            return None
    return back_end(whole, budget)

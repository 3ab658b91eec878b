"""The solvers by name, and the call that gives one of them a row."""

import contextlib
import math
from dataclasses import dataclass

from lexprob import _kernel, _system
from lexprob._form.normal import NormalForm
from lexprob._limits import Budget
from lexprob._messages import Message, Option
from lexprob._solvers import cpsat, lazy, sat
from lexprob._solvers.cnf import TracedCnf
from lexprob._solvers.formula import Formula
from lexprob._solvers.process import Worker
from lexprob._solvers.result import SolverResult, Statistics

SOLVERS = ("auto", "sat", "cpsat", *sat.NAMES)


@dataclass(frozen=True)
class Patience:
    """When a solver gives up on a row."""

    rounds: float = math.inf
    conflicts: int | None = None
    """In one round. CP-SAT does not take this."""


ENDLESS = Patience()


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
    """Raise unless the solver can run here, and the models cover the form's rule."""
    if solver in _system.LACKING_SOLVERS:
        lack = (Option("solver", solver), f" is not available on {_system.NAME}")
        raise ValueError(Message(lack, ("use ", Option("solver", "sat"))))
    if solver == "cpsat":
        cpsat.require_installed()
    if not form.rule.has_model:
        fact = (Option("solver", solver), " has no model for dynamic epsilon")
        remedy = (Option("solver", "auto"), " decides it without one")
        raise ValueError(Message(fact, remedy))


def solve(
    form: NormalForm,
    index: _kernel.RankIndex,
    row: int,
    solver: str,
    budget: Budget,
    patience: Patience = ENDLESS,
    idle: list[Worker] | None = None,
) -> tuple[SolverResult, Formula]:
    """Return whether `row` is selectable, and the formula as it is in the end.

    The name and the rule must have passed `check_solver` and `require_supported`. A solver that
    needs a process takes an `idle` one, and leaves it there for the next row.
    """
    statistics, name = Statistics(), "sat" if solver == "auto" else solver
    session: lazy.Session
    with statistics.timing("loading"):
        if name == "cpsat":
            session = cpsat.Session(budget, statistics)
        else:
            exact_name = sat.DEFAULT if name == "sat" else name
            session = sat.Session(budget, statistics, exact_name, patience.conflicts, idle)
    with contextlib.closing(session):
        cnf = TracedCnf(budget, session.bytes_per_literal)
        cnf.hold(form.nbytes + index.nbytes)
        planner = _kernel.Planner(index, row, budget)
        formula = Formula(form, planner, cnf)
        verdict, witness = lazy.run(planner, formula, session, statistics, budget, patience.rounds)
    return statistics.result(verdict, witness, name), formula

"""One turn of work on one row: a search, the bound of reachable cuts, and a solver.

Solvers are imported on first use.
"""

import contextlib
import enum
import itertools
import math
import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from lexprob import _kernel
from lexprob._decide.findings import Finding, Setback, Steps, Stuck
from lexprob._decide.tree import EXPLAINED_NODES, build_tree
from lexprob._decide.verdicts import NO, YES
from lexprob._form.normal import NormalForm
from lexprob._limits import Budget, LimitExceeded

if TYPE_CHECKING:
    from lexprob._solvers.formula import Formula
    from lexprob._solvers.process import Worker
    from lexprob._solvers.refutation import Refutation
    from lexprob._solvers.result import SolverResult

# A search of this effort, and so much per cell, costs about as much as a solver's start.
EFFORT, _EFFORT_PER_CELL = 2e7, 3
# A step that has to find a MAD costs this many times as much.
_DYNAMIC_COST = 16
# So many plans without a solver find nine in ten of the witnesses that the descent misses.
_GUESSES = 12
# The solver's rounds in the first turn, and their growth where it suits the scores and where not.
_ROUNDS, _FAST_GROWTH, _SLOW_GROWTH = 64, 64, 4
# With the first turn's rounds, this gives a hard formula about a second.
_CONFLICTS_PER_ROUND = 250
# A tree of pools grows by about so many nodes in the time of a round.
_NODES_PER_ROUND = 8
# An explanation waits for no more rounds, or conflicts in one, and shortens no more lemmas.
_EXPLAINED_ROUNDS, _EXPLAINED_CONFLICTS, _EXPLAINED_LEMMAS = 64, 2000, 200


class Evidence(enum.Enum):
    """What a no has to come with."""

    NOTHING = enum.auto()
    EXPLANATION = enum.auto()
    PROOF = enum.auto()


@dataclass(frozen=True)
class Turn:
    """How far to go on a row. A named `solver` has one turn, which never ends."""

    solver: str
    evidence: Evidence
    effort: float = 0
    """The machine operations of the search. With none, there is no search."""
    rounds: float = math.inf
    """Those of the solver. With none, there is only the search."""
    conflicts: int | None = None
    """In one round of the solver."""
    is_first: bool = True
    is_known_no: bool = False
    """Whether only the argument is missing."""


def turns(form: NormalForm, solver: str, evidence: Evidence) -> Iterator[Turn]:
    """Yield the turns for a row, as long as it is open.

    Scores with few levels suit the solver and real-valued ones the search, often by far. So under
    "auto" they take turns that grow, and no hard row holds up the rest.
    """
    if solver != "auto":
        yield Turn(solver, evidence)
        return
    cells = form.native.rows * form.native.columns
    effort = EFFORT + _EFFORT_PER_CELL * cells * (_DYNAMIC_COST if form.rule.dynamic else 1)
    growth = _FAST_GROWTH if suits_solver(form) else _SLOW_GROWTH
    if form.rule.has_model:
        effort *= 1 / 8 if suits_solver(form) else 32
    for k in itertools.count():
        conflicts = _CONFLICTS_PER_ROUND * _ROUNDS * _SLOW_GROWTH**k
        yield Turn(solver, evidence, effort * 8.0**k, _ROUNDS * growth**k, conflicts, k == 0)


def suits_solver(form: NormalForm) -> bool:
    """Return whether scores often tie. Where they do not, a solver's turn tends to be in vain."""
    cells = form.native.rows * form.native.columns
    return form.rule.has_model and bool(form.native.offsets[-1] <= cells / 4)


class Prepared:
    """A form with its index, which is built when a row first needs it. It can be pickled."""

    def __init__(self, form: NormalForm) -> None:
        self.form = form
        self._index: _kernel.RankIndex | None = None
        self._lock = threading.Lock()

    def __reduce__(self) -> tuple[Any, ...]:
        return Prepared, (self.form,)

    def index(self, budget: Budget) -> _kernel.RankIndex:
        """Return the index. Threads share it."""
        with self._lock:
            if self._index is None:
                self._index = _kernel.RankIndex(self.form.native, budget)
            return self._index


@dataclass(frozen=True)
class Decider:
    """Decides rows on one thread. Solvers that need a process share the `idle` ones."""

    prepared: Prepared
    budget: Budget
    idle: "list[Worker] | None" = None

    def take(self, turn: Turn, row: int) -> Finding:
        """Return what the turn finds out, or raise the limit at which it ends.

        A no may lack its argument, where that takes more than this turn.
        """
        if turn.is_known_no:
            return self._argue(turn, row)
        if turn.solver != "auto":
            return self._solve(turn, row)
        if turn.effort and (found := self.search(turn, row)):
            return found
        if not (turn.rounds and self.prepared.form.rule.has_model):
            raise self.budget.exceeded("work")
        if turn.is_first and (witness := self._guess(row)) is not None:
            return Finding("search", witness)
        if turn.is_first and (stuck := self._bound(row)):
            return Finding("closure", argument=None if turn.evidence is Evidence.NOTHING else stuck)
        return self._solve(turn, row)

    def search(self, turn: Turn, row: int) -> Finding | None:
        """Return what the closures and the search of a turn find out, if anything."""
        native = self.prepared.form.native
        verdict, searched, steps, pool = _kernel.decide_row(native, row, turn.effort, self.budget)
        solver = "search" if searched else "closure"
        if verdict != NO:
            return Finding(solver, steps) if verdict == YES else None
        if turn.evidence is not Evidence.NOTHING and not searched:
            return Finding(solver, argument=Stuck([column for column, _ in steps], pool))
        if turn.evidence is Evidence.EXPLANATION:
            brief = replace(turn, rounds=_EXPLAINED_ROUNDS, conflicts=_EXPLAINED_CONFLICTS)
            with contextlib.suppress(LimitExceeded):
                return self._argue(brief, row)
        return Finding(solver)

    def _argue(self, turn: Turn, row: int) -> Finding:
        """Return the argument for a no that a search has found."""
        form, is_proof = self.prepared.form, turn.evidence is Evidence.PROOF
        if not form.rule.has_model:
            most = _NODES_PER_ROUND * turn.rounds if is_proof else EXPLAINED_NODES
            tree = build_tree(form, row, self.budget, most)
            if is_proof and not tree.is_whole:
                raise self.budget.exceeded("work")
            return Finding("search", argument=tree)
        if stuck := self._bound(row):
            return Finding("search", argument=stuck)
        result, formula = self._run_solver(turn, row)
        if result.selectable:
            raise RuntimeError("a search and a solver disagree; please report this")
        if result.selectable is None and is_proof:
            raise self.budget.exceeded("work")
        return Finding("search", argument=self._refutation(turn, formula, result))

    def _guess(self, row: int) -> Steps | None:
        planner = _kernel.Planner(self.prepared.index(self.budget), row, self.budget)
        return planner.guess(_GUESSES, self.budget)

    def _bound(self, row: int) -> Stuck | None:
        found = _kernel.refute_by_reaches(self.prepared.index(self.budget), row, self.budget)
        if found is None:
            return None
        taken, pool, reaches, setbacks = found
        return Stuck(taken, pool, reaches, [Setback(*each) for each in setbacks])

    def _solve(self, turn: Turn, row: int) -> Finding:
        result, formula = self._run_solver(turn, row)
        if result.selectable is None:
            raise self.budget.exceeded("work")
        if result.selectable:
            return Finding(result.solver, result.steps)
        if turn.evidence is Evidence.NOTHING:
            return Finding(result.solver)
        if turn.solver != "auto":
            # The verdict is the solver's own, but the bound often has a shorter argument.
            with contextlib.suppress(LimitExceeded):
                if stuck := self._bound(row):
                    return Finding(result.solver, argument=stuck)
        return Finding(result.solver, argument=self._refutation(turn, formula, result))

    def _run_solver(self, turn: Turn, row: int) -> "tuple[SolverResult, Formula]":
        from lexprob._solvers import back_ends

        form, index = self.prepared.form, self.prepared.index(self.budget)
        patience = back_ends.Patience(turn.rounds, turn.conflicts)
        return back_ends.solve(form, index, row, turn.solver, self.budget, patience, self.idle)

    def _refutation(self, turn: Turn, formula: "Formula", result: "SolverResult") -> "Refutation":
        """A proof needs the whole of it. An explanation makes do with an outline of a long one."""
        from lexprob._solvers.refutation import outline, refute

        if turn.evidence is Evidence.PROOF:
            return refute(formula, self.budget)
        if result.selectable is False and len(formula.lemmas) <= _EXPLAINED_LEMMAS:
            with contextlib.suppress(LimitExceeded):
                return refute(formula, self.budget)
        return outline(formula)

"""Decide many rows, from cheap to dear: a shared descent, and then turns for each row that is left.

An effort is a number of machine operations for each unknown row.
"""

import contextlib
import math
import time
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from lexprob import _kernel
from lexprob._decide.certificate import replay
from lexprob._decide.findings import Finding
from lexprob._decide.rows import EFFORT, Evidence, Prepared, Turn, suits_solver, turns
from lexprob._decide.spreading import Outcomes, on_threads
from lexprob._decide.verdicts import NO, UNKNOWN, YES, Verdicts, count_unknown
from lexprob._form.normal import NormalForm
from lexprob._limits import Budget, LimitExceeded, Poll

# About what the descent takes where many rows get stuck.
_FIRST_EFFORT = 3e5
_BRIEF_EFFORT = EFFORT / 4
# With so few columns it is often in reach to visit every pool, which settles all rows at once.
_NARROW = 24
# Plain selections find some witnesses that the search is slow to. The first turn has so many for
# each unknown row, and no turn's may take more than this share of the time spent so far.
_DRAWS, _DRAWING_SHARE = 1024, 0.15
# From a larger pool than this, the descent's search takes longer than the row's own turn would.
_LARGEST_SEARCHED = 2000
# An unknown row's index, as a list of rows holds it.
_BYTES_PER_UNKNOWN = 48


def settle(form: NormalForm, verdicts: Verdicts, solver: str, budget: Budget) -> None:
    """Decide the unknown rows in `verdicts`, or as many as fit before a limit is raised."""
    Settling(form, verdicts, budget).run(solver)


def search_briefly(form: NormalForm, verdicts: Verdicts, budget: Budget) -> None:
    """Decide those unknown rows in `verdicts` that take little work and fit the budget.

    Which those are depends on how threads meet. So without a deadline it takes one, and repeats.
    """
    if budget.deadline == math.inf:
        budget = replace(budget, threads=1)
    settling = Settling(form, verdicts, budget)
    with contextlib.suppress(LimitExceeded):
        settling.descend()
        settling.search_together(_BRIEF_EFFORT)
        settling.search_each(_BRIEF_EFFORT)


def is_soon_refuted(form: NormalForm, row: int, budget: Budget) -> bool:
    """Return whether as brief a search for one row shows that it never wins."""
    return _kernel.decide_row(form.native, row, _BRIEF_EFFORT, budget)[0] == NO


class Settling:
    """Fills in `verdicts`. Rows take their turns on threads, or on an `executor`."""

    evidence = Evidence.NOTHING

    def __init__(
        self, form: NormalForm, verdicts: Verdicts, budget: Budget, executor: Executor | None = None
    ) -> None:
        self.form, self.verdicts, self.budget = form, verdicts, budget
        self.prepared = Prepared(form)
        self.witnesses: _kernel.Witnesses | None = None
        """Where the shared work keeps its witnesses, if anywhere."""
        self._bar: Poll = int
        self._remote = None
        if executor is not None:
            from lexprob._decide.remote import Remote

            self._remote = Remote(self.prepared, executor)

    def run(self, solver: str) -> None:
        """Decide every unknown row, or as many as fit before a limit is raised."""
        if self.is_done():
            return
        start = time.perf_counter()
        with self.budget.bar("deciding", "distinct rows", len(self.verdicts)) as self._bar:
            if solver == "auto":
                self.descend(4 * _DRAWS, _LARGEST_SEARCHED if suits_solver(self.form) else math.inf)
            for k, turn in enumerate(turns(self.form, solver, self.evidence)):
                if self.is_done():
                    return
                if solver == "auto":
                    turn = self._share_work(turn, _DRAWS * 16**k, time.perf_counter() - start)
                self.take_turn(turn)

    def is_done(self) -> bool:
        """Return whether nothing is left to do."""
        return not count_unknown(self.verdicts)

    def take_turn(self, turn: Turn) -> None:
        """Give every unknown row a turn."""
        self.give_turn(turn, np.flatnonzero(self.verdicts == UNKNOWN).tolist())

    def give_turn(self, turn: Turn, rows: list[int]) -> None:
        """Give a turn to each of some rows, unless another's witness has settled it by then."""
        refused: dict[int, LimitExceeded] = {}
        with contextlib.closing(self._outcomes(turn, rows)) as outcomes:
            for row, found in outcomes:
                if isinstance(found, Finding):
                    self.note(self._settled_by(row, found, turn), found)
                elif found.limit == "time":
                    raise found
                elif found.limit == "memory" or turn.solver != "auto":
                    # Other rows may have smaller models.
                    refused[row] = found
        if refused and (turn.solver != "auto" or turn.is_known_no or not turn.rounds):
            raise next(iter(refused.values()))
        if refused:
            # A model may be too large where the search is not.
            self.give_turn(replace(turn, rounds=0), list(refused))

    def note(self, rows: NDArray[np.uint32], found: Finding) -> None:
        """Take the verdict of some rows."""
        self.verdicts[rows] = NO if found.witness is None else YES
        if self.budget.progress:
            self._show()(0)

    def descend(self, draws: int = 0, largest_searched: float = math.inf) -> None:
        """Run the descent, after a try of whatever may be faster."""
        native = self.form.native
        if native.columns <= _NARROW and not native.plain:
            self.search_together(_FIRST_EFFORT)
        # Under these rules most rows can get stuck, and the descent is then long.
        if draws and not native.plain and (native.dynamic or self.form.tiers.any()):
            self.draw(draws, self.budget)
        _kernel.descend(
            native, self.verdicts, largest_searched, self.budget, self._show(), self.witnesses
        )

    def draw(self, count: int, budget: Budget) -> None:
        """Run `count` selections, or as many as fit the time. A win is a yes, a miss nothing."""
        native, verdicts = self.form.native, self.verdicts
        if not count_unknown(verdicts):
            return
        with contextlib.suppress(LimitExceeded):
            if self.witnesses is None:
                seed = count
                verdicts[_kernel.count_wins(native, count, seed, budget, int) > 0] = YES
            else:
                _kernel.draw_witnesses(native, verdicts, count, budget, int, self.witnesses)

    def search_together(self, effort: float) -> None:
        """Search for all rows at once, where that may finish or no solver can help."""
        is_narrow = self.form.native.columns <= _NARROW
        if count_unknown(self.verdicts) and (is_narrow or not self.form.rule.has_model):
            effort /= 1 if is_narrow else 4
            arguments = self.form.native, self.verdicts, effort, self.budget, self._show()
            _kernel.search_together(*arguments, self.witnesses)

    def search_each(self, effort: float) -> None:
        """Search for the rows apart, on the kernel's own threads."""
        if count_unknown(self.verdicts):
            arguments = self.form.native, self.verdicts, effort, self.budget, self._show()
            _kernel.search_each(*arguments, self.witnesses)

    def _share_work(self, turn: Turn, draws: int, seconds_spent: float) -> Turn:
        """Do what serves all unknown rows at once. Return what is left of the turn for each."""
        until = time.perf_counter() + _DRAWING_SHARE * seconds_spent
        brief = self.budget.until(min(until, self.budget.deadline))
        self.draw(draws * count_unknown(self.verdicts), brief)
        self.search_together(turn.effort)
        if not self.form.rule.has_model and self.form.native.columns <= _NARROW:
            turn = replace(turn, effort=turn.effort / 32)
        if turn.is_first and suits_solver(self.form):
            # The descent has searched already.
            turn = replace(turn, effort=0)
        if count_unknown(self.verdicts) <= self.budget.threads:
            # A round may go on for as long as it takes, since no row is kept waiting by that.
            turn = replace(turn, conflicts=None)
        return turn

    def _outcomes(self, turn: Turn, rows: list[int]) -> Outcomes:
        if not rows:
            return
        size, remedies = _BYTES_PER_UNKNOWN * len(rows), self.budget.purpose.remedies
        budget = self.budget.holding(size, "the list of undecided rows", *remedies)
        due = (row for row in rows if turn.is_known_no or self.verdicts[row] == UNKNOWN)
        if self._remote is not None:
            yield from self._remote.take(turn, due, budget)
        else:
            threads = min(budget.threads, len(rows))
            yield from on_threads(self.prepared, turn, due, replace(budget, threads=threads))

    def _settled_by(self, row: int, found: Finding, turn: Turn) -> NDArray[np.uint32]:
        """A witness settles all who win by it, unless a named solver is to decide each."""
        alone = np.array([row], np.uint32)
        winners = alone if found.witness is None else replay(self.form, row, found.witness)
        return winners if turn.solver == "auto" else alone

    def _show(self) -> Poll:
        before, bar = len(self.verdicts) - count_unknown(self.verdicts), self._bar
        return lambda done: bar(before + done)

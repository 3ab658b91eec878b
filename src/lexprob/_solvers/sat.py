"""Solve a growing formula with one of PySAT's solvers.

PySAT cannot interrupt CaDiCaL or Kissat, and on a large formula even a hundred conflicts can
take them seconds. So only brief attempts are made in this process, and the rest is left to one
that can be ended.
"""

import array
import math
import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from lexprob import _system
from lexprob._limits import Budget
from lexprob._messages import Message, Option
from lexprob._solvers.cnf import Cnf
from lexprob._solvers.process import Worker
from lexprob._solvers.result import Statistics
from lexprob._solvers.worker import Work

DEFAULT = "cadical195"
# These stop soon after a given number of conflicts.
_BRIEF = (
    *("cadical153", "cadical195", "cadical300", "glucose3", "glucose4", "glucose42"),
    *("gluecard3", "gluecard4", "maplesat", "mergesat3", "minicard", "minisat22"),
)
# These take over SIGALRM and its timer for good, so they must never run in the caller's process.
_SETTING_ALARMS = ("maplechrono", "maplecm")
NAMES = tuple(sorted((*_BRIEF, *_SETTING_ALARMS, "cadical103", "kissat404", "lingeling")))

# These keep a brief attempt to a fraction of a second.
_BRIEF_LITERALS = 300_000
_BRIEF_CONFLICTS = 2000


def require_installed(name: str) -> None:
    """Raise unless the installed PySAT has this solver."""
    import pysat.solvers

    if not hasattr(pysat.solvers.SolverNames, name):
        fact = f"python-sat {pysat.__version__} has no solver {name!r}"
        use_default = ("use ", Option("solver", "sat"))
        raise ValueError(Message(fact, use_default, "run: pip install --upgrade python-sat"))


class Session:
    """The solver `name`.

    It gives up on a round after `most_conflicts`. If it needs a process, it takes an `idle` one
    where there is one, and leaves its own there in the end.
    """

    bytes_per_literal = 250

    def __init__(
        self,
        budget: Budget,
        statistics: Statistics,
        name: str,
        most_conflicts: int | None = None,
        idle: list[Worker] | None = None,
        logs_learning: bool = False,
    ) -> None:
        require_installed(name)
        self._budget = budget
        self._statistics = statistics
        self._name = name
        self._most_conflicts = most_conflicts
        self._idle = idle
        self._logs_learning = logs_learning
        self._here = Work()
        self._may_run_here = name in _BRIEF and (not logs_learning or _system.may_leak_stream())
        # On the main thread PySAT would replace the handler of Ctrl-C with one of its own.
        is_main = threading.current_thread() is threading.main_thread()
        self._thread = ThreadPoolExecutor(1, "lexprob-solver") if is_main else None
        self._worker: Worker | None = None
        self._loaded = 0

    def solve(self, cnf: Cnf) -> tuple[bool | None, Sequence[int]]:
        """Return whether there is a solution, or None to give up, and its literals."""
        satisfiable, model = None, []
        if not self._worker and self._may_run_here and cnf.literals <= _BRIEF_LITERALS:
            satisfiable, model = self._load_and_solve(cnf, _BRIEF_CONFLICTS)
            if satisfiable is None and (self._most_conflicts or math.inf) <= _BRIEF_CONFLICTS:
                return None, []
        if satisfiable is None:
            if not self._worker:
                self._ask("close")
                self._worker, self._loaded = self._take_worker(), 0
            satisfiable, model = self._load_and_solve(cnf, self._most_conflicts)
        # A model stops at the highest variable that some clause holds.
        return satisfiable, model + [0] * (cnf.variables - len(model))

    def learnt(self) -> "array.array[int]":
        """Return the clauses that it has learnt, each closed by 0, if it `logs_learning`."""
        found: array.array[int] = self._ask("learnt")
        return found

    def close(self) -> None:
        """Free the solver."""
        if self._worker and self._worker.is_waiting and self._idle is not None:
            self._idle.append(self._worker)
        elif self._worker:
            self._worker.close()
        if self._thread:
            self._thread.submit(self._here.close)
            self._thread.shutdown()
        else:
            self._here.close()

    def _take_worker(self) -> Worker:
        try:
            # Another thread may take the last one at any time.
            self._worker = (self._idle or []).pop()
        except IndexError:
            return Worker(self._name, self._budget)
        self._worker.budget = self._budget
        self._worker.ask("close")
        return self._worker

    def _load_and_solve(self, cnf: Cnf, conflicts: int | None) -> Any:
        with self._statistics.timing("loading"):
            self._ask("load", self._name, cnf.numbers[self._loaded :], self._logs_learning)
            self._loaded = len(cnf.numbers)
        with self._statistics.timing("solving"):
            return self._ask("solve", conflicts)

    def _ask(self, method: str, *arguments: Any) -> Any:
        if self._worker:
            return self._worker.ask(method, *arguments)
        if self._thread:
            return self._thread.submit(getattr(self._here, method), *arguments).result()
        return getattr(self._here, method)(*arguments)

"""Solve a growing formula with one of PySAT's solvers.

PySAT cannot interrupt CaDiCaL or Kissat, and on a large formula even a hundred conflicts can
take them seconds. So only brief attempts are made in this process, and the rest is left to one
that can be ended.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from lexprob._limits import Budget
from lexprob._solvers.cnf import Cnf
from lexprob._solvers.process import Worker
from lexprob._solvers.stopping import WAY_ON, OutOfTime
from lexprob._solvers.verdict import Meter
from lexprob._solvers.worker import Work

DEFAULT = "cadical195"
# These stop soon after a given number of conflicts.
_BRIEF = (
    *("cadical153", "cadical195", "cadical300", "glucose3", "glucose4", "glucose42"),
    *("gluecard3", "gluecard4", "maplechrono", "maplesat", "mergesat3", "minicard", "minisat22"),
)
NAMES = tuple(sorted((*_BRIEF, "cadical103", "kissat404", "lingeling", "maplecm")))

# These keep a brief attempt to a fraction of a second.
_BRIEF_LITERALS = 300_000
_BRIEF_CONFLICTS = 2000


def require_installed(name: str) -> None:
    """Raise unless the installed PySAT has this solver."""
    import pysat.solvers

    if not hasattr(pysat.solvers.SolverNames, name):
        raise ValueError(
            f"python-sat {pysat.__version__} has no solver {name!r}; "
            'use solver="sat", or run: pip install --upgrade python-sat'
        )


class Session:
    """The solver `name`. A process that is `expendable` has no need of another.

    A round that takes more than `most_conflicts` is OutOfTime.
    """

    bytes_per_literal = 250

    def __init__(
        self,
        budget: Budget,
        meter: Meter,
        expendable: bool,
        name: str,
        most_conflicts: int | None = None,
    ) -> None:
        require_installed(name)
        self._budget, self._meter, self._expendable, self._name = budget, meter, expendable, name
        self._most_conflicts = most_conflicts
        self._here = Work()
        # On the main thread PySAT would replace the handler of Ctrl-C with one of its own.
        self._thread = ThreadPoolExecutor(1, "lexprob-solver")
        self._worker: Worker | None = None
        self._loaded = 0

    def solve(self, cnf: Cnf) -> Sequence[int] | None:
        """Return the literals of a solution, or None if there is none."""
        satisfiable = model = None
        if self._expendable:
            satisfiable, model = self._load_and_solve(cnf, self._most_conflicts)
        elif not self._worker and self._name in _BRIEF and cnf.literals <= _BRIEF_LITERALS:
            satisfiable, model = self._load_and_solve(cnf, _BRIEF_CONFLICTS)
        if satisfiable is None and not self._expendable:
            if not self._worker:
                self._here.close()
                self._worker, self._loaded = Worker(self._name, self._budget, WAY_ON), 0
            satisfiable, model = self._load_and_solve(cnf, self._most_conflicts)
        if satisfiable is None:
            raise OutOfTime
        # A model stops at the highest variable that some clause holds.
        return None if model is None else model + [0] * (cnf.variables - len(model))

    def close(self) -> None:
        """Free the solver."""
        if self._worker:
            self._worker.close()
        self._thread.submit(self._here.close)
        self._thread.shutdown()

    def _load_and_solve(self, cnf: Cnf, conflicts: int | None) -> Any:
        with self._meter.timing("loading"):
            self._ask("load", self._name, cnf.numbers[self._loaded :])
            self._loaded = len(cnf.numbers)
        with self._meter.timing("solving"):
            return self._ask("solve", conflicts)

    def _ask(self, method: str, *arguments: Any) -> Any:
        if self._worker:
            return self._worker.ask(method, *arguments)
        return self._thread.submit(getattr(self._here, method), *arguments).result()

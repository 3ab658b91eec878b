"""Solve a growing formula with OR-Tools' CP-SAT."""

import importlib.util
import math
import threading
from collections.abc import Iterator, Sequence

from lexprob._limits import Budget
from lexprob._messages import Message, Option
from lexprob._solvers.cnf import Cnf
from lexprob._solvers.result import Statistics
from lexprob._solvers.stopping import run_stoppable


def require_installed() -> None:
    """Raise unless OR-Tools is installed."""
    if importlib.util.find_spec("ortools") is None:
        fault = " needs OR-Tools, which is not installed, and has no wheel for some Pythons"
        use_default = ("use ", Option("solver", "sat"))
        fact = (Option("solver", "cpsat"), fault)
        raise ImportError(Message(fact, use_default, "try: pip install ortools"))


def text(cnf: Cnf, known_variables: int = 0, start: int = 0) -> Iterator[str]:
    """Yield the clauses for CP-SAT, where variables start at 0 and not-v is written -v - 1."""
    for first in range(known_variables, cnf.variables, 10_000):
        yield "variables { domain: [0, 1] }\n" * min(10_000, cnf.variables - first)
    for batch in cnf.batches(start):
        clauses = ([literal - (literal > 0) for literal in clause] for clause in batch)
        yield "".join(f"constraints {{ bool_or {{ literals: {c} }} }}\n" for c in clauses)


class Session:
    """CP-SAT, which keeps the model between rounds but starts each search afresh."""

    bytes_per_literal = 400

    def __init__(self, budget: Budget, statistics: Statistics) -> None:
        from ortools.sat.python import cp_model

        self._budget, self._statistics = budget, statistics
        self._model = cp_model.CpModel()
        self._loaded = 0

    def solve(self, cnf: Cnf) -> tuple[bool, Sequence[int]]:
        """Return whether there is a solution, and its values."""
        proto = self._model.proto
        with self._statistics.timing("loading"):
            for piece in text(cnf, len(proto.variables), self._loaded):
                if not proto.merge_text_format(piece):
                    raise RuntimeError(f"CP-SAT could not read this part of a model: {piece[:200]}")
            self._loaded = len(cnf.numbers)
        with self._statistics.timing("solving"):
            values = self._search()
        if values is not None:
            # The next solution then stays near this one, so that the clauses just learnt matter.
            proto.clear_solution_hint()
            proto.solution_hint.vars.extend(range(len(values)))
            proto.solution_hint.values.extend(values)
        return values is not None, values or []

    def close(self) -> None:
        """Do nothing, since no search outlasts `solve`."""

    def _search(self) -> list[int] | None:
        from ortools.sat.python import cp_model

        solver = cp_model.CpSolver()
        parameters = solver.parameters
        # Its own handler would swallow Ctrl-C and report it as a time-out.
        parameters.catch_sigint_signal = False
        parameters.max_time_in_seconds = max(0.0, self._budget.remaining())
        # There is no objective to bound and the model is already simplified, so the portfolio,
        # presolve and the linear relaxation only cost time.
        parameters.num_workers = 1
        parameters.cp_model_presolve = False
        parameters.cp_model_probing_level = 0
        parameters.linearization_level = 0
        parameters.symmetry_level = 0

        def work(stopped: threading.Event) -> cp_model.CpSolverStatus:
            return cp_model.UNKNOWN if stopped.is_set() else solver.solve(self._model)

        status = run_stoppable(work, solver.stop_search, self._budget)
        if status == cp_model.INFEASIBLE:
            return None
        if status == cp_model.UNKNOWN:
            # This status stands for any limit, and CP-SAT may stop just short of its time limit.
            if self._budget.deadline < math.inf:
                raise self._budget.exceeded("time")
            raise self._budget.exceeded("work", "CP-SAT", *self._budget.purpose.remedies)
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            raise RuntimeError(f"CP-SAT rejected a model: {solver.solution_info()}")
        return list(solver.response_proto.solution)

"""A script that does work which can only be stopped by ending its process.

Its arguments are the kernel's file and the parent's process ID. It reads pickled requests from
standard input, each the name of a method of `Work` and its arguments, and answers each with a
pickle. To start quickly, it loads only the kernel of lexprob.
"""

import array
import os
import pickle
import sys
from collections.abc import Iterator, Sequence
from importlib.machinery import ExtensionFileLoader, ModuleSpec
from typing import Any

# These solvers cannot take more clauses once they have answered.
_ONE_SHOT = ("kissat404",)


class Work:
    """What a worker can be asked. Clauses come as DIMACS literals, each clause closed by 0."""

    def __init__(self) -> None:
        self._solver: Any = None
        self._numbers: list[int] = []
        self._has_unread_proof = False

    def load(self, name: str, numbers: Sequence[int], logs_learning: bool = False) -> None:
        """Give more clauses to the PySAT solver `name`."""
        from pysat.solvers import Solver

        if name in _ONE_SHOT:
            numbers = [*self._numbers, *numbers]
            self.close()
            self._numbers = numbers
        if self._solver is None:
            self._solver = Solver(name=name, **({"with_proof": True} if logs_learning else {}))
        self._has_unread_proof = logs_learning
        self._solver.append_formula(_clauses(numbers))

    def solve(self, conflicts: int | None = None) -> tuple[bool | None, list[int]]:
        """Return whether there is a solution, or None after so many conflicts, and its literals."""
        if conflicts is None:
            satisfiable = self._solver.solve()
        else:
            self._solver.conf_budget(conflicts)
            satisfiable = self._solver.solve_limited()
        return satisfiable, self._solver.get_model() if satisfiable else []

    def learnt(self) -> "array.array[int]":
        """Return all clauses that the solver has ever learnt, but for the empty one."""
        numbers = array.array("i")
        self._has_unread_proof = False
        for line in self._solver.get_proof():
            if not line.startswith(("d", "0")):
                numbers.extend(map(int, line.split()))
        return numbers

    def close(self) -> None:
        """Free the PySAT solver, and forget its clauses."""
        self._numbers = []
        if self._solver is not None:
            if self._has_unread_proof:
                # This flushes it. The rest could else end up in the next file that is opened.
                self._solver.get_proof()
            self._solver.delete()
            self._solver = None

    def count(self, variables: int, numbers: Sequence[int]) -> int:
        """Return the number of solutions, by Ganak."""
        import pyganak

        counter = pyganak.Counter()
        counter.new_vars(variables)
        counter.add_clauses(_clauses(numbers))
        return int(counter.count())


def _clauses(numbers: Sequence[int]) -> Iterator[list[int]]:
    rest = iter(numbers)
    return ([first, *iter(rest.__next__, 0)] for first in rest)


def end_with_parent(kernel_file: str, parent: int) -> None:
    """See to it that the solver does not run on for ever if the parent is killed."""
    loader = ExtensionFileLoader("lexprob._kernel", kernel_file)
    kernel = loader.create_module(ModuleSpec(loader.name, loader, origin=kernel_file))
    loader.exec_module(kernel)
    kernel.end_with_parent(parent)


def main() -> None:
    """Answer every request on standard input."""
    work = Work()
    # Whatever a solver prints goes to standard error, away from the answers.
    with os.fdopen(os.dup(1), "wb") as answers:
        os.dup2(2, 1)
        while sys.stdin.buffer.peek(1):  # type: ignore[union-attr]
            method, arguments = pickle.load(sys.stdin.buffer)
            pickle.dump(getattr(work, method)(*arguments), answers)
            answers.flush()


if __name__ == "__main__":
    end_with_parent(sys.argv[1], int(sys.argv[2]))
    main()

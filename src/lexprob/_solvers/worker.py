"""A script that runs a solver which can only be stopped by ending its process.

Its arguments are "ganak" or the name of a PySAT solver, the kernel's file, and the parent's process
ID. Standard input holds formulas as 32-bit integers: the numbers of variables and of clauses, then
each clause closed by 0. Each is answered by a line of JSON. The script loads only the kernel of
lexprob, so that it starts quickly.
"""

import array
import json
import os
import signal
import sys
from collections.abc import Iterator
from importlib.machinery import ExtensionFileLoader, ModuleSpec


def count(variables: int, clauses: Iterator[list[int]]) -> str:
    """Return the number of solutions in hexadecimal, which Python reads at any length."""
    import pyganak

    counter = pyganak.Counter()
    counter.new_vars(variables)
    counter.add_clauses(clauses)
    return hex(counter.count())


def solve(name: str, clauses: Iterator[list[int]]) -> list[int] | None:
    """Return the literals of a solution, or None if there is none."""
    from pysat.solvers import Solver

    with Solver(name=name) as solver:
        for clause in clauses:
            solver.add_clause(clause)
        return list(solver.get_model()) if solver.solve() else None


def end_with_parent(kernel_file: str, parent: int) -> None:
    """See to it that the solver does not run on for ever if the parent is killed."""
    loader = ExtensionFileLoader("_kernel", kernel_file)
    kernel = loader.create_module(ModuleSpec("_kernel", loader, origin=kernel_file))
    loader.exec_module(kernel)
    kernel.end_with_parent(parent)


def main(name: str) -> None:
    """Answer every formula on standard input."""
    numbers = iter(array.array("i", sys.stdin.buffer.read()))
    # Whatever the solver prints goes to standard error, away from the answers.
    with os.fdopen(os.dup(1), "w") as answers:
        os.dup2(2, 1)
        for variables in numbers:
            clauses = (list(iter(numbers.__next__, 0)) for _ in range(next(numbers)))
            answer = count(variables, clauses) if name == "ganak" else solve(name, clauses)
            print(json.dumps(answer), file=answers, flush=True)


if __name__ == "__main__":
    # The parent acts on Ctrl-C, which a terminal sends to both. Blocking the signal also keeps it
    # from the handler that PySAT installs.
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    end_with_parent(sys.argv[2], int(sys.argv[3]))
    main(sys.argv[1])

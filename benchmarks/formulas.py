"""Settle random 3-SAT formulas through the paper's population, beside a SAT solver on the formula.

python benchmarks/formulas.py [--variables 20] [--count 3] [--solvers auto cpsat]
python benchmarks/formulas.py --largest [--variables 40] [--step 5] [--memory-limit BYTES]

Formulas have 4.55 clauses per variable, so 20 variables give 91 clauses and a population of
3661 x 3680. The solver sees only that matrix, and the assignment is read back from its witness.
With --largest the formulas grow until a solver fails on a satisfiable or an unsatisfiable one.
The time limit covers both the reduction and the decision.
"""

import argparse
import itertools
import time

import numpy as np
from harness import measure, print_table
from pysat.solvers import Cadical195

import lexprob
from lexprob.reductions import sat_to_epsilon_lexicase

HEADER = ["variables", "clauses", "satisfiable", "solver", "population"]
HEADER += ["reducing", "deciding", "memory", "CaDiCaL on the formula"]


def solve_directly(clauses):
    with Cadical195(bootstrap_with=clauses) as solver:
        return solver.solve()


def random_formulas(variables, satisfiable, seed, ratio=4.55):
    """Yield random 3-SAT formulas that have the wanted answer, and `ratio` clauses per variable."""
    rng = np.random.default_rng([seed, variables])
    while True:
        chosen = 1 + rng.random((round(ratio * variables), variables)).argsort(axis=1)[:, :3]
        clauses = (chosen * rng.choice([-1, 1], chosen.shape)).tolist()
        if solve_directly(clauses) == satisfiable:
            yield clauses


def import_solver(solver):
    """Keep the import, which happens once per process, off the clock."""
    lexprob.decide([[0]], 0, solver="cpsat" if solver == "cpsat" else "sat")


def prepare(clauses, solver, memory_limit):
    import_solver(solver)
    return clauses, solver, memory_limit


def settle(clauses, solver, memory_limit):
    """Return the assignment or None, the population's shape and the seconds spent building it."""
    start = time.perf_counter()
    population = sat_to_epsilon_lexicase(clauses, memory_limit=memory_limit)
    reducing = time.perf_counter() - start
    options = {"epsilon": population.epsilon, "solver": solver, "memory_limit": memory_limit}
    decision = lexprob.decide(population.scores, population.focal, **options)
    assignment = population.assignment(decision.order) if decision.selectable else None
    return assignment, population.scores.shape, reducing


def run(variables, clauses, solver, args):
    """Return whether the formula was settled, and a line of the table."""
    start = time.perf_counter()
    satisfiable = solve_directly(clauses)
    direct = f"{time.perf_counter() - start:.2g} s"
    line = [variables, len(clauses), "yes" if satisfiable else "no", solver]
    found = measure(
        settle, clauses, solver, args.memory_limit, limit=args.time_limit, setup=prepare
    )
    if not found.ok:
        print(f"{variables} variables, {solver}: {found.error or found.status}", flush=True)
        return False, [*line, "-", "-", found.status, "-", direct]
    assignment, (rows, columns), reducing = found.result
    holds = assignment is not None and all(set(assignment) & set(each) for each in clauses)
    if not (holds if satisfiable else assignment is None):
        raise SystemExit(f"{solver} gave a wrong answer for {clauses}")
    seconds = [f"{part:.2f} s" for part in (reducing, found.seconds - reducing)]
    return True, [*line, f"{rows} x {columns}", *seconds, found.memory_text, direct]


def compare(args):
    lines = [
        run(args.variables, clauses, solver, args)[1]
        for answer in (True, False)
        for clauses in itertools.islice(
            random_formulas(args.variables, answer, args.seed), args.count
        )
        for solver in args.solvers
    ]
    print_table(HEADER, lines)


def find_largest(args):
    lines, largest = [], {}
    for solver in args.solvers:
        for variables in itertools.count(args.variables, args.step):
            for answer in (True, False):
                clauses = next(random_formulas(variables, answer, args.seed))
                settled, line = run(variables, clauses, solver, args)
                lines.append(line)
                if not settled:
                    break
            if not settled:
                break
            largest[solver] = f"{variables} variables and {len(clauses)} clauses"
            print(f"{solver} settled {largest[solver]}", flush=True)
    print_table(HEADER, lines)
    for solver in args.solvers:
        size = largest.get(solver, "none; start from fewer --variables")
        print(f"Largest that {solver} settled in {args.time_limit:g} s, either answer: {size}")


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--variables", type=int, default=20, help="with --largest, the first size")
    parser.add_argument("--count", type=int, default=3, help="formulas of each answer")
    parser.add_argument("--solvers", nargs="+", default=["auto", "cpsat"])
    parser.add_argument("--largest", action="store_true", help="find the largest size settled")
    parser.add_argument("--step", type=int, default=5, help="variables between sizes")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--memory-limit", type=float, help="bytes; the default is lexprob's")
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()
    if args.variables < 5 or args.step < 1:
        parser.error("--variables must be at least 5, and --step at least 1")
    (find_largest if args.largest else compare)(args)


if __name__ == "__main__":
    main()

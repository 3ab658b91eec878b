"""Compare the solvers that decide and the methods that count, and cross-check their answers.

python benchmarks/solvers.py [--tasks ladder deciding counting] [--solvers ...] [--methods ...]
python benchmarks/solvers.py FILE... [--minimize] [--epsilon mad] [--whole]

ladder    Rows of mutants that the closures and a brief search leave open, and compact formulas.
          Only the solver is timed, so "auto" is the solver that it falls back on. Each time is
          split into building models, loading them and solving.
deciding  A few individuals of random, evolved and reduced populations, or of the files: every
          other one from those that the closures leave open, or with --whole all at once.
counting  The probabilities in other such populations, or in the files.

Deciding and counting include ranking the scores. Every call has one thread, and those of Kissat
and Ganak include starting a process. It prints Markdown tables, and writes solvers.csv and the
cactus plot solvers.png to benchmarks/results.
"""

import argparse

import solver_cases
from harness import result_path
from solver_races import problems, race
from solver_reports import plot, print_stages, print_times, write_csv

import lexprob
from lexprob._count.methods import METHODS
from lexprob._machine import usable_cores
from lexprob._solvers.back_ends import SOLVERS

DEFAULT_SOLVERS = [
    "auto",
    "cadical195",
    "cadical300",
    "kissat404",
    "glucose4",
    "minisat22",
    "cpsat",
]
DEFAULT_METHODS = ["count", "recursion", "ganak"]
DEFAULT_SECONDS = {"ladder": 10, "deciding": 3, "counting": 3}
DEFAULT_VARIABLES = [50, 100, 150, 200, 250]


def epsilon(text):
    return text if text == "mad" else float(text)


def parse():
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="scores, as lexprob reads them")
    add("--minimize", action="store_true", help="the files hold errors")
    add("--epsilon", type=epsilon, default=0, help='for the files; may be "mad"')
    add("--tasks", nargs="+", choices=DEFAULT_SECONDS, help="default: all that apply")
    add("--solvers", nargs="*", choices=SOLVERS, default=DEFAULT_SOLVERS, metavar="SOLVER")
    add("--methods", nargs="*", choices=METHODS, default=DEFAULT_METHODS)
    add("--individuals", type=int, default=4, help="to decide per population or rung of mutants")
    add("--whole", action="store_true", help="decide whole populations")
    add("--time-limit", type=float, help="seconds per call; default: 10 on the ladder, else 3")
    add("--seed", type=int, default=0)
    add = parser.add_argument_group("the ladder").add_argument
    add("--mutants", type=int, default=3000, help="rows per population at first; 0 for none")
    add("--look-for", type=float, default=15, help="seconds to look for a rung's hard rows")
    add("--variables", type=int, nargs="*", default=DEFAULT_VARIABLES, help="of the formulas")
    add("--jobs", type=int, default=min(2, usable_cores()), help="calls at once")
    args = parser.parse_args()
    if args.files and "ladder" in (args.tasks or ()):
        parser.error("the ladder has populations of its own, and takes no files")
    if min(args.individuals, args.jobs) < 1 or not (args.time_limit is None or args.time_limit > 0):
        parser.error("it needs an individual, a job and some time")
    if args.mutants < 0 or min(args.variables, default=5) < 5:
        parser.error("--mutants must be at least 0, and --variables at least 5")
    try:
        cases = list(solver_cases.file_cases(args))
        for case in cases:
            lexprob.survivors(case.scores, [], **case.rule)  # This checks the scores and the rule.
    except (OSError, ValueError) as error:
        parser.error(str(error))
    return args, cases


def cases_by_task(args, given):
    """Return each task's cases, which are made only once they are taken."""
    if given:
        to_decide = (solver_cases.with_individuals(case, args) for case in given)
        return {"deciding": to_decide, "counting": given}
    return {
        "ladder": solver_cases.ladder_cases(args),
        "deciding": solver_cases.deciding_cases(args),
        "counting": solver_cases.counting_cases(args),
    }


def main():
    args, given = parse()
    limits = {task: args.time_limit or seconds for task, seconds in DEFAULT_SECONDS.items()}
    everything = []
    for task, cases in cases_by_task(args, given).items():
        entrants = args.methods if task == "counting" else args.solvers
        if not entrants or (args.tasks and task not in args.tasks):
            continue
        if runs := race(task, cases, entrants, limits[task], args.jobs if task == "ladder" else 1):
            print_times(task, runs)
            if task == "ladder":
                print_stages(runs, limits[task])
            everything += runs
    if not everything:
        raise SystemExit("There was nothing to run: no solver, method or population is left.")
    table, picture = result_path("solvers.csv"), result_path("solvers.png")
    write_csv(table, everything)
    plot(picture, everything, limits)
    print(f"\nWrote {table} and {picture}")
    if found := list(problems(everything)):
        raise SystemExit("\n".join(found))
    print("All who finished gave the same answers.")


if __name__ == "__main__":
    main()

"""Who can be selected under epsilon and the other rules, in large and in hard populations.

python benchmarks/deciding.py [large] [named] [dynamic] [--seed 1] [--limit 300]

large    `selectable` on mutants, beside numpy.argsort(scores, axis=0), with the distinct rows that
         each stage settles. Extra memory is the rise of the process's peak during the call.
named    The slowest `decide` by a named solver, over all of regress100-g20, and over those rows of
         3,000 mutants of gcd-g30 that the descent and a brief search leave open.
dynamic  The distinct rows that stay open under dynamic epsilon, beside those that `estimate` and
         `probabilities` leave open in the same time.
"""

import collections
import contextlib
import math
import time
from unittest import mock

import numpy as np
from formulas import import_solver
from harness import load_population, measure, mutants, peak_bytes, print_table, run_tasks
from solver_cases import ERRORS, ERRORS_MAD, Case, left_open

import lexprob
from lexprob._decide.stages import Settling
from lexprob._decide.verdicts import UNKNOWN

RULES = {
    "MAD": ERRORS_MAD,
    "MADCAP": ERRORS_MAD | {"epsilon_chance": 0.5},
    "down-sampled": ERRORS | {"downsample": 0.1},
    "MAD, down-sampled": ERRORS_MAD | {"downsample": 0.1},
}
LARGE = [
    ("regress100-g20", "MAD", (10_000, 100_000)),
    ("regress100-g20", "MADCAP", (100_000,)),
    ("regress100-g20", "MAD, down-sampled", (100_000,)),
    ("gcd-g30", "down-sampled", (100_000,)),
    ("gcd-g30", "MAD", (10_000, 100_000)),
    ("median5-g30", "MAD", (10_000,)),
]
STAGES = ("descent", "shared", "apart")
SEEDS = 8
DYNAMIC_RULE = ERRORS_MAD | {"epsilon_mode": "dynamic"}
DYNAMIC = [
    ("regress300-g20", None),
    ("traits-g200", None),
    ("gcd-g30", None),
    ("median5-g30", None),
    ("gcd-g30", 20),
    ("median5-g30", 16),
]
DYNAMIC_SECONDS = 10


def build(parents, rows, seed):
    return mutants(load_population(parents), rows, seed), peak_bytes()


def verdicts(errors, **options):
    """Return what `selectable` finds, with the undecided masked."""
    try:
        return np.ma.array(lexprob.selectable(errors, **options))
    except lexprob.LimitExceeded as error:
        return error.partial


def with_lexprob(errors, before, **options):
    settled = collections.Counter()

    def counting(stage, method):
        def run(settling, *rest):
            before = np.count_nonzero(settling.verdicts == UNKNOWN)
            try:
                return method(settling, *rest)
            finally:
                settled["open"] = np.count_nonzero(settling.verdicts == UNKNOWN)
                settled[stage] += before - settled["open"]

        return mock.patch.object(Settling, method.__name__, run)

    with (
        counting("descent", Settling.descend),
        counting("shared", Settling._share_work),
        counting("apart", Settling.take_turn),
    ):
        selectable = verdicts(errors, **options).sum()
    return (peak_bytes() - before) / errors.nbytes, selectable, settled


def with_argsort(errors, before):
    np.argsort(errors, axis=0)


def large_line(parents, rule, rows, seed, limit):
    where = {"setup": build, "limit": limit + 30}
    ours = measure(with_lexprob, parents, rows, seed, time_limit=limit, **where, **RULES[rule])
    if not ours.ok:
        raise SystemExit(f"{rows:,} mutants of {parents}, {rule}: {ours.status} {ours.error}")
    sort = measure(with_argsort, parents, rows, seed, **where)
    extra, selectable, settled = ours.result
    counts = [selectable, *(settled[stage] for stage in (*STAGES, "open"))]
    figures = [ours.time_text, f"{ours.seconds / sort.seconds:.1f}x", f"{extra:.2f}x"]
    return ours.seconds, [parents, rule, f"{rows:,}", *figures, *(f"{n:,}" for n in counts)]


def large(args):
    table = [
        large_line(parents, rule, rows, args.seed, args.limit)[1]
        for parents, rule, sizes in LARGE
        for rows in sizes
    ]
    seeds = range(args.seed, args.seed + SEEDS)
    _, slowest = max(large_line("gcd-g30", "MAD", 3000, seed, args.limit) for seed in seeds)
    slowest[1] += f", slowest of {SEEDS} seeds"
    header = ["Mutants of", "Rule", "Rows", "Time", "Over argsort", "Extra memory / matrix"]
    print_table([*header, "Selectable", *map(str.title, STAGES), "Open"], [*table, slowest])


def seconds_to_decide(case, i, solver, limit):
    start = time.perf_counter()
    decision = lexprob.decide(case.scores, i, solver=solver, time_limit=limit, **case.rule)
    return math.inf if decision.selectable is None else time.perf_counter() - start


def named(args):
    errors, parents = load_population("regress100-g20"), load_population("gcd-g30")
    seeds = range(args.seed, args.seed + SEEDS)
    populations = [Case("", mutants(parents, 3000, seed), ERRORS_MAD) for seed in seeds]
    distinct = np.unique(errors, axis=0, return_index=True)[1].tolist()
    questions = {
        "regress100-g20": [(Case("", errors, ERRORS_MAD), i) for i in distinct],
        f"3,000 mutants of gcd-g30, {SEEDS} seeds": [
            (case, i) for case in populations for i in left_open(case, math.inf)
        ],
    }
    table = []
    for name, asked in questions.items():
        for solver in ("sat", "cpsat"):
            import_solver(solver)
            times = [seconds_to_decide(case, i, solver, args.limit) for case, i in asked]
            figures = [f"{seconds:.3g} s" for seconds in (np.median(times), max(times))]
            table.append([name, len(asked), solver, *figures])
    print_table(["Population under MAD", "Rows", "Solver", "Median", "Slowest"], table)


def dynamic(args):
    table = []
    for name, columns in DYNAMIC:
        errors = load_population(name)[:, :columns]
        distinct = np.unique(errors, axis=0, return_index=True)[1]
        start = time.perf_counter()
        found = verdicts(errors, time_limit=DYNAMIC_SECONDS, **DYNAMIC_RULE)[distinct]
        seconds = time.perf_counter() - start
        options = {"time_limit": seconds, **DYNAMIC_RULE}
        drawn = counted = len(distinct)
        with contextlib.suppress(lexprob.LimitExceeded):
            estimate = lexprob.estimate(errors, seed=args.seed, **options)
            drawn = np.count_nonzero(((estimate.value == 0) & (estimate.high > 0))[distinct])
        with contextlib.suppress(lexprob.LimitExceeded):
            lexprob.probabilities(errors, **options)
            counted = 0
        counts = [found.sum(), (~found).sum(), np.ma.count_masked(found), drawn, counted]
        table.append(["{}, {} x {}".format(name, *errors.shape), f"{seconds:.3g} s", *counts])
    header = ["Population", "Time", "Yes", "No", "Open", "Open in `estimate`", "Open in counting"]
    print_table(header, table)


if __name__ == "__main__":
    run_tasks(
        __doc__,
        {task.__name__: task for task in (large, named, dynamic)},
        seed={"type": int, "default": 1},
        limit={"type": float, "default": 300, "help": "seconds for each call"},
    )

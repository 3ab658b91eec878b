"""Hard populations under MAD epsilon: deciding them, and proving the verdicts.

python benchmarks/hard_rows.py [mutants] [executors] [proofs] [--baseline PYTHON] [--seeds 5]

mutants    `selectable` on mutants of gcd-g30 and median5-g30, with the share of its processor time
           that is the solver's own. With --baseline, that Python's lexprob takes turns with this
           one, and the verdicts must be the same.
executors  The same call on the default threads, on a process pool and on a Dask cluster.
proofs     `filter --proof` and `verify` on 3,000 mutants, and the proofs of unsatisfiable formulas.
"""

import gzip
import hashlib
import json
import logging
import multiprocessing
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from unittest import mock

import numpy as np
from formulas import import_solver, random_formulas
from harness import load_population, mutants, print_table, run_tasks

import lexprob
from lexprob.reductions import sat_to_epsilon_lexicase

RULE = {"maximize": False, "epsilon": "mad"}
FLAGS = ["--minimize", "--epsilon", "mad"]
FORMULAS = (50, 100, 150, 200)
# At this many clauses per variable about half of the random formulas are satisfiable.
THRESHOLD = 4.26


def timed(function, *arguments, **options):
    start = time.perf_counter()
    result = function(*arguments, **options)
    return time.perf_counter() - start, result


def decide_once(parents, rows, seed):
    """Print the seconds, a digest of the verdicts, and the solver's share of the processor time."""
    errors, solving = mutants(load_population(parents), rows, seed), []
    from lexprob._solvers.sat import Session

    def ask(session, method, *arguments, ask=Session._ask):
        # A solver in a process of its own is timed by the clock, and so is added to the total.
        clock = time.perf_counter if session._worker else time.thread_time
        start, answer = clock(), ask(session, method, *arguments)
        solving.append((clock() - start, method == "solve", bool(session._worker)))
        return answer

    start = time.process_time()
    with mock.patch.object(Session, "_ask", ask):
        seconds, verdicts = timed(lexprob.selectable, errors, **RULE)
    total = time.process_time() - start + sum(spent for spent, _, is_apart in solving if is_apart)
    share = sum(spent for spent, is_solving, _ in solving if is_solving) / total
    print(json.dumps([seconds, hashlib.sha256(verdicts).hexdigest(), int(verdicts.sum()), share]))


def in_fresh_process(python, *case):
    command = [python, "-c", f"import hard_rows; hard_rows.decide_once{case}"]
    return json.loads(subprocess.check_output(command, cwd=Path(__file__).parent))


def mutants_table(args):
    seeds = range(args.seed, args.seed + args.seeds)
    cases = [(parents, 10_000, seed) for parents in ("gcd-g30", "median5-g30") for seed in seeds]
    table, ratios = [], []
    for parents, rows, seed in [*cases, ("gcd-g30", 100_000, args.seed)]:
        seconds, digest, count, share = in_fresh_process(sys.executable, parents, rows, seed)
        line = [parents, f"{rows:,}", seed, f"{count:,}", f"{seconds:.3g} s", f"{share:.1%}"]
        if args.baseline:
            before, their_digest, *_ = in_fresh_process(args.baseline, parents, rows, seed)
            if their_digest != digest:
                raise SystemExit(
                    f"the verdicts differ on {rows:,} mutants of {parents}, seed {seed}"
                )
            ratios.append(before / seconds)
            line += [f"{before:.3g} s", f"{ratios[-1]:.1f}x"]
        print(*line, file=sys.stderr, flush=True)
        table.append(line)
    header = ["Mutants of", "Rows", "Seed", "Selectable", "Time", "Solver's share"]
    print_table(header + ["Baseline", "Faster"] * bool(args.baseline), table)
    if ratios:
        print(f"Geometric mean {np.exp(np.log(ratios).mean()):.1f}x, worst {min(ratios):.1f}x")


def executors_table(args):
    from distributed import Client, LocalCluster

    errors = mutants(load_population("median5-g30"), 10_000, args.seed)
    loopback = {"host": "127.0.0.1", "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"}}
    with (
        ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool,
        LocalCluster(2, threads_per_worker=1, silence_logs=logging.ERROR, **loopback) as cluster,
        Client(cluster) as client,
    ):
        table = []
        for name, executor in {"threads": None, "process pool": pool, "Dask": client}.items():
            runs = [timed(lexprob.selectable, errors, executor=executor, **RULE) for _ in range(4)]
            first, *later = (seconds for seconds, _ in runs)
            table.append([name, runs[0][1].sum(), f"{first:.3g} s", f"{np.median(later):.3g} s"])
    print_table(["Executor", "Selectable", "First call", "Later calls"], table)


def run_command(*arguments):
    command = [sys.executable, "-m", "lexprob", *map(str, arguments)]
    return timed(subprocess.run, command, check=True, capture_output=True)[0]


def proofs_table(args):
    errors = mutants(load_population("gcd-g30"), 3000, args.seed)
    with tempfile.TemporaryDirectory() as folder:
        scores, proofs = Path(folder, "errors.npy"), Path(folder, "proofs.jsonl")
        np.save(scores, errors)
        times = [
            run_command("filter", scores, *FLAGS),
            run_command("filter", scores, *FLAGS, "--proof", proofs),
            run_command("verify", scores, proofs),
        ]
        text = proofs.read_bytes()
    print("filter {:.3g} s, with --proof {:.3g} s, verify {:.3g} s".format(*times))
    print(f"{len(text) / 1e6:.2f} MB of proofs, {len(gzip.compress(text)) / 1e6:.2f} MB compressed")

    by_kind = {}
    for line in text.splitlines():
        argument = json.loads(line)["argument"]
        kind = "closure with reaches" if argument.get("reaches") else argument["kind"]
        by_kind.setdefault(kind, []).append(line)
    table = []
    for kind, lines in by_kind.items():
        lines.sort(key=len)
        figures = [check_afresh(errors, line) for line in (lines[len(lines) // 2], lines[-1])]
        table.append([kind, len(lines), *figures[0], *figures[1]])
    print_table(["Kind", "Proofs", "Median size", "Verifying it", "Largest", "Verifying it"], table)
    formulas_table(args)


def check_afresh(scores, line):
    """Return a proof's size, and the time to verify it with the ranking of the scores."""
    lexprob.verify([[0]], {"format_version": 1})
    seconds, holds = timed(lexprob.verify, scores, json.loads(line))
    if not holds:
        raise SystemExit(f"a proof does not hold: {line[:200]}")
    return f"{len(line) / 1e3:,.1f} kB", f"{seconds:.2g} s"


def formulas_table(args):
    import_solver("sat")
    table = []
    for variables in FORMULAS:
        clauses = next(random_formulas(variables, False, args.seed, THRESHOLD))
        scores = sat_to_epsilon_lexicase(clauses, compact=True).scores
        deciding, _ = timed(lexprob.decide, scores, 0, epsilon=1)
        proving, decision = timed(lexprob.decide, scores, 0, epsilon=1, proof=True)
        counts = [f"{len(decision.proof['argument'][x]):,}" for x in ("clauses", "refutation")]
        line = json.dumps(decision.proof, separators=(",", ":"))
        times = [f"{deciding:.2g} s", f"{proving:.2g} s"]
        table.append([variables, *times, *counts, *check_afresh(scores, line)])
    header = ["Variables", "Deciding", "With a proof", "Clauses", "Steps", "Size", "Verifying"]
    print_table(header, table)


if __name__ == "__main__":
    run_tasks(
        __doc__,
        {"mutants": mutants_table, "executors": executors_table, "proofs": proofs_table},
        baseline={"metavar": "PYTHON", "help": "one that has another lexprob"},
        seed={"type": int, "default": 1, "help": "the first"},
        seeds={"type": int, "default": 5},
    )

"""Exact probabilities beside those of a peer: how long each takes, and whether they agree.

python benchmarks/peers.py [--selection-analyze PATH] [--limit SECONDS] [--seed N] [FILE ...]

The peer is ec-ecology-toolbox, or else the SelectionAnalyze program at PATH, which
docs/benchmarks.md describes. Each FILE adds a population of errors.

Every call is the first of a fresh process, and neither side pays for starting or for reading its
input. SelectionAnalyze is timed from outside, less a run that only reads the same file.
"""

import argparse
import shutil
import statistics
import subprocess
import tempfile
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from harness import Measurement, load_population, measure, print_table

import lexprob

# The shapes and levels of random scores, and the slices of evolved errors. The toolbox finishes
# only the smallest of its own.
FOR_TOOLBOX = (
    [(20, 12, 2), (40, 20, 2), (200, 28, 2), (1000, 100, 10)],
    [
        ("parity5-g5", 20, 32),
        ("gcd-g30", 1000, 14),
        ("median5-g5", 120, 100),
        ("gcd-g30", 1000, 28),
        ("mux6-g3", 40, 64),
        ("parity5-g30", 500, 32),
    ],
)
FOR_SELECTION_ANALYZE = (
    [(200, 28, 2), (1000, 100, 10)],
    [
        ("parity5-g5", 200, 32),
        ("parity6-g30", 1000, 20),
        ("mux6-g3", 40, 64),
        ("median5-g5", 120, 100),
        ("gcd-g30", 1000, 28),
    ],
)


def populations(random, evolved, seed, files):
    """Yield a name and scores, of which higher is better."""
    rng = np.random.default_rng(seed)
    for rows, criteria, levels in random:
        yield f"random 0-{levels - 1}", rng.integers(0, levels, (rows, criteria))
    for name, rows, criteria in evolved:
        yield name, -load_population(name)[:rows, :criteria]
    for path in files:
        yield path.name, -lexprob.read_scores(path).scores


def label(name, scores):
    return f"{name}, {len(scores)} x {scores.shape[1]}"


def median_run(run):
    """Return the median of three measurements, unless the first fails or takes seconds."""
    runs = [run()]
    while len(runs) < 3 and runs[0].ok and runs[0].seconds < 2:
        runs.append(run())
    return sorted(runs, key=lambda each: each.seconds if each.ok else np.inf)[len(runs) // 2]


def settle(*arguments):
    """Wait for the threads of NumPy's BLAS, which spin on the other cores just after the import."""
    time.sleep(0.2)
    return arguments


def with_lexprob(scores, threads, ties):
    return lexprob.probabilities(scores, ties=ties, threads=threads)


def on_one_and_two_threads(scores, ties, limit):
    return [
        median_run(partial(measure, with_lexprob, scores, threads, ties, setup=settle, limit=limit))
        for threads in (1, 2)
    ]


def agreement(ours, peer, tolerance):
    found = [run.result for run in ours if run.ok]
    if not (found and peer.ok):
        return ""
    return "yes" if np.allclose(found, peer.result, tolerance, 0) else "NO"


def prepare_toolbox(scores):
    from ec_ecology_toolbox import LexicaseFitness

    return LexicaseFitness, scores.astype(float).tolist()


def with_toolbox(function, rows):
    return function(rows)


def beside_toolbox(cases, limit):
    """Print a table, and return its rows. Ties are split among distinct rows, as the peer does."""
    rows, gains = [], []
    for name, scores in cases:
        one, two = ours = on_one_and_two_threads(scores, "distinct", limit)
        peer = measure(with_toolbox, scores, setup=prepare_toolbox, limit=limit)
        if one.ok and two.ok and one.seconds > 0.01:
            gains.append(one.seconds / two.seconds)
        figures = [one.time_text, two.time_text, two.memory_text, peer.time_text]
        figures.append(peer.memory_text if peer.ok else "")
        rows.append([label(name, scores), *figures, agreement(ours, peer, 1e-9)])
    print_table(
        ["Population", "1 thread", "2 threads", "Memory", "Toolbox", "Memory", "Agree"], rows
    )
    if gains:
        print(f"\nOver 10 ms, the second thread gains {statistics.geometric_mean(gains):.2f}x.")
    return rows


def run_program(command, limit):
    """Measure a whole process. The result is the numbers that it prints, up to a line's end."""
    start = time.perf_counter()
    try:
        done = subprocess.run(command, capture_output=True, text=True, timeout=limit, check=True)
    except subprocess.TimeoutExpired:
        return Measurement("time-out")
    except subprocess.CalledProcessError as error:
        return Measurement("failed", error=str(error))
    seconds = time.perf_counter() - start
    return Measurement("ok", np.array(done.stdout.splitlines()[0].split(","), float), seconds)


def with_selection_analyze(program, scores, limit):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "scores.csv"
        np.savetxt(path, scores, "%.17g", ",")
        # The program reads --fit_id even where it is not given, and has no use for it here.
        command = [program, path, "--no_headings", "--fit_id", "0"]
        whole = median_run(partial(run_program, command, limit))
        # With no trials of its sampling mode, it reads the file and ends.
        idle = median_run(partial(run_program, [*command, "--sample", "1", "1", "0"], limit))
    if not (whole.ok and idle.ok):
        return idle if whole.ok else whole
    return replace(whole, seconds=max(whole.seconds - idle.seconds, 1e-6))


def beside_selection_analyze(program, cases, limit):
    """Print a table, and return its rows. The peer has one thread, and prints six digits."""
    rows, ratios = [], []
    for name, scores in cases:
        ours = on_one_and_two_threads(scores, "individual", limit)
        peer = with_selection_analyze(program, scores, limit)
        figures = [run.time_text for run in (peer, *ours)] + ["", ""]
        if all(run.ok for run in (peer, *ours)):
            ratios.append([peer.seconds / run.seconds for run in ours])
            figures[-2:] = [f"{ratio:.0f}x" for ratio in ratios[-1]]
        rows.append([label(name, scores), *figures, agreement(ours, peer, 1e-5)])
    header = ["SelectionAnalyze", "1 thread", "2 threads", "Ratio on 1", "Ratio on 2"]
    print_table(["Population", *header, "Agree"], rows)
    if ratios:
        one, two = map(statistics.geometric_mean, zip(*ratios, strict=True))
        print(
            f"\nIn geometric mean over the {len(ratios)} of {len(rows)} that both finish, lexprob "
            f"is {one:.0f}x as fast on one thread, and {two:.0f}x on two."
        )
    return rows


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE")
    parser.add_argument("--selection-analyze", metavar="PATH", help="its Lexicase program")
    parser.add_argument("--limit", type=float, default=20, help="seconds for each call")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    if args.selection_analyze is None:
        rows = beside_toolbox(populations(*FOR_TOOLBOX, args.seed, args.files), args.limit)
    elif program := shutil.which(args.selection_analyze, path="."):
        cases = populations(*FOR_SELECTION_ANALYZE, args.seed, args.files)
        rows = beside_selection_analyze(Path(program).resolve(), cases, args.limit)
    else:
        parser.error(f"there is no program at {args.selection_analyze}")
    return any(row[-1] == "NO" for row in rows)


if __name__ == "__main__":
    raise SystemExit(main())

"""The summaries of an experiment: their time, their intervals, and a whole study.

python benchmarks/experiments.py [speed] [bias] [hyperselection] [coverage] [study]
                                 [--populations N]

The baseline is `estimate`, with its default 5 s. The status is 1 if `summarize` takes over a
twentieth of that, or if the intervals cover under 93%.
"""

import gzip
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from harness import load_slice, measure, mutants, print_table, run_tasks, title

import lexprob

RUNS, LEAST_SPEED_UP, LEAST_COVERAGE = 200, 20, 0.93
POPULATIONS = {
    "median5-g5": {},
    "median5-g30": {},
    "gcd-g5": {},
    "gcd-g30": {},
    "regress300-g20": {"epsilon": "mad"},
}
# A question, a rule, a population, and a slice of it that can be counted.
COUNTABLE = [
    (lexprob.estimate, {}, "median5-g5", 1000, 100),
    (lexprob.estimate, {}, "gcd-g30", 1000, 40),
    (lexprob.estimate, {"epsilon": "mad"}, "regress20-g5", 200, 20),
    (lexprob.survival, {}, "gcd-g30", 1000, 40),
]
TREATMENTS, GENERATIONS = ("median5-g30", "gcd-g30"), 50
missed = []


def timed(function, *args, **kwargs):
    start = time.perf_counter()
    return function(*args, **kwargs), time.perf_counter() - start


def speed(_):
    lexprob.summarize([[[1]]])
    rows = []
    for name, rule in POPULATIONS.items():
        errors, given = load_slice(name), {"maximize": False, **rule}
        full, slow = timed(lexprob.estimate, errors, **given)
        runs = [timed(lexprob.summarize, [errors], **given) for _ in range(20)]
        assert all(frame.precision_reached.all() for frame, _ in runs)
        figures = np.array([frame.effective_parents[0] for frame, _ in runs])
        seconds = np.median([seconds for _, seconds in runs])
        truth = full.summary()["effective_parents"]
        times = f"{slow:.2f} s", f"{1000 * seconds:.0f} ms", f"{slow / seconds:.0f}x"
        spread = f"{figures.min():.1f} to {figures.max():.1f}"
        rows.append([title(name, rule), *times, f"{truth:.1f}", spread])
        missed.append(5 / seconds < LEAST_SPEED_UP)
    header = [
        "1000 x 100",
        "estimate",
        "summarize",
        "Faster",
        "Effective parents",
        "In 20 summaries",
    ]
    print_table(header, rows)


def bias(_):
    """Set the summary of `estimate` beside the same figure from squaring its values."""
    errors, rows = load_slice("median5-g30"), []
    truth = lexprob.estimate(errors, maximize=False, time_limit=20).summary()["effective_parents"]
    for work in ({"samples": 3}, {"samples": 30}, {"time_limit": 1}):
        runs = [lexprob.estimate(errors, maximize=False, seed=s, **work) for s in range(20)]
        corrected = [run.summary()["effective_parents"] for run in runs]
        squared = [1 / np.square(run.value).sum() for run in runs]
        cells = (f"{np.mean(x):.0f} ({min(x):.0f} to {max(x):.0f})" for x in (corrected, squared))
        rows.append([title("median5-g30", work), f"{truth:.0f}", *cells])
    print_table(["20 runs", "In 20 s", "The summary", "Squaring the values"], rows)


def hyperselection(_):
    """Survival under down-sampling needs many generations, since they differ much."""
    rows = []
    for name, rule in POPULATIONS.items():
        given = {"question": lexprob.survival, "maximize": False, "downsample": 0.1, **rule}
        cells = []
        for precision in (0.1, 0.02):
            frame, seconds = timed(
                lexprob.summarize, [load_slice(name)], precision=precision, **given
            )
            cells.append(
                f"{seconds:.2f} s" + ("" if frame.precision_reached[0] else ", not reached")
            )
        rows.append([title(name, rule), *cells])
    print_table(["1000 x 100", "precision=0.1", "precision=0.02"], rows)


def coverage(_):
    keys = ("effective_parents", "largest_probability", "entropy")
    keys += ("specialists", "expected_survivors")
    rows = []
    for ask, rule, name, individuals, criteria in COUNTABLE:
        errors, given = load_slice(name)[:individuals, :criteria], {"maximize": False, **rule}
        truth = ask(errors, time_limit=None, **given).summary()
        options = {"question": ask, "try_exact": False, "seed": np.random.default_rng(0)}
        frame = lexprob.summarize([errors] * RUNS, **options, **given)
        cells = dict.fromkeys(keys, "")
        for key in truth.keys() & keys:
            share = frame[f"{key}_low"].le(truth[key]) & frame[f"{key}_high"].ge(truth[key])
            cells[key] = f"{share.mean():.1%}, {frame[key].mean() / truth[key] - 1:+.1%}"
            missed.append(share.mean() < LEAST_COVERAGE)
        where = title(f"{name}, {individuals} x {criteria}", rule)
        rows.append([ask.__name__, where, *cells.values()])
    print_table(["Question", "Population", *keys], rows)


def write_study(folder, populations):
    """Write two treatments, with a file for each run, whose generations are mutants."""
    header = ",".join(["generation", *(f"case{c}" for c in range(100))])
    for number, name in enumerate(TREATMENTS):
        errors, log = load_slice(name), Path(folder, name, "seed-0.csv.gz")
        log.parent.mkdir()
        with gzip.open(log, "wt", compresslevel=1) as file:
            print(header, file=file)
            for generation in range(GENERATIONS):
                rows = mutants(errors, 1000, [number, generation])
                np.savetxt(file, np.insert(rows, 0, generation, axis=1), "%d", ",")
        # Reading a run again takes as long as reading another.
        for run in range(1, populations // GENERATIONS // len(TREATMENTS)):
            log.with_name(f"seed-{run}.csv.gz").hardlink_to(log)


def summarize_study(folder):
    frame = lexprob.summarize(f"{folder}/{{treatment}}/seed-{{replicate}}.csv.gz", maximize=False)
    assert frame.error.isna().all()
    assert frame.precision_reached.all()
    return len(frame)


def study(args):
    rows = []
    for populations in (args.populations // 10, args.populations):
        with tempfile.TemporaryDirectory() as folder:
            write_study(folder, populations)
            found = measure(summarize_study, folder, limit=5 * populations)
        each = f"{1000 * found.seconds / found.result:.0f} ms"
        rows.append([f"{found.result:,}", found.time_text, each, found.memory_text])
    print_table(["Populations", "Time", "Each", "Memory"], rows)


if __name__ == "__main__":
    size = {"type": int, "default": 3000, "help": "of the study"}
    tasks = {task.__name__: task for task in (speed, bias, hyperselection, coverage, study)}
    run_tasks(__doc__, tasks, populations=size)
    sys.exit(any(missed))

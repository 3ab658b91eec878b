"""`select` and `Selector` beside the textbook loop in C++, and under the schemes.

python benchmarks/selecting.py [loop] [schemes]

Each time is the least of several runs on one thread, set-up included. This needs a C++ compiler.
"""

import ctypes
import os
import statistics
import subprocess
import tempfile
import timeit
from functools import partial
from pathlib import Path

import numpy as np
from harness import load_population, print_table, run_tasks

import lexprob

POPULATIONS = ("median5-g30", "gcd-g30", "regress300-g20")
# In the order of the loop's kinds of epsilon.
RULES = {
    "plain": {},
    "MAD": {"epsilon": "mad"},
    "dynamic MAD": {"epsilon": "mad", "epsilon_mode": "dynamic"},
}
ONCE = {"redraw": "generation"}
SCHEMES = {
    "Random tenth": {"downsample": 0.1, **ONCE},
    "Informed tenth": {"downsample": 0.1, "downsample_by": "informed"},
    "Ten cohorts": {"cohorts": 10},
    "Batches of 10": {"batch_size": 10, **ONCE},
    "Batches of 2": {"batch_size": 2, **ONCE},
    "Batches of 10, for each parent": {"batch_size": 10},
}
RUNS = 15


def compiled_loop():
    """Return a function from errors, a kind of epsilon and a count to parents."""
    source = Path(__file__).with_name("textbook_loop.cpp")
    with tempfile.TemporaryDirectory() as folder:
        library = Path(folder) / "loop.so"
        flags = ["-O3", "-std=c++17", "-shared", "-fPIC", "-o", library]
        subprocess.run([os.environ.get("CXX", "c++"), source, *flags], check=True)
        draw_parents = ctypes.CDLL(str(library)).draw_parents

    def loop(errors, epsilon, count):
        parents = np.empty(count, np.int64)
        draw_parents(errors.ctypes, *errors.shape, epsilon, count, parents.ctypes)
        return parents

    return loop


def seconds_of(*calls, repeats=1):
    """Return the time of each call. They take turns, so that all meet the same machine."""
    runs = [[timeit.timeit(call, number=repeats) for call in calls] for _ in range(RUNS)]
    return np.min(runs, axis=0) / repeats


def race_the_loop(_):
    loop, rows, speed_ups = compiled_loop(), [], []
    for name in POPULATIONS:
        errors = load_population(name)
        for epsilon, (label, rule) in enumerate(RULES.items()):
            options = {"maximize": False, "threads": 1, **rule}
            theirs, ours = (
                partial(loop, errors, epsilon),
                partial(lexprob.select, errors, **options),
            )
            selector = lexprob.Selector(errors, **options)
            many = seconds_of(partial(theirs, 1000), partial(ours, 1000))
            two = seconds_of(*(partial(f, 2) for f in (theirs, ours, selector.select)), repeats=20)
            speed_ups.append(many[0] / many[1])
            rows.append(
                [
                    name,
                    label,
                    *(f"{1e3 * each:.2f} ms" for each in many),
                    f"{speed_ups[-1]:.1f}x",
                    *(f"{1e6 * each:,.0f} µs" for each in two),
                ]
            )
    headings = ["1000: loop", "`select`", "Speed-up", "2: loop", "`select`", "`Selector`"]
    print_table(["Population", "Rule", *headings], rows)
    print(f"\nSpeed-up in geometric mean: {statistics.geometric_mean(speed_ups):.1f}x\n")


def time_the_schemes(_):
    rows = []
    for name in POPULATIONS:
        errors = load_population(name)[:, :100].copy()
        select = partial(lexprob.select, errors, 1000, maximize=False, threads=1)
        plain, *others = seconds_of(select, *(partial(select, **own) for own in SCHEMES.values()))
        rows.append([name, f"{1e3 * plain:.2f} ms", *(f"{each / plain:.1f}x" for each in others)])
    print_table(["1000 x 100", "Plain", *SCHEMES], rows)


if __name__ == "__main__":
    run_tasks(__doc__, {"loop": race_the_loop, "schemes": time_the_schemes})

"""Case depth and influence on evolved populations of 1000 x 100, in the default 5 s.

python benchmarks/criteria.py [depth] [influence] [counting] [coverage] [--reference SECONDS]

An error is the distance from a longer run with another seed, so it includes that run's own. The
baseline of the depth runs selections in NumPy. That of the influence estimates the population with
and without each criterion. Both get the same 5 s. The status is 1 if a figure misses its mark.
"""

import sys
import time

import numpy as np
from harness import load_slice, print_table, run_tasks, title

import lexprob

SECONDS, RUNS = 5, 30
MOST_DEPTH_ERROR, MOST_INFLUENCE_ERROR, LEAST_COVERAGE = 0.005, 0.05, 0.93
POPULATIONS = {
    "median5-g5": {},
    "median5-g30": {},
    "gcd-g5": {},
    "gcd-g30": {},
    "regress300-g20": {"epsilon": "mad"},
}
# A rule, a population, and a slice of it that can be counted.
COUNTABLE = [
    ({}, "median5-g30", 300, 24),
    ({}, "gcd-g30", 1000, 24),
    ({"downsample": 0.25}, "median5-g30", 300, 20),
    ({"epsilon": "mad"}, "regress20-g5", 200, 16),
    ({"epsilon": "mad", "epsilon_mode": "dynamic"}, "regress20-g5", 200, 14),
    ({"batch_size": 2}, "gcd-g30", 200, 8),
]
missed = []


def reach(value, low, high):
    return np.max(np.maximum(high - value, value - low) / value)


def depth_by_numpy(errors, epsilon=None):
    """Return the mean depth of as many selections as fit."""
    rng, depths = np.random.default_rng(0), []
    slack = np.median(abs(errors - np.median(errors, axis=0)), axis=0) * bool(epsilon)
    columns, end = errors.T.copy(), time.monotonic() + SECONDS
    while time.monotonic() < end:
        pool, used = np.arange(len(errors)), 0
        for criterion in rng.permutation(len(columns)):
            own = columns[criterion, pool]
            pool, used = pool[own <= own.min() + slack[criterion]], used + 1
            if len(pool) == 1:
                break
        depths.append(used)
    return np.mean(depths)


def depth(args):
    rows = []
    for name, rule in POPULATIONS.items():
        errors, given = load_slice(name), {"maximize": False, **rule}
        found = lexprob.case_depth(errors, seed=1, **given).summary()
        longer = lexprob.case_depth(errors, seed=2, time_limit=args.reference, **given).summary()
        figure = [found[f"mean_depth{end}"] for end in ("", "_low", "_high")]
        error, base = (
            abs(each / longer["mean_depth"] - 1)
            for each in (figure[0], depth_by_numpy(errors, **rule))
        )
        shares = (f"{share:.2%}" for share in (error, reach(*figure), base))
        rows.append([title(name, rule), f"{figure[0]:.2f}", *shares])
        missed.append(max(error, reach(*figure)) > MOST_DEPTH_ERROR)
    print_table(["1000 x 100", "Mean depth", "Error", "Interval", "Baseline's error"], rows)


def influence_by_estimates(errors, criteria, given):
    """Return the influence of some `criteria`, each in its share of the time for all."""

    def chances(scores):
        return lexprob.estimate(scores, time_limit=SECONDS / (errors.shape[1] + 1), **given).value

    before = chances(errors)
    return np.array([abs(before - chances(np.delete(errors, c, 1))).sum() / 2 for c in criteria])


def influence(args):
    rows = []
    for name, rule in POPULATIONS.items():
        errors, given = load_slice(name), {"maximize": False, **rule}
        found = lexprob.influence(errors, seed=1, **given)
        longer = lexprob.influence(errors, seed=2, time_limit=args.reference, **given).value
        top = np.argsort(-longer)[:10]
        error, base = (
            np.max(abs(each / longer[top] - 1))
            for each in (found.value[top], influence_by_estimates(errors, top, given))
        )
        widest = reach(found.value[top], found.low[top], found.high[top])
        shares = (f"{share:.1%}" for share in (error, widest, base))
        rows.append([title(name, rule), f"{longer.max():.4f}", *shares])
        missed.append(max(error, widest) > MOST_INFLUENCE_ERROR)
    header = ["1000 x 100", "Largest", "Worst error", "Widest interval", "Baseline's worst error"]
    print_table(header, rows)


def counting(_):
    rows = []
    for rule, name, individuals, criteria in COUNTABLE:
        errors, given = load_slice(name)[:individuals, :criteria], {"maximize": False, **rule}
        times = []
        for ask in (lexprob.estimate, lexprob.case_depth, lexprob.influence):
            start = time.perf_counter()
            ask(errors, time_limit=None, **given)
            times.append(f"{1000 * (time.perf_counter() - start):,.0f} ms")
        rows.append([title(f"{name}, {individuals} x {criteria}", rule), *times])
    print_table(["Population", "Probabilities", "Depths", "Influences"], rows)


def covered(ask, errors, given):
    """Return the share of the intervals that hold: of values above zero, and of the summary."""
    truth = ask(errors, time_limit=None, **given)
    figures = truth.summary()
    keys = [key for key in figures if f"{key}_low" in figures]
    of_values, of_figures = [], []
    for seed in range(RUNS):
        run = ask(errors, time_limit=0.2, seed=seed, try_exact=False, **given)
        holds = (run.low <= truth.value + 1e-12) & (truth.value - 1e-12 <= run.high)
        of_values += holds[truth.value > 0].tolist()
        own = run.summary()
        of_figures += [own[f"{key}_low"] <= figures[key] <= own[f"{key}_high"] for key in keys]
    return np.mean(of_values), np.mean(of_figures)


def coverage(_):
    rows = []
    for rule, name, individuals, criteria in COUNTABLE:
        errors, given = load_slice(name)[:individuals, :criteria], {"maximize": False, **rule}
        shares = [*covered(lexprob.case_depth, errors, given)]
        shares += covered(lexprob.influence, errors, given)
        where = title(f"{name}, {individuals} x {criteria}", rule)
        rows.append([where, *(f"{share:.1%}" for share in shares)])
        missed.append(min(shares) < LEAST_COVERAGE)
    print_table(["Population", "Depths", "Their summary", "Influences", "Their summary"], rows)


if __name__ == "__main__":
    reference = {"type": float, "default": 20, "help": "seconds of the longer run"}
    tasks = {task.__name__: task for task in (depth, influence, counting, coverage)}
    run_tasks(__doc__, tasks, reference=reference)
    sys.exit(any(missed))

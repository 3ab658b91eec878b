"""MADCAP and dynamic epsilon, each beside a baseline in the same run.

python benchmarks/epsilons.py [counts] [estimates] [--limit SECONDS] [--runs N]

Counts are set against the recursion, and their answers are compared. Where that misses the limit,
the ratio is a lower bound. Estimates under dynamic epsilon are set against those under semi-dynamic
epsilon in the same time. An error is an individual's standard deviation over independent runs,
divided by its mean.
"""

import argparse

import numpy as np
from harness import load_population, measure, print_table, relative_errors

import lexprob

MADCAP = {"epsilon": "mad", "epsilon_chance": 0.5}
RULES = {
    "MADCAP": MADCAP,
    "static MADCAP": {**MADCAP, "epsilon_mode": "static"},
    "MADCAP, weights 1, 2, 3": {**MADCAP, "weights": 1 + np.arange(20) % 3},
    "MADCAP, depth 10": {**MADCAP, "depth": 10},
    "dynamic": {"epsilon": "mad", "epsilon_mode": "dynamic"},
}
# A rule, a population and how many of its criteria.
COUNTS = [
    ("MADCAP", "regress20-g5", 14),
    ("MADCAP", "regress20-g5", 20),
    ("MADCAP", "regress20-g20", 20),
    ("MADCAP", "regress100-g20", 20),
    ("MADCAP", "gcd-g5", 16),
    ("MADCAP", "gcd-g30", 20),
    ("static MADCAP", "regress20-g5", 20),
    ("MADCAP, weights 1, 2, 3", "regress20-g5", 20),
    ("MADCAP, depth 10", "regress20-g5", 20),
    ("dynamic", "regress20-g5", 20),
    ("dynamic", "gcd-g30", 20),
    ("dynamic", "traits-g200", 100),
]


def count(errors, rule, method):
    return lexprob.probabilities(errors, maximize=False, method=method, **RULES[rule])


def counts(limit):
    rows = []
    for rule, name, criteria in COUNTS:
        errors = load_population(name)[:, :criteria]
        ours, base = (measure(count, errors, rule, m, limit=limit) for m in ("auto", "recursion"))
        ratio = "-"
        if ours.ok and base.ok:
            np.testing.assert_allclose(ours.result, base.result, rtol=1e-9)
            ratio = f"{base.seconds / ours.seconds:.1f}x"
        elif ours.ok and base.status == "time-out":
            ratio = f"over {limit / ours.seconds:.1f}x"
        rows.append([rule, name, criteria, ours.time_text, ours.memory_text, base.time_text, ratio])
    print_table(["Rule", "Population", "Criteria", "Time", "Memory", "Recursion", "Ratio"], rows)


def estimate(errors, mode, seed):
    rule = {"maximize": False, "epsilon": "mad", "epsilon_mode": mode}
    return lexprob.estimate(errors, try_exact=False, seed=seed, **rule).value


def median_error(values):
    return np.median(relative_errors(values[:, values.any(axis=0)]))


def estimates(runs):
    rows = []
    for name in ("regress300-g20", "regress100-g20"):
        errors = load_population(name)
        # The two take turns, so that a change in the machine's speed meets both.
        modes = ("semi-dynamic", "dynamic")
        values = [[estimate(errors, mode, seed) for mode in modes] for seed in range(runs)]
        base, ours = map(median_error, np.swapaxes(values, 0, 1))
        rows.append([name, f"{base:.2%}", f"{ours:.2%}", f"{ours / base:.2f}x"])
    print_table(["Population", "Median error, semi-dynamic", "Dynamic", "Ratio"], rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["counts", "estimates"])
    parser.add_argument("--limit", type=float, default=10, help="seconds for each count")
    parser.add_argument("--runs", type=int, default=4, help="of each estimate, at least two")
    args = parser.parse_args()
    if "counts" in args.parts:
        counts(args.limit)
    if "estimates" in args.parts:
        estimates(args.runs)


if __name__ == "__main__":
    main()

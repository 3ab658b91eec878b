"""Survival and interactions in the default 5 s, each beside the plain way to the same answer.

python benchmarks/questions.py [survival] [interactions] [coverage] [--reference SECONDS]

An error is the distance from a longer run with another seed, so it includes that run's own. The
baseline of survival simulates whole generations with `select`. That of interactions estimates the
population with and without each of only the ten likeliest. Both get the same 5 s.
"""

import argparse
import time

import numpy as np
from harness import load_slice, measure, print_table, title

import lexprob

SECONDS, RUNS = 5, 30
POPULATIONS = {
    "median5-g5": {},
    "median5-g30": {},
    "gcd-g30": {},
    "regress300-g20": {"epsilon": "mad"},
}
SCHEMES = {"plain": {}, "down-sampled": {"downsample": 0.1}, "ten cohorts": {"cohorts": 10}}
INFORMED = {"downsample": 0.1, "downsample_by": "informed"}
# A question, its keywords, a population, and a slice of it that can be counted.
COUNTABLE = [
    (lexprob.survival, {}, "gcd-g30", 1000, 28),
    (lexprob.survival, {"downsample": 0.1}, "gcd-g30", 1000, 30),
    (lexprob.survival, {"downsample": 0.25, "epsilon": "mad"}, "regress20-g5", 200, 20),
    (lexprob.survival, {"cohorts": 3}, "median5-g30", 15, 6),
    (lexprob.survival, INFORMED, "median5-g30", 1000, 100),
    (lexprob.survival, {"batch_size": 3, "redraw": "generation"}, "gcd-g30", 1000, 9),
    (lexprob.estimate, INFORMED, "median5-g30", 1000, 100),
    (lexprob.estimate, {"batch_size": 3, "epsilon": "mad"}, "regress20-g5", 200, 10),
    (lexprob.interactions, {}, "median5-g30", 200, 20),
    (lexprob.interactions, {"depth": 5}, "gcd-g30", 200, 20),
    (lexprob.interactions, {"epsilon": "mad"}, "regress20-g5", 100, 14),
]


def simulate(errors, rule, downsample=1, cohorts=1):
    """Return the share of the generations, of as many as fit, in which each was picked."""
    rng, picked, count = np.random.default_rng(0), np.zeros(len(errors)), 0
    end = time.monotonic() + SECONDS
    while time.monotonic() < end:
        rows, columns = map(rng.permutation, errors.shape)
        columns = columns[: round(downsample * len(columns))]
        for k in range(cohorts):
            own = rows[k::cohorts]
            cohort = errors[own][:, columns[k::cohorts]]
            picked[own[lexprob.select(cohort, len(own), seed=rng, maximize=False, **rule)]] += 1
        count += 1
    return picked / count


def survival(reference):
    rows = []
    for name, rule in POPULATIONS.items():
        errors = load_slice(name)
        for scheme, keywords in SCHEMES.items():
            given = {"maximize": False, **rule, **keywords}
            ours = lexprob.survival(errors, seed=1, **given).value
            truth = lexprob.survival(errors, seed=2, time_limit=reference, **given).value
            base = simulate(errors, rule, **keywords)
            figures = [
                np.quantile(abs(v - truth), q) for v, q in ((ours, 0.9), (ours, 1), (base, 0.9))
            ]
            rows.append([title(name, rule), scheme, *(f"{figure:.4f}" for figure in figures)])
    print_table(["1000 x 100", "Survival", "Nine in ten", "Worst", "Baseline's nine in ten"], rows)


def effects(errors, seconds, seed):
    return lexprob.interactions(errors, maximize=False, time_limit=seconds, seed=seed).value


def by_estimates(errors, likeliest):
    """Return the rows of `likeliest`, as differences of estimates."""

    def chances(scores):
        return lexprob.estimate(scores, maximize=False, time_limit=SECONDS / 11).value

    before = chances(errors)
    return [before - np.insert(chances(np.delete(errors, i, 0)), i, before[i]) for i in likeliest]


def interactions(reference):
    rows = []
    for name in ("median5-g5", "median5-g30", "gcd-g5", "gcd-g30"):
        errors = load_slice(name)
        ours, truth = measure(effects, errors, SECONDS, 1, limit=60), effects(errors, reference, 2)
        # Without epsilon, a row adds up to minus the individual's own chance.
        likeliest = np.argsort(truth.sum(axis=1))[:10]
        wrong = [
            abs(found - truth[likeliest]).sum(axis=1) / abs(truth[likeliest]).sum(axis=1)
            for found in (ours.result[likeliest], by_estimates(errors, likeliest))
        ]
        figures = [np.median(wrong[0]), wrong[0].max(), wrong[1].max()]
        rows.append([name, ours.time_text, ours.memory_text, *(f"{f:.1%}" for f in figures)])
    print_table(
        ["1000 x 100", "Time", "Memory", "Median row", "Worst row", "Baseline's worst"], rows
    )


def coverage(_):
    rows = []
    for ask, keywords, name, individuals, criteria in COUNTABLE:
        errors, given = load_slice(name)[:individuals, :criteria], {"maximize": False, **keywords}
        truth = ask(errors, time_limit=None, **given).value
        runs = [ask(errors, time_limit=0.5, seed=s, try_exact=False, **given) for s in range(RUNS)]
        held = np.array([(run.low <= truth + 1e-12) & (truth - 1e-12 <= run.high) for run in runs])
        largest = abs(truth) >= np.quantile(abs(truth[truth != 0]), 0.9)
        shares = (f"{held[:, some].mean():.1%}" for some in (truth != 0, largest))
        rows.append([title(ask.__name__, keywords), f"{name}, {individuals} x {criteria}", *shares])
    print_table(["Question", "Population", "Covered", "Largest tenth"], rows)


def main():
    parts = {part.__name__: part for part in (survival, interactions, coverage)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts))
    parser.add_argument("--reference", type=float, default=20, help="seconds of the longer run")
    args = parser.parse_args()
    for name in args.parts:
        parts[name](args.reference)


if __name__ == "__main__":
    main()

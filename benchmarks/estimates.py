"""How precise `estimate` is in its default 5 s, and whether its intervals are honest.

python benchmarks/estimates.py [precision] [coverage] [tails] [stopping] [large] [--runs N]

Precision is each individual's standard deviation over independent runs, divided by its mean, so it
does not rely on the intervals. Coverage is on populations whose exact answer is known, and
"tails" is the same where the draws have heavy tails. "stopping" is the coverage where a
`precision` ends the work, and "large" counts who is reached among 100,000 mutants.
"""

import argparse

import numpy as np
from harness import load_population, measure, mutants, print_table, relative_errors

import lexprob
from lexprob.reductions import poset_to_lexicase

# An individual that is selectable but was never drawn gets this, and counts as a false zero here.
UNREACHED = 5e-324
KNOWN = [
    ("parity5-g30", 500, 32, 0),
    ("median5-g5", 120, 100, 0),
    ("gcd-g30", 1000, 40, 0),
    ("regress20-g5", 200, 20, "mad"),
    ("regress100-g20", 300, 32, "mad"),
]
# The weights are the powers of a base, from the first criterion on.
STEEP = [("gcd-g30", 1000, 50, 2), ("parity6-g30", 1000, 28, 10), ("median5-g30", 400, 40, 1.5)]
# A chain of so many elements beside so many pairs.
CHAINS = [(22, 9), (14, 6), (26, 3)]
SAMPLES = (10, 30, 100, 1000)
PRECISIONS = (0.5, 0.2, 0.05)
LARGE = [
    ("none", {}, 5),
    ("none", {}, 20),
    ("dynamic MAD", {"epsilon": "mad", "epsilon_mode": "dynamic"}, 10),
]


def estimate(errors, seed, **options):
    return lexprob.estimate(errors, maximize=False, seed=seed, **options)


def rarest_first(truth):
    """Return the individuals that can be selected."""
    return np.argsort(truth)[np.count_nonzero(truth == 0) :]


def precision(runs):
    rows = []
    for name in ("parity6-g30", "median5-g30", "gcd-g5", "gcd-g30"):
        errors = load_population(name)
        possible = lexprob.selectable(errors, maximize=False)
        found = [measure(estimate, errors, seed, limit=60) for seed in range(runs)]
        values = np.array([run.result.value[possible] for run in found])
        shares = np.quantile(relative_errors(values), [0.5, 0.9, 0.99, 1])
        memory = max(found, key=lambda run: run.peak_bytes).memory_text
        zeros, rarest = (values <= UNREACHED).sum(), f"{values.mean(axis=0).min():.0e}"
        rows.append([name, possible.sum(), zeros, *(f"{x:.1%}" for x in shares), rarest, memory])
    errors = ["Median error", "Nine in ten", "99 in 100", "Worst"]
    print_table(["Population", "Selectable", "False zeros", *errors, "Rarest", "Memory"], rows)


def known():
    """Yield a label, errors, a rule, and the exact chances."""
    for name, individuals, criteria, epsilon in KNOWN:
        errors = load_population(name)[:individuals, :criteria]
        rule = {"maximize": False, "epsilon": epsilon}
        label = f"{name}, {individuals} x {criteria}{', MAD' if epsilon else ''}"
        yield label, errors, rule, lexprob.probabilities(errors, **rule)


def coverage(runs, seconds):
    rows = []
    for label, errors, rule, truth in known():
        asked = rarest_first(truth)
        found = [
            lexprob.estimate(errors, try_exact=False, time_limit=seconds, seed=seed, **rule)
            for seed in range(runs)
        ]
        value, low, high = np.array([[f.value, f.low, f.high] for f in found]).swapaxes(0, 1)[
            ..., asked
        ]
        covered = (low <= truth[asked]) & (truth[asked] <= high)
        error = np.sqrt(np.mean((value - truth[asked]) ** 2, axis=0))
        width = np.median(np.mean(high - low, axis=0) / (2 * 1.96 * error))
        rare = covered[:, : len(asked) // 10]
        rows.append(
            [
                label,
                f"{covered.mean():.1%}",
                f"{rare.mean():.1%}",
                f"{width:.2f}",
                (value <= UNREACHED).sum(),
            ]
        )
    print_table(["Population", "Covered", "Rarest tenth", "Width / ideal", "False zeros"], rows)


def heavy_tailed():
    """Yield a label, scores, a rule, the individuals to check, and their chances."""
    for name, individuals, criteria, base in STEEP:
        errors = load_population(name)[:individuals, :criteria]
        rule = {"maximize": False, "weights": [base**k for k in range(criteria)]}
        truth = lexprob.probabilities(errors, **rule)
        asked = rarest_first(truth)
        yield f"{name}, {individuals} x {criteria}, base {base}", errors, rule, asked, truth[asked]
    for length, pairs in CHAINS:
        size = length + 2 * pairs
        firsts = [*range(length - 1), *range(length, size, 2)]
        scores = poset_to_lexicase(size, [(k, k + 1) for k in firsts])
        label = f"Row 0 of a chain of {length} beside {pairs} pairs"
        yield label, scores, {}, [0], lexprob.probability(scores, 0)


def tails(runs):
    rows = []
    for label, scores, rule, asked, truth in heavy_tailed():
        rows.append([label])
        for samples in SAMPLES:
            found = [
                lexprob.estimate(scores, try_exact=False, samples=samples, seed=seed, **rule)
                for seed in range(runs if len(asked) > 1 else 20 * runs)
            ]
            low, high = np.array([[f.low[asked], f.high[asked]] for f in found]).swapaxes(0, 1)
            covered = (low <= truth) & (truth <= high)
            rare = f" ({covered[:, : len(asked) // 10].mean():.0%})" if len(asked) > 1 else ""
            rows[-1].append(f"{covered.mean():.0%}{rare}, {np.median(np.log10(high / low)):.1f}")
    print_table(["Population", *(f"{samples} samples" for samples in SAMPLES)], rows)


def stopping(runs):
    rows = []
    for label, errors, rule, truth in known():
        rows.append([label])
        asked = rarest_first(truth)
        for share in PRECISIONS:
            found = [
                lexprob.estimate(errors, try_exact=False, precision=share, seed=seed, **rule)
                for seed in range(runs)
            ]
            covered = np.array([(f.low <= truth) & (truth <= f.high) for f in found])[:, asked]
            rare, reached = covered[:, : len(asked) // 10], sum(f.precision_reached for f in found)
            rows[-1].append(f"{covered.mean():.1%} ({rare.mean():.0%}), {reached} of {runs}")
    print_table(["Population", *(f"precision={share}" for share in PRECISIONS)], rows)


def large_population(seed):
    return mutants(load_population("gcd-g30"), 100_000, 1), seed


def large(runs):
    rows = []
    for label, rule, seconds in LARGE:
        found = [
            measure(estimate, seed, setup=large_population, limit=120, time_limit=seconds, **rule)
            for seed in range(runs)
        ]
        values, highs = np.array([[run.result.value, run.result.high] for run in found]).swapaxes(
            0, 1
        )
        kinds = (values > UNREACHED, values == UNREACHED, (values == 0) & (highs > 0))
        counts = [f"{kind.sum(1).min():,} to {kind.sum(1).max():,}" for kind in kinds]
        slowest = max(found, key=lambda run: run.seconds).time_text
        memory = max(found, key=lambda run: run.peak_bytes).memory_text
        rows.append([label, f"{seconds} s", slowest, *counts, memory])
    print_table(["Epsilon", "Limit", "Took", "Reached", "Unseen", "Undecided", "Memory"], rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "parts", nargs="*", default=["precision", "coverage", "tails", "stopping", "large"]
    )
    parser.add_argument("--runs", type=int, default=10)
    parser.add_argument("--seconds", type=float, default=1, help="for each run of the coverage")
    args = parser.parse_args()
    if "precision" in args.parts:
        precision(args.runs)
    if "coverage" in args.parts:
        coverage(args.runs, args.seconds)
    if "tails" in args.parts:
        tails(args.runs)
    if "stopping" in args.parts:
        stopping(args.runs)
    if "large" in args.parts:
        large(args.runs)


if __name__ == "__main__":
    main()

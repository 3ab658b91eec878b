"""How precise `estimate` is in its default 5 s, and whether its intervals are honest.

python benchmarks/estimates.py [precision] [coverage] [tails] [--runs N]

Precision is each individual's standard deviation over independent runs, divided by its mean, so it
does not rely on the intervals. Coverage is on populations whose exact answer is known, and
"tails" is the same where the draws have heavy tails.
"""

import argparse

import numpy as np
from harness import load_population, measure, print_table
from scipy.stats import chi2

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


def estimate(errors, seed):
    return lexprob.estimate(errors, maximize=False, seed=seed)


def rarest_first(truth):
    """Return the individuals that can be selected."""
    return np.argsort(truth)[np.count_nonzero(truth == 0) :]


def precision(runs):
    rows = []
    for name in ("parity6-g30", "median5-g30", "gcd-g30"):
        errors = load_population(name)
        possible = lexprob.selectable(errors, maximize=False)
        found = [measure(estimate, errors, seed, limit=60) for seed in range(runs)]
        values = np.array([run.result.value[possible] for run in found])
        # The deviation of a few runs is most often too small, and this undoes that at the median.
        spread = values.std(axis=0, ddof=1) * np.sqrt((runs - 1) / chi2.median(runs - 1))
        median, ninth = np.quantile(spread / values.mean(axis=0), [0.5, 0.9])
        memory = max(found, key=lambda run: run.peak_bytes).memory_text
        zeros, rarest = (values <= UNREACHED).sum(), f"{values.mean(axis=0).min():.0e}"
        rows.append([name, possible.sum(), zeros, f"{median:.1%}", f"{ninth:.1%}", rarest, memory])
    header = ["Selectable", "False zeros", "Median error", "Nine in ten", "Rarest", "Memory"]
    print_table(["Population", *header], rows)


def coverage(runs, seconds):
    rows = []
    for name, individuals, criteria, epsilon in KNOWN:
        errors = load_population(name)[:individuals, :criteria]
        rule = {"maximize": False, "epsilon": epsilon}
        truth = lexprob.probabilities(errors, **rule)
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
        label = f"{name}, {individuals} x {criteria}{', MAD' if epsilon else ''}"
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


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=["precision", "coverage", "tails"])
    parser.add_argument("--runs", type=int, default=10)
    parser.add_argument("--seconds", type=float, default=1, help="for each run of the coverage")
    args = parser.parse_args()
    if "precision" in args.parts:
        precision(args.runs)
    if "coverage" in args.parts:
        coverage(args.runs, args.seconds)
    if "tails" in args.parts:
        tails(args.runs)


if __name__ == "__main__":
    main()

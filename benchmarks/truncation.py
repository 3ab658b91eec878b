"""The cost of truncation and down-sampling, over that of the full count of the same matrix.

python benchmarks/truncation.py [--repeats N] [--seed N]

Each ratio is the median of calls that take turns. The second table adds constant criteria to a
random pass/fail population of 50 x 20, and keeps half of all criteria.
"""

import argparse
import statistics
import timeit

import numpy as np
from harness import load_population, print_table

import lexprob

SHARES = (0.1, 0.25, 0.5)
EVOLVED = [
    ("parity5-g5", 200, 32, 0),
    ("parity6-g30", 1000, 20, 0),
    ("mux6-g3", 40, 64, 0),
    ("median5-g5", 120, 100, 0),
    ("gcd-g30", 1000, 28, 0),
    ("regress20-g5", 200, 20, "mad"),
    ("regress100-g20", 300, 24, "mad"),
]


def populations(rng):
    """Yield a name, errors and an epsilon."""
    yield "random 0-1", rng.integers(0, 2, (200, 28)), 0
    yield "random 0-9", rng.integers(0, 10, (1000, 100)), 0
    for name, rows, criteria, epsilon in EVOLVED:
        yield name + (", MAD" if epsilon else ""), load_population(name)[:rows, :criteria], epsilon


def seconds(errors, **options):
    return timeit.timeit(lambda: lexprob.probabilities(errors, maximize=False, **options), number=1)


def over_full(errors, repeats, share, **options):
    return statistics.median(
        seconds(errors, downsample=share, **options) / seconds(errors, **options)
        for _ in range(repeats)
    )


def by_share(rng, repeats):
    rows, ratios = [], []
    for name, errors, epsilon in populations(rng):
        own = [
            over_full(errors, repeats, share, epsilon=epsilon, fractions=fractions)
            for fractions in (False, True)
            for share in SHARES
        ]
        ratios.append(own)
        rows.append([f"{name}, {len(errors)} x {errors.shape[1]}", *(f"{x:.2f}x" for x in own)])
    means = map(statistics.geometric_mean, zip(*ratios, strict=True))
    rows.append(["Geometric mean", *(f"{x:.2f}x" for x in means)])
    shares = [f"{kind} at {share}" for kind in ("Floats", "Fractions") for share in SHARES]
    print_table(["Population", *shares], rows)


def with_constants(rng, repeats):
    rows, varied = [], rng.integers(0, 2, (50, 20))
    for constant in (0, 50, 500):
        errors = np.pad(varied, [(0, 0), (0, constant)])
        count, recursion = (
            statistics.median(
                seconds(errors, downsample=0.5, method=method) for _ in range(repeats)
            )
            for method in ("count", "recursion")
        )
        rows.append([constant, f"{count * 1e3:.3g} ms", f"{recursion / count:.0f}x"])
    print_table(["Constant criteria", "Time", "Recursion over sweep"], rows)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    rng = np.random.default_rng(args.seed)
    by_share(rng, args.repeats)
    with_constants(rng, args.repeats)


if __name__ == "__main__":
    main()

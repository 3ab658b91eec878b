"""Time and peak memory of the exact probabilities under each variant, beside plain lexicase.

python benchmarks/variants.py [--limit SECONDS]

A variant that misses the limit is tried on fewer criteria, and the most that fit are shown. Static
epsilon and weights are also set against plain lexicase on the matrix that has the same answer.
"""

import argparse
import statistics
import timeit

import numpy as np
from harness import load_population, measure, print_table

import lexprob

POPULATIONS = ["regress20-g5", "parity6-g30", "gcd-g30"]
CRITERIA = 20


def weights_for(errors):
    return 1 + np.arange(errors.shape[1]) % 3


VARIANTS = {
    "plain": lambda errors: {},
    "semi-dynamic epsilon": lambda errors: {"epsilon": "mad"},
    "static epsilon": lambda errors: {"epsilon": "mad", "epsilon_mode": "static"},
    "weights 1, 2, 3": lambda errors: {"weights": weights_for(errors)},
    "three levels of priority": lambda errors: {"priority": np.arange(errors.shape[1]) % 3},
    "Lexi²": lambda errors: {"tie_break": np.arange(len(errors)) % 7},
    "down-sampled to 1/4": lambda errors: {"downsample": 0.25},
    "truncated to half": lambda errors: {"depth": errors.shape[1] // 2},
    "dynamic epsilon": lambda errors: {"epsilon": "mad", "epsilon_mode": "dynamic"},
    "MADCAP": lambda errors: {"epsilon": "mad", "epsilon_chance": 0.5},
}


def count(errors, variant):
    return lexprob.probabilities(errors, maximize=False, **VARIANTS[variant](errors))


def describe(errors, variant, limit):
    for criteria in range(CRITERIA, 1, -1):
        run = measure(count, errors[:, :criteria], variant, limit=limit)
        if run.ok:
            fewer = f"{criteria} criteria: " if criteria < CRITERIA else ""
            return f"{fewer}{run.time_text}, {run.memory_text}"
    return run.status


def cost_ratio(errors, variant, equivalent):
    """Return the variant's time over that of plain lexicase on `equivalent`."""
    np.testing.assert_allclose(count(errors, variant), count(equivalent, "plain"), rtol=1e-9)
    return statistics.median(
        timeit.timeit(lambda: count(errors, variant), number=1)
        / timeit.timeit(lambda: count(equivalent, "plain"), number=1)
        for _ in range(31)
    )


def failures(errors):
    """Return who is more than the MAD from the best, on whole numbers so that nothing rounds."""
    whole = np.round(errors * 1e6)
    return whole > whole.min(axis=0) + np.median(abs(whole - np.median(whole, axis=0)), axis=0)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=10, help="seconds for each call")
    limit = parser.parse_args().limit
    matrices = [load_population(name)[:, :CRITERIA] for name in POPULATIONS]
    rows = [[variant, *(describe(m, variant, limit) for m in matrices)] for variant in VARIANTS]
    for variant, equivalent in {
        "static epsilon": lambda errors: failures(errors).astype(float),
        "weights 1, 2, 3": lambda errors: np.repeat(errors, weights_for(errors), axis=1),
    }.items():
        ratios = [f"{cost_ratio(m, variant, equivalent(m)):.2f}x" for m in matrices]
        rows.append([f"{variant}, over plain", *ratios])
    print_table(["Rule", *POPULATIONS], rows)


if __name__ == "__main__":
    main()

"""Populations and rules for the tests."""

from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parent.parent
PUBLIC = ROOT.parent / "shared" / "public"


def evolved(name):
    """Return the errors (lower is better) of a population in benchmarks/populations."""
    return np.loadtxt(ROOT / "benchmarks" / "populations" / f"{name}.csv.gz", delimiter=",")


def public(name):
    """Return the path of someone else's file, or skip the test where it is absent."""
    if not (PUBLIC / name).exists():
        pytest.skip(f"{name} is not part of the project, and is not beside it")
    return PUBLIC / name


def hopeless():
    """Return a population with far too many pools for any exact method."""
    return np.random.default_rng(0).integers(0, 2, (1000, 100))


def random_population(rng, most_rows=8, most_columns=5):
    """Return nested lists with ties, and often decimals and repeated rows and columns."""
    rows, columns = rng.integers(1, most_rows + 1), rng.integers(1, most_columns + 1)
    scores = rng.integers(0, rng.choice([2, 3, 4, 8]), (rows, columns))
    if rng.random() < 0.3:
        scores[rng.integers(rows)] = scores[rng.integers(rows)]
    if rng.random() < 0.3:
        scores[:, rng.integers(columns)] = scores[:, rng.integers(columns)]
    return (scores if rng.random() < 0.6 else (scores + rng.integers(-9, 9)) / 10).tolist()


def random_rule(rng, scores, variants=True):
    """Return rule keywords. Without `variants`, the pool is the state."""
    rows, columns = len(scores), len(scores[0])
    scale = 1 if isinstance(scores[0][0], int) else 10
    rule = {}

    def maybe(chance=0.3):
        return rng.random() < chance

    if maybe():
        rule["maximize"] = False if maybe(0.5) else (rng.random(columns) < 0.5).tolist()
    if maybe(0.7):
        fixed = (rng.integers(0, 3, columns) / scale).tolist()
        rule["epsilon"] = ["mad", "mad", 1 / scale, 2 / scale, fixed][rng.integers(5)]
        if variants and rule["epsilon"] == "mad" and maybe(0.5):
            rule["epsilon_mode"] = "dynamic"
        elif maybe(0.25):
            rule["epsilon_mode"] = "static"
        if variants and maybe():
            rule["epsilon_chance"] = [0, 0.3, 0.5, 0.5][rng.integers(4)]
    if maybe():
        weights = rng.integers(0, 4, columns) if maybe(0.8) else rng.random(columns)
        weights[rng.integers(columns)] = 2
        rule["weights"] = weights.tolist()
    if maybe():
        rule["priority"] = rng.integers(-1, rng.choice([1, 2, 5]), columns).tolist()
    if variants and maybe():
        if "weights" in rule or "priority" in rule or maybe(0.7):
            rule["depth"] = int(rng.integers(1, columns + 1))
        else:
            rule["downsample"] = [0.25, 0.5, 0.7][rng.integers(3)]
    if maybe():
        rule["tie_break"] = rng.integers(0, 3, rows).tolist()
    if maybe():
        rule["ties"] = "distinct"
    return rule


def random_cases(seed, count, variants=True, **sizes):
    """Yield `count` pairs of scores and a rule."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        scores = random_population(rng, **sizes)
        yield scores, random_rule(rng, scores, variants)


def scheme_cases(seed, count, samples=True, most_rows=6, most_columns=6):
    """Yield scores, and a rule that has batches, an informed sample or both, beside other keywords.

    The sums of these scores are exact. Some are infinite, missing, or too large for any float.
    """
    rng = np.random.default_rng(seed)
    for _ in range(count):
        rows, columns = rng.integers(2, most_rows + 1), rng.integers(2, most_columns + 1)
        cells = rng.integers(0, rng.choice([2, 3, 8]), (rows, columns))
        cells[rng.integers(rows)] = cells[rng.integers(rows)]
        cells[:, rng.integers(columns)] = cells[:, rng.integers(columns)] * rng.integers(2)
        scores = cells.tolist()
        rule = random_rule(rng, scores)
        for name in ("weights", "priority", "depth", "downsample"):
            rule.pop(name, None)
        kind = rng.choice(["integers", "quarters", "missing", "wide"], p=[0.5, 0.25, 0.15, 0.1])
        if kind == "wide":
            scores = (cells + 2**60).tolist()
        elif kind != "integers":
            scores = (cells / 4).tolist()
        for odd in rng.choice([np.nan, np.inf, -np.inf], 3 * (kind == "missing")).tolist():
            scores[rng.integers(rows)][rng.integers(columns)] = odd
            rule["nan"] = "worst"

        scheme = rng.choice(["batches", "informed", "both", "random"]) if samples else "batches"
        if scheme != "batches":
            rule["downsample"] = [0.4, 0.6, 0.8][rng.integers(3)]
        if scheme in ("informed", "both"):
            rule["downsample_by"] = "informed"
            rule["solved"] = [None, None, 1, 0.5, rng.integers(0, 3, columns).tolist()][
                rng.integers(5)
            ]
        if scheme != "informed":
            rule["batch_size"] = int(rng.integers(2, 4))
            fits = rule["batch_size"] <= round(rule.get("downsample", 1) * columns)
            rule["drop_remainder"] = bool(fits and rng.random() < 0.4)
            if isinstance(rule.get("epsilon"), list):
                rule["epsilon"] = 1
        yield scores, rule

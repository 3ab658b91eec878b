"""Populations on which the models have to grow, under every rule that has one."""

import cases
import numpy as np

VARIANTS = {
    "epsilon": {},
    "truncation": {"depth": 3},
    "downsample": {"downsample": 0.5},
    "madcap": {"epsilon_chance": 0.5},
    "static-madcap": {"epsilon_chance": 0.5, "epsilon_mode": "static"},
    "truncated-madcap": {"epsilon_chance": 0.5, "depth": 4},
}


def contested(seed, count, variant, rows=14, columns=5):
    """Yield scores with a wide epsilon under a variant, often with phases or a tie-break."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        scores = rng.integers(0, 8, (rows, columns))
        rule = {"epsilon": int(rng.integers(2, 4)), **VARIANTS[variant]}
        if rng.random() < 0.3 and "downsample" not in rule:
            rule["weights"] = [1, *rng.integers(0, 2, columns - 1).tolist()]
        if rng.random() < 0.3 and "downsample" not in rule:
            rule["priority"] = rng.integers(0, 3, columns).tolist()
        if rng.random() < 0.4:
            rule["tie_break"] = rng.integers(0, 2, rows).tolist()
        yield scores.tolist(), rule


def modelled(seed, count):
    """Yield random cases with every option but dynamic epsilon."""
    for scores, rule in cases.random_cases(seed, count):
        if rule.get("epsilon_mode") == "dynamic":
            del rule["epsilon_mode"]
        yield scores, rule


def knotted(seed, count, variant, columns=6):
    """Yield scores whose row 0 needs helpers, in an order that is hard to find, and a rule.

    Five rivals block the last two criteria or win the tie-break, and leave only at a high cut. The
    others help or block on one criterion each, and can be removed on a few.
    """
    rng, free = np.random.default_rng(seed), columns - 2
    for _ in range(count):
        scores = np.zeros((6 + 4 * free, columns), int)
        for rival in scores[1:6]:
            cells = rng.choice([-1, -2], rng.integers(1, 3), p=[0.3, 0.7])
            rival[rng.permutation(free)[: len(cells)]] = cells
        for rival in scores[6:]:
            below = rng.choice([-1, -2, -3], rng.integers(1, min(4, free)), p=[0.4, 0.3, 0.3])
            cells = [rng.choice([1, 2, 3], p=[0.45, 0.4, 0.15]), *below]
            rival[rng.permutation(free)[: len(cells)]] = cells
        rule = {"epsilon": 2, **VARIANTS[variant]}
        if "depth" in rule:
            rule["depth"] = columns - 1
        if "downsample" in rule:
            rule["downsample"] = 0.75
        elif rng.random() < 0.3:
            rule["weights"] = [1, *(rng.random(columns - 2) < 0.8).astype(int).tolist(), 0]
        elif rng.random() < 0.3:
            rule["priority"] = [*(rng.random(free) < 0.7).astype(int).tolist(), 2, 3]
        if rng.random() < 0.3 or "downsample" in rule:
            rule["tie_break"] = [int(not 1 <= j < 6) for j in range(len(scores))]
        else:
            scores[1:6, free:] = 3
        yield scores.tolist(), rule

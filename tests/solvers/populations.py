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
    """Yield scores with a wide epsilon under a variant, often with zero weights or a tie-break."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        scores = rng.integers(0, 8, (rows, columns))
        rule = {"epsilon": int(rng.integers(2, 4)), **VARIANTS[variant]}
        if rng.random() < 0.3 and "downsample" not in rule:
            rule["weights"] = [1, *rng.integers(0, 2, columns - 1).tolist()]
        if rng.random() < 0.4:
            rule["tie_break"] = rng.integers(0, 2, rows).tolist()
        yield scores.tolist(), rule


def modelled(seed, count):
    """Yield random cases with every option but dynamic epsilon."""
    for scores, rule in cases.random_cases(seed, count):
        if rule.get("epsilon_mode") == "dynamic":
            del rule["epsilon_mode"]
        yield scores, rule


def mutants(name, rows, seed):
    """Return copies of an evolved population's rows, with a few whole-number errors changed."""
    rng, errors = np.random.default_rng(seed), cases.evolved(name)
    copies = errors[rng.integers(0, len(errors), rows)]
    return copies + (rng.random(copies.shape) < 0.02) * rng.integers(-1, 3, copies.shape)

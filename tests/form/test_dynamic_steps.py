"""Dynamic epsilon on many columns at once gives the steps that the rule gives one by one."""

from fractions import Fraction

import enumeration
import numpy as np
import pytest
from enumeration import Rounded, Selection

import lexprob

RULE = {"epsilon": "mad", "epsilon_mode": "dynamic"}


def whole(rng, shape):
    return rng.integers(0, rng.choice([3, 6, 40]), shape)


def with_outliers(rng, scores, *outliers):
    hit = rng.random(scores.shape) < rng.choice([0.05, 0.3, 0.5], scores.shape[1])
    return np.where(hit, rng.choice(np.array(outliers, scores.dtype), scores.shape), scores)


def jittered(rng, shape, share):
    return whole(rng, shape) * (1 + share * rng.integers(-2, 3, shape))


FINITE = {
    "reals": lambda rng, shape: rng.exponential(size=shape),
    "all sizes": lambda rng, shape: 10 ** rng.uniform(-45, 45, shape),
    "tenths": lambda rng, shape: whole(rng, shape) / 10,
    "float32": lambda rng, shape: (whole(rng, shape) / 10 + 500).astype(np.float32),
    "float16": lambda rng, shape: (whole(rng, shape) / 10).astype(np.float16),
    "within a float32": lambda rng, shape: jittered(rng, shape, 1e-8),
    "within a float64": lambda rng, shape: jittered(rng, shape, 2e-16),
    "tiny": lambda rng, shape: whole(rng, shape) * 10.0 ** rng.choice([-322, -31, -29], shape[1]),
    "huge": lambda rng, shape: whole(rng, shape) * 10.0 ** rng.choice([17, 19, 306], shape[1]),
    "whole": lambda rng, shape: whole(rng, shape).astype(float),
    "mostly whole": lambda rng, shape: with_outliers(rng, whole(rng, shape) * 1.0, 2 + 4e-16, 0.1),
    "penalties": lambda rng, shape: with_outliers(rng, whole(rng, shape) * 1.0, 1e6, 2**24, 1e9),
}
EXACT = {
    "infinite": lambda rng, shape: with_outliers(rng, whole(rng, shape) * 1.0, np.inf, -np.inf),
    "NaN": lambda rng, shape: with_outliers(rng, whole(rng, shape) * 1.0, np.nan, np.inf),
    "past float32": lambda rng, shape: whole(rng, shape) * 2**22 + rng.integers(0, 2, shape),
    "past float64": lambda rng, shape: whole(rng, shape) * 2**56 + rng.integers(0, 2, shape),
    "far from zero": lambda rng, shape: whole(rng, shape).astype(object) + 2**70,
    "thirds": lambda rng, shape: whole(rng, shape).astype(object) * Fraction(1, 3),
}


def check(scores, kind, **options):
    """Unequal weights keep the faults of two columns from cancelling."""
    rule = {**RULE, "weights": list(range(1, scores.shape[1] + 1)), "nan": "worst", **options}
    expected = enumeration.probabilities(scores, kind, **rule)
    assert lexprob.probabilities(scores, fractions=True, **rule) == expected, scores.tolist()


@pytest.mark.parametrize("name", [*FINITE, *EXACT])
def test_pools_of_every_small_size(name, either_path):
    rng = np.random.default_rng(0)
    make, kind = (FINITE[name], Rounded) if name in FINITE else (EXACT[name], Selection)
    for rows in range(2, 22):
        scores = make(rng, (rows, 19))
        check(scores, kind, depth=1, maximize=rows % 4 < 2)
        check(scores[rng.integers(rows, size=rows + 3), :4], kind, depth=2, maximize=False)


@pytest.mark.parametrize("rows", [37, 64, 131, 300, 4100])
def test_large_pools(rows, either_path):
    scores = np.random.default_rng(rows).integers(0, 10**5, (rows, 9 if rows < 1000 else 2))
    check(scores, Selection, depth=1)


def test_rows_with_more_copies_than_are_worth_sorting(either_path):
    rng = np.random.default_rng(0)
    check(np.repeat(whole(rng, (6, 4)), rng.integers(20, 60, 6), axis=0), Selection)

"""The sweep under truncation and down-sampling, where a pool holds a mass per number of steps."""

import math
from fractions import Fraction

import cases
import enumeration
import numpy as np
import pytest

import lexprob


@pytest.mark.parametrize("seed", range(4))
def test_every_depth_equals_enumeration_with_constant_and_repeated_criteria(seed, either_path):
    rng = np.random.default_rng(seed)
    for _ in range(12):
        scores = np.array(cases.random_population(rng, most_columns=4))
        repeated = scores[:, rng.integers(scores.shape[1], size=rng.integers(2))]
        constant = np.ones((len(scores), rng.integers(3)), scores.dtype)
        scores = rng.permutation(np.hstack([scores, repeated, constant])[:, :6], axis=1).tolist()
        rule = cases.random_rule(rng, scores, variants=False)
        rule.pop("weights", None)
        rule.pop("priority", None)
        for depth in range(1, len(scores[0])):
            expected = enumeration.probabilities(scores, depth=depth, **rule)
            options = {"method": "count", "depth": depth, **rule}
            assert lexprob.probabilities(scores, fractions=True, **options) == expected
            found = lexprob.probabilities(scores, **options)
            np.testing.assert_allclose(found, np.array(expected, float), rtol=1e-12)
            for i, p in enumerate(expected):
                assert lexprob.probability(scores, i, fractions=True, **options) == p


@pytest.mark.parametrize("share", [0.1, 0.3, 0.5, 0.9])
@pytest.mark.parametrize(
    ("name", "rows", "columns", "epsilon"),
    [
        ("parity6-g30", 300, 14, 0),
        ("gcd-g30", 700, 11, 0),
        ("median5-g5", 14, 100, 0),
        ("regress20-g5", 150, 13, "mad"),
    ],
)
def test_evolved_populations_agree_with_the_recursion(name, rows, columns, epsilon, share):
    errors = cases.evolved(name)[:rows, :columns]
    rule = {"maximize": False, "epsilon": epsilon, "downsample": share}
    expected = lexprob.probabilities(errors, method="recursion", fractions=True, **rule)
    assert sum(expected) == 1
    assert lexprob.probabilities(errors, method="count", fractions=True, **rule) == expected
    for threads in (1, 3):
        found = lexprob.probabilities(errors, method="count", threads=threads, **rule)
        np.testing.assert_allclose(found, np.array(expected, float), rtol=1e-12)


@pytest.mark.parametrize(("constant", "depth"), [(3, 2), (3, 11), (500, 52), (5000, 4000)])
def test_constant_criteria_only_make_the_depth_a_matter_of_chance(constant, depth):
    scores = np.random.default_rng(0).integers(0, 3, (20, 9))
    ways = [math.comb(9, k) * math.comb(constant, depth - k) for k in range(min(9, depth) + 1)]
    by_depth = [[Fraction(1, 20)] * 20] + [
        lexprob.probabilities(scores, depth=k, method="recursion", fractions=True)
        for k in range(1, len(ways))
    ]
    expected = np.array(ways, object) @ np.array(by_depth) / sum(ways)
    padded = np.hstack([scores, np.zeros((20, constant), int)])
    found = lexprob.probabilities(padded, depth=depth, method="count")
    np.testing.assert_allclose(found, expected.astype(float), rtol=1e-12)
    if constant <= 500:
        exact = lexprob.probabilities(padded, depth=depth, method="count", fractions=True)
        assert exact == expected.tolist()


@pytest.mark.parametrize(("criteria", "constant"), [(600, 600), (1000, 1500)])
def test_a_chance_too_small_for_floats_is_not_zero(criteria, constant):
    # Row 1 ties only if just the constant criteria are drawn.
    scores = [[1] * criteria + [0] * constant, [0] * (criteria + constant)]
    assert lexprob.probabilities(scores, depth=constant)[1] == math.ulp(0)
    assert lexprob.probabilities(scores, depth=constant + 1)[1] == 0


def test_a_tiny_chance_keeps_its_digits():
    scores = [[1] * 400 + [0] * 400, [0] * 800]
    expected = 1 / (2 * math.comb(800, 400))
    assert lexprob.probabilities(scores, depth=400)[1] == pytest.approx(expected, rel=1e-11, abs=0)


def test_weights_under_truncation_are_counted():
    scores, rule = [[2, 0, 1], [0, 2, 1], [1, 1, 2]], {"depth": 2, "weights": [1, 2, 3]}
    expected = enumeration.probabilities(scores, **rule)
    assert lexprob.probabilities(scores, fractions=True, **rule) == expected


def test_the_recursion_steps_in_where_the_sweep_runs_out_of_memory():
    scores = np.random.default_rng(0).integers(0, 2, (200, 120))
    options = {"depth": 2, "memory_limit": 400_000}
    with pytest.raises(lexprob.LimitExceeded, match="memory limit"):
        lexprob.probabilities(scores, method="count", **options)
    expected = lexprob.probabilities(scores, depth=2, fractions=True)
    assert lexprob.probabilities(scores, fractions=True, **options) == expected
    estimate = lexprob.estimate(scores, samples=10**5, **options)
    assert estimate.exact
    # A list would be copied into one array, which alone takes 384 kB of the limit.
    stacked = lexprob.probabilities(np.array([scores, scores]), **options)
    for found in lexprob.probabilities(scores, **options), estimate.value, *stacked:
        np.testing.assert_allclose(found, np.array(expected, float), rtol=1e-12)

"""The intervals hold the exact answer about as often as they say."""

import math

import cases
import numpy as np
import pytest

import lexprob
from lexprob.reductions import poset_to_lexicase


def ends(scores, samples, runs, **rule):
    """Return the values, lower and upper ends of some runs, each as runs x individuals."""
    found = [
        lexprob.estimate(scores, try_exact=False, samples=samples, seed=seed, **rule)
        for seed in range(runs)
    ]
    return np.array([[run.value, run.low, run.high] for run in found]).swapaxes(0, 1)


def coverage(truth, low, high):
    """Return the share covered of all who can be selected, and of the rarest tenth."""
    by_chance = np.argsort(truth)[np.count_nonzero(truth == 0) :]
    covered = ((low <= truth) & (truth <= high))[:, by_chance]
    return covered.mean(), covered[:, : len(by_chance) // 10].mean()


@pytest.mark.parametrize(
    ("name", "rows", "columns", "epsilon"),
    [("gcd-g30", 1000, 28, 0), ("median5-g5", 120, 100, 0), ("regress20-g5", 200, 20, "mad")],
)
@pytest.mark.parametrize("samples", [20, 1000])
def test_intervals_cover_evolved_populations_and_no_more(name, rows, columns, epsilon, samples):
    errors, rule = cases.evolved(name)[:rows, :columns], {"maximize": False, "epsilon": epsilon}
    truth = lexprob.probabilities(errors, **rule)
    value, low, high = ends(errors, samples, 8, **rule)
    assert coverage(truth, low, high)[0] >= 0.93
    assert ((value > 0) == (truth > 0)).all()
    if samples > 100:
        assert coverage(truth, low, high)[0] < 0.98


@pytest.mark.parametrize(
    "rule",
    [
        {"weights": [1, 100] * 7},
        {"weights": [2**k for k in range(14)]},
        {"weights": [10**k for k in range(14)]},
        {"epsilon": 1, "epsilon_chance": 0.999},
    ],
)
def test_intervals_cover_where_some_steps_are_very_unlikely(rule):
    shape, levels = ((200, 14), 2) if "weights" in rule else ((40, 8), 4)
    scores = np.random.default_rng(0).integers(0, levels, shape)
    truth = lexprob.probabilities(scores, **rule)
    assert coverage(truth, *ends(scores, 1000, 6, **rule)[1:])[0] >= 0.93


@pytest.mark.parametrize(("name", "base"), [("gcd-g30", 2), ("parity6-g30", 5)])
@pytest.mark.parametrize("samples", [10, 30, 100, 300])
def test_intervals_cover_under_steep_weights(name, base, samples):
    errors = cases.evolved(name)[:500, :26]
    rule = {"maximize": False, "weights": [base**k for k in range(26)]}
    truth = lexprob.probabilities(errors, **rule)
    everyone, rarest = coverage(truth, *ends(errors, samples, 5, **rule)[1:])
    assert everyone >= 0.93
    assert rarest >= 0.87


@pytest.mark.parametrize(
    ("length", "pairs", "samples", "runs"),
    [(22, 9, 10, 100), (22, 9, 100, 100), (22, 9, 3000, 20), (30, 2, 300, 100)],
)
def test_intervals_cover_a_chain_beside_pairs(length, pairs, samples, runs):
    size, truth = length + 2 * pairs, 1 / (math.factorial(length) * 2**pairs)
    firsts = [*range(length - 1), *range(length, size, 2)]
    scores = poset_to_lexicase(size, [(k, k + 1) for k in firsts])
    _, low, high = ends(scores, samples, runs)[..., 0]
    assert np.mean((low <= truth) & (truth <= high)) >= 0.87

"""Every engine gives one answer on scores that differ in their last bits."""

import math

import cases
import enumeration
import numpy as np
import pytest
import systems
from enumeration import Rounded

import lexprob

WIDTHS = [np.float16, np.float32, np.float64]


def anchors(rng, dtype, region):
    """Return a few scores, around which the others cluster."""
    info = np.finfo(dtype)
    choices = {
        "ordinary": [0, 0.1, 0.2, 0.3, 1 / 3, 2 / 3, 1, 2, 9, 2.0 ** (info.nmant + 1)],
        "largest": [0, info.smallest_subnormal, 1, info.max / 4, info.max / 2, info.max],
        "smallest": [0, 0, 4 * info.smallest_subnormal, info.smallest_normal],
    }[region]
    count = rng.integers(1, 4)
    return (rng.choice(choices, count) * rng.choice([1, 1, -1], count)).astype(dtype)


def nudged(rng, values, most):
    """Return `values`, each moved by up to `most` floats."""
    ends = np.finfo(values.dtype).max * rng.choice([1, -1], values.shape).astype(values.dtype)
    for _ in range(most):
        values = np.where(rng.random(values.shape) < 0.5, np.nextafter(values, ends), values)
    return values


def borderline_cases(seed, dtype, region, count):
    rng = np.random.default_rng([seed, np.finfo(dtype).bits, len(region)])
    for _ in range(count):
        # With many rows, a small pool has few of a column's levels, and its MAD takes another path.
        rows, most = (45, 40) if rng.random() < 0.1 else (rng.integers(2, 8), rng.integers(1, 5))
        columns = [rng.choice(anchors(rng, dtype, region), rows) for _ in range(rng.integers(1, 4))]
        scores = nudged(rng, np.transpose(columns), most)
        rule = cases.random_rule(rng, scores.tolist())
        if rng.random() < 0.5:
            rule |= {"epsilon": "mad", "epsilon_mode": "dynamic"}
        elif rule.get("epsilon") != "mad":
            first, second = scores[rng.integers(rows, size=2)].astype(float) / 2
            gaps = np.minimum(abs(first - second), np.finfo(float).max / 2) * rng.choice([1, 2, 2])
            rule["epsilon"] = abs(nudged(rng, gaps, 2)).tolist()
        yield scores, rule


def check_counts(scores, rule, expected):
    for method in ("auto", "recursion"):
        assert lexprob.probabilities(scores, method=method, fractions=True, **rule) == expected
        found = lexprob.probabilities(scores, method=method, **rule)
        np.testing.assert_allclose(found, np.array(expected, float), rtol=1e-12)
    for i, chance in enumerate(expected[:8]):
        assert lexprob.probability(scores, i, fractions=True, **rule) == chance


def check_decisions(scores, rule, expected):
    possible = [chance > 0 for chance in expected]
    assert lexprob.selectable(scores, **rule).tolist() == possible
    modelled = rule.get("epsilon_mode") != "dynamic"
    for solver in systems.available("auto", "sat", "cpsat") if modelled else ("auto",):
        for i in range(min(len(scores), 8 if solver == "auto" else 2)):
            found = lexprob.decide(scores, i, solver=solver, **rule)
            assert found.selectable == possible[i]
            if found.selectable:
                left = enumeration.survivors(
                    scores, found.order, found.used_epsilon, Rounded, **rule
                )
                assert i in left
                assert lexprob.survivors(scores, found.order, **rule).tolist() == left


def check_draws(scores, rule, expected):
    truth = np.array(expected, float)
    for exact in (True, False):
        options = {"samples": 1000, "seed": 0, "confidence": 1 - 1e-7, "try_exact": exact}
        found = lexprob.estimate(scores, **options, **rule)
        assert ((found.low <= truth * (1 + 1e-12)) & (truth <= found.high * (1 + 1e-12))).all()
        assert (found.value > 0).tolist() == (truth > 0).tolist()
    # A few parents read the scores of each pool, and many use the sets of prepared columns.
    for k in (1, 4000):
        parents = lexprob.select(scores, k, seed=0, redraw="selection", **rule)
        wins = np.bincount(parents, minlength=len(truth))
        assert not wins[truth == 0].any()
        assert (abs(wins - k * truth) <= 5.5 * np.sqrt(k * truth * (1 - truth)) + 3).all()


@pytest.mark.parametrize("region", ["ordinary", "largest", "smallest"])
@pytest.mark.parametrize("dtype", WIDTHS)
def test_all_engines_agree_with_the_rule(dtype, region, either_path):
    for scores, rule in borderline_cases(0, dtype, region, 40):
        print(scores.tolist(), rule)
        expected = enumeration.probabilities(scores, Rounded, **rule)
        for check in (check_counts, check_decisions, check_draws):
            check(scores, rule, expected)


@pytest.mark.parametrize("region", ["ordinary", "largest", "smallest"])
@pytest.mark.parametrize("other", [[0, 0, 0], [0, 1, 2], [2**70, 2**70 + 1, 2**70 + 2]])
def test_a_criterion_that_is_never_drawn_changes_nothing(region, other):
    """Its third level ends the shortcut for two, and its wide integers make all scores objects."""
    for scores, rule in borderline_cases(1, np.float64, region, 60):
        count = scores.shape[1]
        rule = {name: rule[name] for name in ("epsilon", "epsilon_mode") if name in rule}
        expected = enumeration.probabilities(scores, Rounded, **rule)
        wider = [[*row, other[i % 3]] for i, row in enumerate(scores.tolist())]
        if isinstance(rule["epsilon"], list):
            rule["epsilon"].append(math.inf)
        options = {"weights": [0.5] * count + [0], "depth": count, "fractions": True}
        assert lexprob.probabilities(wider, **options, **rule) == expected, (wider, rule)


@pytest.mark.parametrize("dtype", WIDTHS)
def test_select_agrees_where_it_ranks_only_the_best(dtype):
    rng = np.random.default_rng(0)
    scores = nudged(rng, np.full((700, 3), 0.3, dtype), 6)
    winners = np.flatnonzero(enumeration.probabilities(scores, Rounded))
    for rule in ({}, {"epsilon": 0}):
        assert np.unique(lexprob.select(scores, 3000, seed=0, **rule)).tolist() == winners.tolist()

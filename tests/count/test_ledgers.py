"""MADCAP, dynamic epsilon and weighted truncation, where it matters which criteria are spent."""

import math
from fractions import Fraction

import cases
import enumeration
import numpy as np
import pytest

import lexprob

MADCAP = {"epsilon": "mad", "epsilon_chance": 0.3}
DYNAMIC = {"epsilon": "mad", "epsilon_mode": "dynamic"}
RULES = {
    "MADCAP": MADCAP,
    "MADCAP with a wide epsilon": {**MADCAP, "epsilon": 25},
    "static MADCAP": {**MADCAP, "epsilon_mode": "static"},
    "dynamic": DYNAMIC,
    "dynamic MADCAP": {**MADCAP, **DYNAMIC},
    "fixed epsilon": {"epsilon": 10, "depth": 3},
}


def mixed_scores(rng, rows, columns):
    """Return columns with no ties, with many, and with the order or the gaps of another."""
    scores = np.transpose([rng.permutation(50 + rows)[:rows] for _ in range(columns)])
    for c in range(columns):
        other = scores[:, rng.integers(columns)]
        scores[:, c] = rng.choice([scores[:, c], scores[:, c], other // 20, other + 1, other * 2])
    return scores


def options(rng, rule, rows, columns):
    """Return `rule` with weights of a few kinds, truncation or a tie-break."""
    rule = dict(rule)
    if "depth" in rule or rng.random() < 0.5:
        # Weights this fine are counted on fractions, and the others modulo primes.
        kinds = [[1, 2], [0, 1, 1, 3], [1, 1 + Fraction(1, 10**20)]][rng.integers(3)]
        rule["weights"] = [1, *(kinds[k] for k in rng.integers(len(kinds), size=columns - 1))]
    if rng.random() < 0.3:
        rule["depth"] = int(rng.integers(1, columns))
    if rng.random() < 0.3:
        rule["tie_break"] = rng.integers(0, 2, rows).tolist()
    return rule


def check(scores, rule, expected):
    assert lexprob.probabilities(scores, fractions=True, **rule) == expected, (scores, rule)
    for threads in (1, 3):
        found = lexprob.probabilities(scores, threads=threads, **rule)
        np.testing.assert_allclose(found, np.array(expected, float), rtol=1e-12)
    for i in (0, len(scores) - 1):
        assert lexprob.probability(scores, i, fractions=True, **rule) == expected[i]


@pytest.mark.parametrize("name", RULES)
def test_against_enumeration(name, either_path):
    rng = np.random.default_rng(len(name))
    for rows in [2, 3, 3, 4, 4, 5, 6, 7, 9, 20]:
        scores = mixed_scores(rng, rows, 5 if rows < 6 else 4)
        rule = options(rng, RULES[name], *scores.shape)
        expected = enumeration.probabilities(scores.tolist(), **rule)
        check(scores, rule, expected)
        assert lexprob.probabilities(scores, method="recursion", fractions=True, **rule) == expected


@pytest.mark.parametrize("name", RULES)
def test_more_criteria_against_the_recursion(name):
    rng = np.random.default_rng(len(name))
    # The last has keys of several words, and pools of several too.
    for rows, columns, depth in [(4, 11, None), (12, 9, None), (60, 8, None), (70, 90, 2)]:
        scores = mixed_scores(rng, rows, columns)
        rule = options(rng, RULES[name], rows, columns)
        if depth:
            rule |= {"depth": depth, "weights": [1, 2] * (columns // 2)}
        expected = lexprob.probabilities(scores, method="recursion", fractions=True, **rule)
        check(scores, rule, expected)


@pytest.mark.parametrize("name", ["regress20-g20", "gcd-g5"])
@pytest.mark.parametrize("rule", [MADCAP, DYNAMIC])
def test_evolved_populations_against_the_recursion(name, rule):
    errors, rule = cases.evolved(name)[:200, :11], {"maximize": False, **rule}
    check(errors, rule, lexprob.probabilities(errors, method="recursion", fractions=True, **rule))


@pytest.mark.parametrize("rule", [MADCAP, DYNAMIC])
def test_any_number_of_threads_gives_the_same_bits(rule):
    errors = cases.evolved("regress20-g5")[:, :14]
    runs = {lexprob.probabilities(errors, threads=k, **rule).tobytes() for k in (1, 2, 5)}
    assert len(runs) == 1


def test_many_criteria_within_epsilon_need_no_state_for_each_set_of_them():
    scores = np.transpose([np.random.default_rng(c).permutation(9) for c in range(60)])
    found = lexprob.probabilities(scores, epsilon=9, epsilon_chance=0.5, fractions=True)
    # The first strict step decides, and if there is none then all tie.
    none = Fraction(1, 2**60)
    assert found == [(1 - none) * Fraction(int(n), 60) + none / 9 for n in (scores == 8).sum(1)]


def test_many_equal_criteria_need_no_state_for_each_set_of_them():
    # Row 2 wins if the last criterion comes before any strict step on the others.
    scores = [[1] * 70 + [0], [1] * 70 + [0], [0] * 70 + [5], [0] * 71]
    found = lexprob.probability(scores, 2, epsilon=1, epsilon_chance=0.5, fractions=True)
    assert found == sum(Fraction(math.comb(70, k), 2**70 * (k + 1)) for k in range(71))


@pytest.mark.parametrize("rule", [MADCAP, DYNAMIC])
@pytest.mark.parametrize("limit", [{"time_limit": 0.3}, {"memory_limit": 4e6}])
def test_limits_hold(rule, limit):
    scores = np.random.default_rng(0).random((300, 100))
    with pytest.raises(lexprob.LimitExceeded, match=next(iter(limit)).replace("_", " ")):
        lexprob.probabilities(scores, method="count", **rule, **limit)

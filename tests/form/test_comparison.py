import itertools
import math
from fractions import Fraction

import cases
import enumeration
import numpy as np
import pytest

import lexprob

LARGEST = np.finfo(float).max
DYNAMIC = {"epsilon": "mad", "epsilon_mode": "dynamic"}
MODES = [
    {"epsilon": 1},
    {"epsilon": 1, "epsilon_mode": "static"},
    {"epsilon": 1, "epsilon_chance": 0.5},
]


def tie(low, high, dtype=None, **rule):
    return len(lexprob.survivors(np.array([[low], [high]], dtype), [0], **rule)) == 2


@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.float64])
def test_a_gap_of_exactly_epsilon_ties_as_typed(dtype):
    for start in range(-30, 30):
        for gap in (1, 3, 7):
            assert tie(start / 10, (start + gap) / 10, dtype, epsilon=gap / 10)
            assert not tie(start / 10, (start + gap + 1) / 10, dtype, epsilon=gap / 10)


def test_only_the_rounding_of_the_dtype_is_forgiven():
    assert not tie(1, 1.1 + 1e-14, epsilon=0.1)
    assert not tie(0, 2e-300, epsilon=1e-300)
    assert not tie(1, math.nextafter(1, 2))
    assert not tie(2.0**52, 2.0**52 + 2, epsilon=1)
    assert tie(-0.0, 0.0)


@pytest.mark.parametrize(
    ("errors", "rule", "expected"),
    [
        ([[0.3, 0], [0.1 + 0.2, 0], [9, 5], [9, 6], [9, 7]], DYNAMIC, [1, 0, 0, 0, 0]),
        ([[0.3, 0], [0.1 + 0.2, 0], [0.1 + 0.2, 1], [0.3, 2]], DYNAMIC, [1, 0, 0, 0]),
        ([[0], [1e300], [LARGEST], [LARGEST]], {"epsilon": "mad"}, [0.5, 0.5, 0, 0]),
        ([[0], [1e308]], {"epsilon": 1e308}, [0.5, 0.5]),
        ([[1e16], [1e16 + 8]], {"epsilon": 3}, [1, 0]),
        ([[0.3], [0.1 + 0.2]], {"epsilon": 1e-30}, [1, 0]),
    ],
)
def test_borderline_numbers_get_one_answer(errors, rule, expected):
    rule, possible = {"maximize": False, **rule}, np.flatnonzero(expected).tolist()
    assert lexprob.probabilities(errors, **rule).tolist() == expected
    assert np.flatnonzero(lexprob.selectable(errors, **rule)).tolist() == possible
    found = lexprob.estimate(errors, try_exact=False, samples=200, seed=0, **rule)
    assert np.flatnonzero(found.value).tolist() == possible
    for k in (4095, 4096):
        assert np.unique(lexprob.select(errors, k, seed=0, **rule)).tolist() == possible


@pytest.mark.parametrize("strict", [Fraction(1, 10**15), Fraction(1, 10**30)])
def test_a_chance_near_one_leaves_its_complement_whole(strict):
    scores, rule = [[1, 0], [0, 5]], {"epsilon": [1, 0], "epsilon_chance": 1 - strict}
    sampled = lexprob.estimate(scores, try_exact=False, samples=99, seed=0, **rule)
    assert lexprob.probability(scores, 0, **rule) == pytest.approx(strict / 2, rel=1e-14, abs=0)
    assert sampled.low[0] <= strict / 2 <= sampled.high[0]


@pytest.mark.parametrize(("dtype", "top"), [("i8", 2**63 - 1), ("u8", 2**64 - 1), (object, 10**40)])
def test_integers_past_the_reach_of_floats(dtype, top):
    assert not tie(top - 1, top, dtype)
    assert not tie(top - 2, top, dtype, epsilon=1)
    assert tie(top - 2, top, dtype, epsilon=2)


def test_the_ends_of_a_dtype_do_not_wrap():
    scores = np.array([[-(2**63)], [2**63 - 1]])
    assert lexprob.probabilities(scores, maximize=False).tolist() == [1, 0]
    assert lexprob.probabilities(scores, epsilon=2**64 - 2).tolist() == [0, 1]
    assert not tie(-1.7e308, 1.7e308, epsilon=1e308)
    assert tie(-1.7e308, 1.7e308, epsilon=10**309)


def test_a_large_integer_beside_a_float_is_not_rounded():
    assert lexprob.probabilities([[2**53 + 1, 0.5], [2**53, 0.5]]).tolist() == [1, 0]


@pytest.mark.parametrize("seed", range(3))
def test_a_wide_offset_changes_nothing(seed):
    for scores, rule in cases.random_cases(seed, 40):
        if isinstance(scores[0][0], int):
            moved = [[x + 2 ** (60 + 20 * seed) for x in row] for row in scores]
            expected = enumeration.probabilities(scores, **rule)
            assert lexprob.probabilities(moved, fractions=True, **rule) == expected, (scores, rule)


def test_a_mixed_column_depends_on_neither_its_order_nor_its_neighbours():
    cells = [2**70, float(2**70), 2**70 - 1000]
    for order in itertools.permutations(range(3)):
        [winner] = lexprob.survivors([[cells[k]] for k in order], [0], epsilon=1)
        assert order[winner] == 0
    for epsilon in (0, [0, 1]):
        scores = [[0.1, 0], [Fraction(1, 10), 0]]
        assert lexprob.probabilities(scores, epsilon=epsilon).tolist() == [1, 0]


def test_one_wide_column_among_narrow_ones():
    for scores, rule in cases.random_cases(7, 80):
        if isinstance(scores[0][0], int):
            moved = np.array(scores)
            moved[:, -1] += 2**62
            expected = enumeration.probabilities(scores, **rule)
            assert lexprob.probabilities(moved, fractions=True, **rule) == expected, (scores, rule)


@pytest.mark.parametrize("seed", range(5))
def test_infinities_and_nan_equal_enumeration(seed):
    rng = np.random.default_rng(seed)
    for scores, rule in cases.random_cases(seed, 50, most_columns=4):
        for row in scores:
            for c in np.flatnonzero(rng.random(len(row)) < 0.3):
                row[c] = [math.inf, -math.inf, math.nan][rng.integers(3)]
        expected = enumeration.probabilities(scores, nan="worst", **rule)
        found = lexprob.probabilities(scores, fractions=True, nan="worst", **rule)
        assert found == expected, (scores, rule)
        possible = lexprob.selectable(scores, nan="worst", **rule)
        assert possible.tolist() == [p > 0 for p in expected], (scores, rule)


@pytest.mark.parametrize("rule", MODES)
def test_nan_is_below_an_infinite_error(rule):
    found = lexprob.probabilities([[math.nan], [math.inf]], maximize=False, nan="worst", **rule)
    assert found.tolist() == [0, 1]


def test_dropping_a_row_that_never_wins_changes_the_odds_under_epsilon():
    scores = [[2, 1], [0, 2], [1, 0]]
    expected = [Fraction(3, 4), 0, Fraction(1, 4)]
    assert lexprob.probabilities(scores, epsilon=1, fractions=True) == expected
    assert lexprob.probabilities(scores[::2], epsilon=1).tolist() == [0.5, 0.5]

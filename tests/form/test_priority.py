"""Many phases, in every engine and model."""

import itertools
from decimal import Decimal
from fractions import Fraction

import cases
import enumeration
import numpy as np
import pytest

import lexprob
from lexprob import _kernel
from lexprob._form.normal import normalize
from lexprob._limits import Budget

SCORES = [[3, 0, 1, 0], [0, 3, 1, 1], [3, 0, 0, 2], [1, 1, 2, 2]]


def layered(seed, count):
    """Yield cases of up to six criteria in three or more levels, with their exact chances."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        columns = int(rng.integers(3, 7))
        priority = rng.permutation(columns) % rng.integers(3, columns + 1)
        # The first levels remove few, so that the last ones have a say.
        worse = rng.random((10, columns)) < 0.2 + 0.6 * priority / priority.max()
        scores = (-rng.integers(1, 4, worse.shape) * worse).tolist()
        rule = cases.random_rule(rng, scores) | {"priority": priority.tolist()}
        rule.pop("downsample", None)
        yield scores, rule, enumeration.probabilities(scores, **rule)


def wide(seed, columns, levels):
    """Return many rows that differ in every level, and their priorities."""
    rng = np.random.default_rng(seed)
    priority = rng.permutation(columns) % levels
    scores = np.zeros((400, columns), int)
    for level in range(levels):
        own = priority == level
        kinds = rng.random((2 + min(level, 3), own.sum())) < min(0.3, 2 / levels)
        scores[:, own] = -2 * kinds[rng.integers(len(kinds), size=len(scores))]
    return scores - (rng.random(scores.shape) < 1 / columns), priority


def test_a_phase_is_a_priority_and_whether_the_weight_is_zero():
    rule = {"priority": [5, -1, 5, -1, 9, 5], "weights": [0, 1, 2, 3, 0, 2]}
    form = normalize([[0] * 6, [1] * 6], rule)
    assert form.phase_of[form.column_of].tolist() == [2, 0, 1, 0, 3, 1]
    assert form.weights == [4, 4, 1, 1]


@pytest.mark.parametrize("weights", [[0, 0, 0, 0], [3, 3, 3, 3], [6, 0, 0.5, 9]])
@pytest.mark.parametrize("priority", [[4, 4, 4, 4], [7, 2**32 - 1, 7, 7]])
def test_the_kernel_takes_any_part_of_a_rule(weights, priority):
    rule = _kernel.Rule([True] * 4, None, False, (0, 1), 0, weights, [], False, priority)
    form = _kernel.rank(np.array(SCORES), rule, Budget.start())
    form.complete(rule, Budget.start())
    found, _ = _kernel.count_floats(form, "sweep", None, np.inf, Budget.start(), int)
    expected = enumeration.probabilities(SCORES, weights=weights, priority=priority)
    np.testing.assert_allclose(found, np.array(expected, float), rtol=1e-12)


@pytest.mark.parametrize(
    "priority",
    [
        [-5, -5, -1, 0],
        [10**30, 10**30, 10**30 + 1, 10**400],
        np.array([1.0, 1.0, 2.0, 1e300]),
        [np.uint8(0), Fraction(0), Decimal("1.0"), np.float32(2)],
    ],
)
def test_only_the_order_of_the_numbers_matters(priority):
    assert lexprob.probabilities(SCORES, priority=priority).tolist() == [0.5, 0.5, 0, 0]


def test_equal_priorities_combine_with_downsample():
    found = lexprob.probabilities(SCORES, priority=[7] * 4, downsample=0.5, fractions=True)
    assert found == enumeration.probabilities(SCORES, downsample=0.5)


def test_priorities_are_matched_by_label():
    records = [dict(zip("abcd", row, strict=True)) for row in SCORES]
    found = lexprob.probabilities(records, priority={"d": 1, "c": 2, "b": 2, "a": 0})
    assert found.tolist() == [0, 0, 1, 0]


def test_a_level_for_each_criterion_is_a_fixed_order():
    rng = np.random.default_rng(0)
    scores, priority = rng.random((300, 150)) < 0.98, rng.permutation(150)
    expected = lexprob.fixed_order_probabilities(scores, np.argsort(priority))
    assert lexprob.probabilities(scores, priority=priority).tolist() == expected.tolist()
    assert expected[lexprob.select(scores, 50, seed=0, priority=priority)].all()
    decision = lexprob.decide(scores, int(expected.argmax()), priority=priority)
    assert decision.order == np.argsort(priority).tolist()


@pytest.mark.parametrize("seed", range(3))
def test_counting(seed, either_path):
    for scores, rule, expected in layered(seed, 20):
        for method in ("count", "recursion"):
            options = {"method": method, "fractions": True, **rule}
            assert lexprob.probabilities(scores, **options) == expected, (scores, options)
            assert [lexprob.probability(scores, i, **options) for i in range(10)] == expected
        stacked = lexprob.probabilities([scores] * 2, **rule)
        np.testing.assert_allclose(stacked, np.array([expected] * 2, float), rtol=1e-12)


def test_fractions_where_every_level_divides_by_the_same_totals():
    # Row 0 wins if each level starts with its first criterion, and then with its second.
    levels = 40
    rivals = np.kron(np.eye(levels, dtype=int), [[-1, 1, 1], [0, -1, 1]])
    scores = np.vstack([np.zeros(3 * levels, int), rivals])
    rule = {"priority": np.arange(3 * levels) // 3, "fractions": True}
    found = lexprob.probabilities(scores, **rule)
    assert found[0] == lexprob.probability(scores, 0, **rule) == Fraction(1, 6**levels)
    assert sum(found) == 1


@pytest.mark.parametrize("solver", ["auto", "sat", "cpsat"])
def test_deciding(solver):
    for scores, rule, expected in layered(3, 30):
        if solver != "auto" and rule.get("epsilon_mode") == "dynamic":
            continue
        for i, chance in enumerate(expected):
            found = lexprob.decide(scores, i, solver=solver, **rule)
            assert found.selectable == (chance > 0), (scores, rule, i)
            if chance:
                assert i in enumeration.survivors(scores, found.order, found.used_epsilon, **rule)


def test_sampling():
    for scores, rule, expected in layered(5, 30):
        chances = np.array(expected, float)
        parents = lexprob.select(scores, 4000, seed=0, **rule)
        guess = lexprob.estimate(scores, samples=4000, seed=0, try_exact=False, **rule)
        for found in (np.bincount(parents, minlength=10) / 4000, guess.value):
            np.testing.assert_allclose(found, chances, atol=0.04, err_msg=str((scores, rule)))
            assert not found[chances == 0].any()


@pytest.mark.parametrize(("columns", "levels"), [(12, 3), (70, 14), (140, 35), (140, 140)])
def test_wide_populations(columns, levels, either_path):
    scores, priority = wide(0, columns, levels)
    for epsilon, weights in itertools.product([0, 1], [None, np.arange(columns) % 4]):
        rule = {"epsilon": epsilon, "weights": weights, "priority": priority}
        expected = enumeration.by_pools(scores, **rule)
        np.testing.assert_allclose(lexprob.probabilities(scores, **rule), expected, rtol=1e-9)
        assert lexprob.selectable(scores, **rule).tolist() == (expected > 0).tolist()
        best = int(expected.argmax())
        assert lexprob.probability(scores, best, **rule) == pytest.approx(expected[best])


@pytest.mark.parametrize("sizes", [[1, 8], [1, 1, 2, 8], [2] * 5 + [4], [1] * 10 + [5]])
def test_crowds_that_narrow_levels_leave(sizes):
    priority = np.repeat(np.arange(len(sizes)), sizes)
    worse = np.where(priority < priority.max(), 0.1, 1)
    rng = np.random.default_rng(0)
    scores = -rng.integers(0, 4, (3000, len(worse))) * (rng.random((3000, len(worse))) < worse)
    expected = enumeration.by_pools(scores, priority=priority) > 0
    assert lexprob.selectable(scores, priority=priority).tolist() == expected.tolist()

"""Learned draws and exact counts, which serve the rows that guided draws leave imprecise."""

import math

import cases
import enumeration
import numpy as np
import pytest

import lexprob
from lexprob import _kernel
from lexprob._count.methods import engine_for
from lexprob._form.normal import normalize
from lexprob._limits import Budget
from lexprob._sample.evidence import Draws


def learned(form, rows, draws, lessons):
    size, orders = form.native.rows, [(row, draws, math.inf) for row in rows]
    pulls = np.zeros(len(rows) * size, np.float32)
    table = _kernel.sample_apart(
        form.native, orders, [lessons] * len(rows), pulls, 0, Budget.start(), int
    )
    return Draws.of_table(table, np.array(rows), size).evidence()


def assert_unbiased(form, expected, lessons):
    found = learned(form, range(form.native.rows), 3000, lessons)
    value, error = (
        x[form.row_of] / form.native.divisors
        for x in (found.value, found.value * found.variance**0.5)
    )
    assert (abs(value - expected) <= 5 * error + 1e-12).all()
    assert (value > 0).tolist() == (expected > 0).tolist()


@pytest.mark.parametrize("lessons", [0, 300])
def test_learned_draws_agree_with_enumeration(lessons, either_path):
    rng = np.random.default_rng(lessons)
    for _ in range(15):
        scores = rng.integers(0, 3, (12, 5))[:, [0, 1, 2, 3, 4, 4]]
        expected = np.array(enumeration.probabilities(scores.tolist()), float)
        assert_unbiased(normalize(scores, {}, Budget.start()), expected, lessons)


def test_learned_draws_keep_to_priorities():
    rng = np.random.default_rng(0)
    for _ in range(15):
        scores, priority = rng.random((30, 12)) < 0.8, rng.permutation(12) % 3
        expected = enumeration.by_pools(scores.astype(int), priority=priority)
        assert_unbiased(normalize(scores, {"priority": priority}), expected, 300)


@pytest.mark.parametrize("shape", [(90, 16), (9, 130), (9, 300), (9, 700)])
def test_learned_draws_take_many_rivals_and_many_criteria(shape, either_path):
    scores = np.random.default_rng(0).integers(0, 2, shape)
    assert_unbiased(normalize(scores, {}, Budget.start()), lexprob.probabilities(scores), 300)


def test_learning_tames_the_rarest_rows():
    form = normalize(cases.evolved("gcd-g30"), {"maximize": False}, Budget.start())
    rough = learned(form, range(form.native.rows), 20, 0).value
    rows = np.argsort(np.where(rough > 0, rough, 1))[:12].tolist()
    before, after = (learned(form, rows, 2000, lessons).effective[rows] for lessons in (0, 1000))
    assert np.median(after) > 5 * np.median(before)


def test_single_rows_are_counted_under_any_rule():
    for scores, rule in cases.random_cases(0, 60):
        form = normalize(scores, rule, Budget.start())
        if not form.native.columns:
            continue
        orders = [(row, 10**6, math.inf) for row in range(form.native.rows)]
        engine = engine_for(form, "auto", 0)
        found = _kernel.count_rows(form.native, engine, orders, Budget.start())
        expected = np.array(enumeration.probabilities(scores, **rule), float)
        np.testing.assert_allclose(found[form.row_of] / form.native.divisors, expected, rtol=1e-13)


def test_a_count_that_does_not_fit_is_left_open():
    form = normalize(cases.hopeless(), {}, Budget.start())
    orders = [(0, 100, math.inf), (1, 2**50, 0.01)]
    assert np.isnan(_kernel.count_rows(form.native, "one", orders, Budget.start())).all()


def test_hard_rows_are_learned_or_counted_the_same_on_any_threads():
    errors = cases.evolved("gcd-g30")[:300, :80]
    alone, shared = (
        lexprob.estimate(errors, maximize=False, samples=6000, seed=1, threads=threads)
        for threads in (1, 3)
    )
    for name in ("value", "low", "high"):
        assert getattr(alone, name).tobytes() == getattr(shared, name).tobytes()
    assert not alone.exact
    counted = np.flatnonzero((alone.value > 0) & (alone.high < alone.low * (1 + 1e-9)))
    assert len(counted)
    for i in counted:
        assert alone.low[i] <= lexprob.probability(errors, int(i), maximize=False) <= alone.high[i]

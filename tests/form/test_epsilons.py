"""What a form says of its epsilons and its size, and a form that keeps only some individuals."""

import itertools
import math
import statistics
from fractions import Fraction

import numpy as np
import pytest

from lexprob import _kernel
from lexprob._form.normal import NormalForm, normalize
from lexprob._form.ranking import build
from lexprob._form.recipe import recipe_for
from lexprob._limits import Budget


def mads(scores):
    found = []
    for column in scores.T.tolist():
        median = statistics.median(map(Fraction, column))
        found.append(statistics.median(abs(Fraction(cell) - median) for cell in column))
    return found


@pytest.mark.parametrize("mode", ["semi-dynamic", "static"])
@pytest.mark.parametrize("bits", [2, 6, 52, 62])
def test_the_mads_of_whole_numbers_are_exact(mode, bits):
    rng = np.random.default_rng(bits)
    for individuals in range(1, 30):
        scores = rng.integers(1 - 2**bits, 2**bits, (individuals, 6))
        form = normalize(scores, {"epsilon": "mad", "epsilon_mode": mode, "maximize": bits > 6})
        assert form.epsilons.tolist() == list(map(float, mads(scores)))


def test_the_mads_of_floats():
    scores = np.random.default_rng(0).normal(size=(20, 30))
    assert normalize(scores, {"epsilon": "mad"}).epsilons == pytest.approx(mads(scores), rel=1e-15)


@pytest.mark.parametrize(
    ("scores", "rule", "expected"),
    [
        ([[1, 1], [2, 2]], {}, [0, 0]),
        ([[1, 1], [2, 2]], {"epsilon": 0.1}, [0.1, 0.1]),
        ([[1, 1], [2, 2]], {"epsilon": [10**400, math.inf]}, [math.inf, math.inf]),
        ([[1, 1], [2, 2]], {"epsilon": "mad"}, [0.5, 0.5]),
        ([[1, 1], [2, 2]], {"epsilon": "mad", "epsilon_chance": 0}, [0, 0]),
        ([[-1.5e308], [1.5e308]], {"epsilon": "mad"}, [1.5e308]),
        ([[0], [10**400]], {"epsilon": "mad"}, [math.inf]),
        ([[0], [math.inf]], {"epsilon": "mad"}, [math.inf]),
        (np.empty((0, 2)), {"epsilon": "mad"}, [0, 0]),
    ],
)
def test_each_criterion_has_its_epsilon(scores, rule, expected):
    epsilons = normalize(scores, rule).epsilons
    assert epsilons.dtype == np.float64
    assert epsilons.tolist() == expected


def test_a_dynamic_epsilon_is_no_one_number():
    assert normalize([[1], [2]], {"epsilon": "mad", "epsilon_mode": "dynamic"}).epsilons is None


def test_the_size_of_a_form_covers_its_tables():
    form = normalize(np.random.default_rng(0).normal(size=(1000, 20)), {"epsilon": "mad"})
    tables = [form.ranks, form.native.floors, form.row_of, form.native.divisors, form.tiers]
    seen = sum(table.nbytes for table in tables)
    assert seen <= form.nbytes < 1.25 * seen


def chances_by_definition(rows, epsilons, static):
    orderings = list(itertools.permutations(range(len(epsilons))))
    chances = [0.0] * len(rows)
    for ordering in orderings:
        pool = range(len(rows))
        for c in ordering:
            best = max(rows[i][c] for i in (range(len(rows)) if static else pool))
            pool = [i for i in pool if rows[i][c] >= best - epsilons[c]] or pool
        for i in pool:
            chances[i] += 1 / len(pool) / len(orderings)
    return chances


@pytest.mark.parametrize("mode", ["semi-dynamic", "static"])
@pytest.mark.parametrize("offset", [0, 2**60])
def test_those_kept_compete_under_the_mads_of_all(mode, offset):
    rng, budget = np.random.default_rng(1), Budget.start()
    for _ in range(100):
        scores = rng.integers(0, 12, (9, 4)) + offset
        keep = np.sort(rng.choice(9, rng.integers(1, 10), replace=False))
        recipe = recipe_for({"epsilon": "mad", "epsilon_mode": mode}, scores.dtype, len(keep), 4)
        form = NormalForm(build(scores, recipe, budget, keep), recipe.rule)
        found, _ = _kernel.count_floats(form.native, "sweep", None, math.inf, budget, int)
        expected = chances_by_definition(scores[keep].tolist(), mads(scores), mode == "static")
        assert found == pytest.approx(expected)
        assert form.epsilons.tolist() == mads(scores)

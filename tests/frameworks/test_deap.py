import random
import re
import subprocess
import sys
import warnings
from decimal import Decimal
from fractions import Fraction
from math import inf, nan
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import numpy as np
import pytest
from deap import base

import lexprob.deap

EXAMPLE = Path(__file__).parents[2] / "examples" / "deap_multiplexer.py"
WEIGHTS = [-0.1, 3, -1 / 3, 1e-7, -7, 0.7, -1000.0, 1e30]

pytestmark = pytest.mark.filterwarnings("ignore:the fitness has one value")


class Individual(list):
    pass


def population(rows, weights, attribute="fitness", **members):
    fitness = type("Fitness", (base.Fitness,), {"weights": weights, **members})
    individuals = [Individual([0] * (i + 1)) for i in range(len(rows))]
    for individual, row in zip(individuals, rows, strict=True):
        setattr(individual, attribute, fitness(row))
    return individuals


def winners(individuals, **rule):
    random.seed(0)
    return {len(parent) - 1 for parent in lexprob.deap.select(individuals, 200, **rule)}


def compared(rows, weights):
    """Return the values that the operator hands on, with the signs that they were set with."""
    with mock.patch("lexprob.select", wraps=lexprob.select) as select:
        lexprob.deap.select(population(rows, weights), 1, nan="worst")
    return select.call_args.args[0] * np.array([1 if w > 0 else -1 for w in weights], np.int8)


def decimals(rng, digits, exponents):
    """Return rows of typed numbers, of any length up to `digits`, with one column per weight."""
    shape = (500, len(WEIGHTS))
    tops = 10 ** rng.integers(1, digits + 1, shape)
    wholes = np.where(rng.random(shape) < 0.05, tops - 1, rng.integers(1 - tops, tops))
    return np.vectorize(lambda m, e: float(f"{m}e{e}"))(wholes, rng.integers(*exponents, shape))


def with_errors(*rows):
    individuals = [Individual([0] * (i + 1)) for i in range(len(rows))]
    for individual, row in zip(individuals, rows, strict=True):
        individual.errors = row
    return individuals


def test_registers_in_a_toolbox_and_returns_references():
    individuals = population([(1, 5), (2, 0), (0, 9)], (1.0, -1.0))
    toolbox = base.Toolbox()
    toolbox.register("select", lexprob.deap.select)
    parents = toolbox.select(individuals, k=4)
    assert [parent is individuals[1] for parent in parents] == [True] * 4


def test_random_seed_repeats_the_draw_and_the_stream_moves_on():
    individuals = population([(1, 0), (0, 1)], (1.0, 1.0))
    random.seed(3)
    first, second = (lexprob.deap.select(individuals, 64) for _ in range(2))
    random.seed(3)
    assert lexprob.deap.select(individuals, 64) == first != second


@pytest.mark.parametrize("weight", [-1.0, -3.0, -0.1, -1000])
def test_epsilon_is_in_the_units_of_the_values(weight):
    individuals = population([(0.1,), (0.3,), (0.31,)], (weight,))
    assert winners(individuals, epsilon=0.2) == {0, 1}


def test_large_integers_stay_apart():
    assert winners(population([(2**60,), (2**60 + 1,)], (1,))) == {1}


@pytest.mark.parametrize("weight", WEIGHTS)
@pytest.mark.parametrize(
    ("low", "high", "epsilon"),
    [(2, 3, 1), (0.7, 0.8, 0.1), (np.float32(0.7), np.float32(0.8), 0.1), (1e-20, 3e-20, 2e-20)],
)
def test_a_gap_of_exactly_epsilon_ties(low, high, epsilon, weight):
    individuals = population([(low,), (high,)], (weight,))
    assert winners(individuals, epsilon=epsilon) == {0, 1}
    assert winners(individuals, epsilon=0.999 * epsilon) == {int(weight > 0)}


@pytest.mark.parametrize("exponents", [(-3, 1), (-25, 25), (-280, 250)])
def test_decimals_of_15_digits_come_back(exponents):
    rng = np.random.default_rng(0)
    values = decimals(rng, 15, exponents)
    for weights in (WEIGHTS, rng.normal(size=len(WEIGHTS)).tolist()):
        assert (values * weights / weights != values).any()
        np.testing.assert_array_equal(compared(values.tolist(), weights), values)


def test_float32_decimals_of_6_digits_come_back():
    values = decimals(np.random.default_rng(1), 6, (-25, 2)).astype(np.float32)
    found = compared(values, tuple(np.float32(WEIGHTS)))
    np.testing.assert_array_equal(found, values, strict=True)


@pytest.mark.parametrize("dtype", [np.float64, np.float32])
def test_neighbouring_floats_keep_their_order_unless_deap_merged_them(dtype):
    starts = np.random.default_rng(2).uniform(0.1, 100, len(WEIGHTS)).astype(dtype)
    values = starts + np.spacing(starts) * np.arange(500, dtype=dtype)[:, None]
    weights = np.array(WEIGHTS, dtype)
    found = compared(values, tuple(weights))
    np.testing.assert_array_equal(found * weights, values * weights)
    assert (np.diff(found, axis=0) >= 0).all()
    assert (abs(found - values) <= np.spacing(values)).all()


@pytest.mark.parametrize(
    "rule",
    [
        {},
        {"epsilon": 0.1},
        {"epsilon": 0.2, "ties": "distinct"},
        {"epsilon": "mad"},
        {"epsilon": "mad", "epsilon_mode": "static"},
        {"epsilon": "mad", "epsilon_mode": "dynamic"},
    ],
)
def test_the_size_of_a_weight_never_changes_the_parents(rule):
    rng = np.random.default_rng(3)
    levels = [*(np.arange(30) / 10), inf, -inf, nan]
    for seed in range(40):
        rows, weights = rng.choice(levels, (9, 3)).tolist(), rng.choice(WEIGHTS, 3).tolist()
        parents = []
        for each in (weights, np.sign(weights).tolist()):
            random.seed(seed)
            parents.append(lexprob.deap.select(population(rows, each), 50, nan="worst", **rule))
        assert parents[0] == parents[1]


@pytest.mark.parametrize(
    ("values", "weight"),
    [
        ([0, 3, 10**14 + 1], -7),
        ([2**52 - 1, 2**52 - 3, 3], -0.1),
        ([2**60, 2**60 + 1], -3),
        ([10**400, 10**400 + 1], 3),
        ([np.int64(2**60), np.int64(2**60 + 1)], 3),
        ([2**60 + 1, 0.1, inf], -3),
        ([0, 0.1, 0.7, inf], -3),
        ([Fraction(1, 3), 2, 0.7], Fraction(-1, 10)),
        ([Decimal("0.7"), Decimal("0.1"), Decimal("Infinity")], 3),
        ([0.0, inf, -inf, 1e308], 0.3),
    ],
)
def test_other_numbers_come_back(values, weight):
    assert compared([(value,) for value in values], (weight,))[:, 0].tolist() == values


def test_float32_beside_other_types_keeps_its_tie():
    rows = [(np.float32(0.7), 2), (np.float32(0.8), 3), (np.float32(0.9), 3.5)]
    assert winners(population(rows, (np.float32(-0.1), -0.1)), epsilon=[0.1, 1]) == {0, 1}


@pytest.mark.parametrize("weights", [(-1.0, 1.0), (-0.1, 3.0)])
def test_a_fitness_with_values_of_its_own(weights):
    def keep(fitness, values):
        fitness.kept, fitness.wvalues = values, (0.0, 0.0)

    values = property(lambda fitness: fitness.kept, keep)
    rows = [(2**60, 1), (2**60 + 1, 1), (2**60, 0)]
    assert winners(population(rows, weights, values=values)) == {0}


def test_a_subclass_that_keeps_deaps_getter_has_its_values_restored():
    fitness = type("Fitness", (base.ConstrainedFitness,), {"weights": (-0.1,)})
    individuals = with_errors((2,), (3,))
    for individual in individuals:
        individual.fitness = fitness(individual.errors)
    assert winners(individuals, epsilon=1) == {0, 1}


def test_one_fitness_value_warns_at_the_callers_line():
    toolbox = base.Toolbox()
    toolbox.register("select", lexprob.deap.select)
    with pytest.warns(UserWarning, match="scores=") as caught:
        toolbox.select(population([(1,), (2,)], (-1.0,)), 1)
    assert [warning.filename for warning in caught] == [__file__]


def test_no_warning_for_two_values_or_with_scores():
    with warnings.catch_warnings(action="error"):
        assert winners(population([(1, 1), (2, 2)], (-1.0, -1.0))) == {0}
        one = population([(1,), (2,)], (-1.0,))
        assert winners(one, scores="fitness.values", maximize=False) == {0}


@pytest.mark.parametrize("scores", ["errors", lambda x: x.errors, lambda x: iter(x.errors)])
@pytest.mark.parametrize("row", [list, tuple, np.array])
def test_scores_need_no_fitness(scores, row):
    individuals = with_errors(row([0, 9]), row([9, 0]), row([4, 4]), row([9, 9]))
    assert winners(individuals, scores=scores, maximize=False) == {0, 1}
    assert winners(individuals, scores=scores, maximize=[False, True]) == {0}
    assert winners(individuals, scores=scores, maximize=False, epsilon=4, tie_break=len) == {2}


def test_scores_keep_their_type_and_labels():
    narrow = with_errors(np.float32([0.7]), np.float32([0.8]))
    assert winners(narrow, scores="errors", maximize=False, epsilon=0.1) == {0, 1}
    named = with_errors({"time": 1, "hits": 5}, {"hits": 4, "time": 2})
    assert winners(named, scores="errors", maximize={"hits": True, "time": False}) == {0}


@pytest.mark.parametrize(
    ("row", "error", "message"),
    [
        (None, TypeError, "individual 1 must be one number per case, not None"),
        (np.float64(3), TypeError, "individual 1 must be one number per case"),
        ("12", TypeError, "individual 1 must be one number per case"),
        ({1, 2}, TypeError, "individual 1 must be one number per case"),
        (np.zeros((2, 1)), TypeError, r"individual 1 .* shape \(2, 1\)"),
        ([], ValueError, "individual 1 has no scores"),
        ([1], ValueError, "individual 1 has 1 scores, but individual 0 has 2"),
        ([1, nan], ValueError, "row 1, column 1 is NaN"),
    ],
)
def test_bad_scores_name_the_individual(row, error, message):
    with pytest.raises(error, match=message):
        lexprob.deap.select(with_errors([1, 2], row), 1, scores="errors", maximize=False)


def test_scores_that_cannot_be_read_name_the_individual():
    individuals = [SimpleNamespace(errors=[1]), SimpleNamespace()]
    with pytest.raises(AttributeError, match="individual 1 has no attribute 'errors'"):
        lexprob.deap.select(individuals, 1, scores="errors", maximize=False)
    with pytest.raises(KeyError, match="scores of individual 1"):
        lexprob.deap.select(individuals, 1, scores=lambda x: vars(x)["errors"], maximize=False)


def test_scores_need_a_direction_and_are_no_matrix():
    with pytest.raises(TypeError, match="needs maximize"):
        lexprob.deap.select(with_errors([1]), 1, scores="errors")
    with pytest.raises(TypeError, match="attribute's name or a function"):
        lexprob.deap.select(with_errors([1]), 1, scores=[[1]], maximize=False)


def test_tie_break_by_a_function():
    individuals = population([(0,), (1,), (1,)], (1.0,))
    assert winners(individuals) == {1, 2}
    assert winners(individuals, tie_break=len) == {1}


def test_other_fitness_attribute():
    assert winners(population([(0,), (1,)], (-1.0,), "errors"), fit_attr="errors") == {0}


def test_nothing_to_select():
    assert lexprob.deap.select([], 0) == []
    assert lexprob.deap.select([], 0, scores="errors", maximize=False) == []
    assert lexprob.deap.select(population([(1,)], (1.0,)), 0) == []


@pytest.mark.parametrize(
    ("individuals", "message"),
    [
        (population([(1,), ()], (1.0,)), "individual 1 has no valid fitness"),
        (population([(1, 2)], (1.0, 0.0)), "weight 1 is zero"),
        (population([(1, 2)], (1.0, -inf)), "weight 1 is -inf"),
        (population([(1,)], (1.0,)) + population([(1,)], (-1.0,)), "individual 1 has other"),
    ],
)
def test_bad_individuals_are_named(individuals, message):
    with pytest.raises(ValueError, match=message):
        lexprob.deap.select(individuals, 1)


def test_direction_comes_from_the_weights_alone():
    with pytest.raises(TypeError, match="fitness weights"):
        lexprob.deap.select(population([(1,)], (1.0,)), 1, maximize=False)


def test_the_example_evolves(tmp_path):
    log = tmp_path / "log.csv"
    flags = ["--population", "50", "--generations", "25", "--log", log]
    done = subprocess.run([sys.executable, EXAMPLE, *flags], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    failures = [int(count) for count in re.findall(r"fails (\d+) of", done.stdout)]
    assert failures[-1] < failures[0]
    assert lexprob.read_scores(log, group_by="generation", generation=0).scores.shape == (50, 64)

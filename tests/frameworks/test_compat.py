import importlib
import math
import random
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import cases
import enumeration
import numpy as np
import pandas as pd
import pytest

import lexprob
from lexprob.compat import LexicaseFitness, LexicaseFitnessIndividual


@pytest.mark.parametrize(
    ("pop", "expected"),
    [
        ([], []),
        ([[]], [1.0]),
        ([[], []], [0.5, 0.5]),
        ([[2, 2], [1, 1]], [1.0, 0.0]),
        ([[1, 2], [1, 2], [2, 1]], [0.25, 0.25, 0.5]),
    ],
)
def test_lists_of_floats_come_back(pop, expected):
    found = LexicaseFitness(pop)
    assert found == expected
    assert all(type(p) is float for p in found)


@pytest.mark.parametrize("seed", range(20))
def test_equals_enumeration_with_ties_among_distinct_rows(seed):
    rng = np.random.default_rng(seed)
    pop, epsilon = rng.integers(3, size=(7, 3)).tolist(), seed % 2
    expected = [float(p) for p in enumeration.probabilities(pop, epsilon=epsilon, ties="distinct")]
    assert LexicaseFitness(pop, epsilon) == pytest.approx(expected)
    singly = [LexicaseFitnessIndividual(pop=pop, i=i, epsilon=epsilon) for i in range(len(pop))]
    assert singly == pytest.approx(expected)


@pytest.mark.parametrize("epsilon", [0.0, 1.5])
def test_agrees_with_the_toolbox(epsilon):
    toolbox = pytest.importorskip("ec_ecology_toolbox", reason='needs the extra "lexprob[bench]"')
    pop = [[4, 0, 2], [4, 0, 2], [3, 1, 3], [0, 4, 1], [1, 3, 4], [0, 0, 0]]
    assert LexicaseFitness(pop, epsilon) == pytest.approx(toolbox.LexicaseFitness(pop, epsilon))
    for i in range(len(pop)):
        theirs = toolbox.LexicaseFitnessIndividual(pop, i, epsilon)
        assert LexicaseFitnessIndividual(pop, i, epsilon) == pytest.approx(theirs)


@pytest.mark.parametrize("true", [True, np.True_])
@pytest.mark.parametrize("wrap", [list, np.array])
def test_an_epsilon_of_true_is_warned_of_in_the_toolbox_s_terms(wrap, true):
    pop = wrap([[2, 1], [0, 2], [1, 0]])
    with pytest.warns(UserWarning, match="taken as 1.*epsilon_type=3") as caught:
        found = LexicaseFitness(pop, true)[0], LexicaseFitnessIndividual(pop, 0, true)
    assert found == (0.75, 0.75)
    assert [each.filename for each in caught] == [__file__] * 2


def test_index_out_of_range():
    with pytest.raises(IndexError):
        LexicaseFitnessIndividual([[1], [2]], 2)


def test_a_data_frame_is_scores():
    frame = pd.DataFrame({"a": [2, 1, 0], "b": [0.5, 1.5, 1.0]}, index=["x", "y", "z"])
    assert lexprob.probabilities(frame).tolist() == LexicaseFitness(frame) == [0.5, 0.5, 0.0]


def outcome(call):
    try:
        return list(call())
    except (TypeError, ValueError) as error:
        return type(error), str(error)


def assert_as_the_general_way(pop, epsilon):
    # No compiled reader takes a subclass of list.
    general = type("Rows", (list,), {})(pop)
    expected = outcome(lambda: lexprob.probabilities(general, epsilon=epsilon, ties="distinct"))
    assert outcome(lambda: LexicaseFitness(pop, epsilon)) == expected
    assert outcome(lambda: lexprob.probabilities(pop, epsilon=epsilon, ties="distinct")) == expected


EPSILONS = [0, -0.0, 1, True, 0.1, 0.3, 1.5, math.nextafter(1, 0), 5e-324, 1e308, math.inf, 2**52]
EPSILONS += [10**400, Fraction(1, 3), np.float32(0.1), "mad", [1, 0], -1, math.nan, None]
CELLS = [
    [0, 1],
    [False, True],
    [0, 1, 2, 3, True],
    [0.1, 0.2, 0.3, 0.1 + 0.2, 0.4, 1, -0.0],
    [math.inf, -math.inf, 1e308, -1e308, 5e-324, 0],
    [2**52 - 1, 2**52 - 2, 1 - 2**52, 0],
    [2**53, 2**53 + 1, 2**53 + 2, 0.5],
    [2**63, 2**63 - 1, -(2**63) - 1, 10**400],
    [Fraction(1, 3), Fraction(2, 3), Decimal("0.1"), 1],
    [np.float32(0.1), np.float64(0.2), np.int8(1), 0.3],
    [0, 1, 2, 3, 4, 5, 6, math.nan],
    [0, 1, 2, 3, 4, 5, 6, None, "1"],
]


@pytest.mark.filterwarnings("ignore:epsilon=True is taken as 1")
@pytest.mark.parametrize("cells", CELLS)
def test_lists_give_the_bits_and_errors_of_the_general_way(cells):
    rng = random.Random(0)
    for epsilon in EPSILONS * 5:
        columns = rng.randint(1, 5)
        pop = [rng.choice([list, tuple])(rng.choices(cells, k=columns)) for _ in range(8)]
        assert_as_the_general_way(pop[: rng.randint(1, 8)], epsilon)


@pytest.mark.parametrize(
    "pop", [[[1, 2], [3]], [[1], [2, 3]], [[], [1]], [[1], 2], [[1], "2"], [1, 2], [[1], [[2]]]]
)
def test_odd_shapes_give_the_errors_of_the_general_way(pop):
    assert_as_the_general_way(pop, 0.0)


@pytest.mark.parametrize("pop", [[[[1, 0], [0, 1]]], np.zeros((2, 2, 2))])
def test_a_stack_is_no_population(pop):
    with pytest.raises(ValueError, match="two dimensions"):
        LexicaseFitness(pop)


def test_the_memory_limit_holds(monkeypatch):
    monkeypatch.setattr("lexprob._limits.usable_memory", lambda: 2_000_000)
    with pytest.raises(lexprob.LimitExceeded, match=r"exact answer .* memory limit of 1\.0 MB"):
        LexicaseFitness(cases.hopeless()[:64, :64].tolist())


def test_each_epsilon_type_equals_enumeration():
    rng = np.random.default_rng(0)
    modes = ["semi-dynamic", "semi-dynamic", "static", "semi-dynamic", "dynamic", "static"]
    for _ in range(15):
        pop = rng.integers(8, size=(7, 3)).tolist()
        pop += pop[:2]
        for kind, mode in enumerate(modes):
            rule = {"epsilon": 2 if kind < 3 else "mad", "epsilon_mode": mode, "ties": "distinct"}
            expected = [float(p) for p in enumeration.probabilities(pop, **rule)]
            assert LexicaseFitness(pop, 2, kind) == pytest.approx(expected)
            assert LexicaseFitness(pop, 2, epsilon_type=np.int64(kind)) == pytest.approx(expected)


@pytest.mark.parametrize("kind", [-1, 6, 0.0, False, None, "static"])
def test_a_bad_epsilon_type_is_named(kind):
    with pytest.raises((TypeError, ValueError), match="epsilon_type must be"):
        LexicaseFitness([[1]], epsilon_type=kind)


def test_the_toolbox_s_later_module_has_the_same_functions():
    module = importlib.import_module("lexprob.compat.selection_probabilities")
    assert lexprob.compat.selection_probabilities is module
    assert {*lexprob.compat.__all__} == {*module.__all__, "selection_probabilities"}
    assert all(getattr(lexprob.compat, name) is getattr(module, name) for name in module.__all__)


def test_a_program_ends_without_a_report_of_leaks():
    code = "import lexprob.compat as eco; eco.LexicaseFitnessIndividual([[1]], 0)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stderr == ""

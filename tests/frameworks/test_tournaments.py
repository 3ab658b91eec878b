import itertools
import math
import tracemalloc
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import lexprob
from lexprob.compat import SharingFitness, TournamentFitness

BOTH = pytest.mark.parametrize("function", [TournamentFitness, SharingFitness])


def all_tournaments(fitnesses, size):
    wins = [Fraction(0)] * len(fitnesses)
    for entrants in itertools.product(range(len(fitnesses)), repeat=size):
        best = max(fitnesses[i] for i in entrants)
        winners = [i for i in entrants if fitnesses[i] == best]
        for i in winners:
            wins[i] += Fraction(1, len(winners))
    return [float(won / len(fitnesses) ** size) for won in wins]


def shared(pop, alpha, sigma):
    """Return the shared sums in decimals of 28 digits, cut so that equal ones stay equal."""
    rows, sigma = [[Decimal(str(x)) for x in row] for row in pop], Decimal(str(sigma))
    found = []
    for row in rows:
        squares = [sum((a - b) ** 2 for a, b in zip(row, other, strict=True)) for other in rows]
        near = [square.sqrt() / sigma for square in squares if square < sigma**2]
        found.append(round(sum(row) / sum(1 - d ** Decimal(alpha) for d in near), 20))
    return found


def populations(seed, scales):
    rng = np.random.default_rng(seed)
    for _ in range(60):
        pop, scale = rng.integers(5, size=rng.integers(1, [7, 4])), rng.choice(scales)
        size, alpha = int(rng.integers(1, 5)), float(rng.choice([0.5, 1, 2]))
        sigma = int(rng.choice([1, 2, 3, 8])) / int(scale)
        yield (pop if scale == 1 else pop / scale).tolist(), size, alpha, sigma


@pytest.mark.parametrize("block", [1, 30, 1000])
def test_equal_the_enumeration_of_all_tournaments(block, monkeypatch):
    monkeypatch.setattr("lexprob.compat._fitness._BLOCK_CELLS", block)
    for pop, size, alpha, sigma in populations(0, [1, 10]):
        sums = [sum(Fraction(str(x)) for x in row) for row in pop]
        assert TournamentFitness(pop, size) == pytest.approx(all_tournaments(sums, size))
        expected = all_tournaments(shared(pop, alpha, sigma), size)
        assert SharingFitness(pop, size, alpha, sigma) == pytest.approx(expected)


def test_agree_with_the_toolbox():
    toolbox = pytest.importorskip("ec_ecology_toolbox", reason='needs the extra "lexprob[bench]"')
    for pop, size, alpha, sigma in populations(1, [1, 4]):
        assert TournamentFitness(pop) == pytest.approx(toolbox.TournamentFitness(pop))
        assert SharingFitness(pop) == pytest.approx(toolbox.SharingFitness(pop))
        options = {"pop": pop, "t_size": size, "alpha": alpha, "sigma_share": sigma}
        assert SharingFitness(**options) == pytest.approx(toolbox.SharingFitness(**options))


@pytest.mark.parametrize(
    ("pop", "expected"),
    [
        ([[0.1, 0.2], [0.3, 0]], [0.5, 0.5]),
        ([[1e20, 1, -1e20], [1e20, -1e20, 1]], [0.5, 0.5]),
        ([[1.0], [1 + 1e-14]], [0.25, 0.75]),
        ([[2**62, 2**62], [2**62, 2**62 - 1]], [0.75, 0.25]),
        ([[10**400, 1], [10**400, 0]], [0.75, 0.25]),
        ([[Fraction(1, 3), Fraction(2, 3)], [1, 0]], [0.5, 0.5]),
        ([[True, True], [True, False]], [0.75, 0.25]),
        (np.array([[100, 100], [1, 1]], np.int8), [0.75, 0.25]),
        ([[math.inf], [-math.inf]], [0.75, 0.25]),
        ([[1e308], [-math.inf]], [0.75, 0.25]),
        ([[math.inf, 1], [math.inf, 2]], [0.5, 0.5]),
    ],
)
def test_which_sums_tie(pop, expected):
    assert TournamentFitness(pop) == pytest.approx(expected)


@BOTH
@pytest.mark.parametrize(
    ("pop", "expected"),
    [
        ([], []),
        ([[]], [1]),
        ([[], []], [0.5, 0.5]),
        ([[True], [False]], [0.75, 0.25]),
        ([[Fraction(1, 3)], [0.5]], [0.25, 0.75]),
        (pd.DataFrame({"a": [2, 1], "b": [0.5, 0.25]}), [0.75, 0.25]),
    ],
)
def test_lists_of_floats_come_back(function, pop, expected):
    found = function(pop)
    assert found == pytest.approx(expected)
    assert {type(found), *map(type, found)} <= {list, float}


@BOTH
@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        (([[1]], 0), ValueError, "t_size must be at least 1"),
        (([[1]], 2.5), TypeError, "t_size must be a whole number"),
        (([[1, 2], [3]],), ValueError, "row 1 has 1 values"),
        (([[1], [math.nan]],), ValueError, "row 1, column 0 is nan"),
        (([[1, 1], [math.inf, -math.inf]],), ValueError, "pop row 1"),
        (([[1, 1], [1e308, 1e308]],), ValueError, "row 1 is too large"),
        (([[0.5], [10**400]],), ValueError, "row 1 is too large"),
        ((lexprob.Population(np.eye(2), [], [], maximize=False),), ValueError, "holds errors"),
        ((lexprob.Population(np.eye(2), [], [], [True, False]),), ValueError, "holds errors"),
    ],
)
def test_bad_input_is_named(function, arguments, error, message):
    with pytest.raises(error, match=message):
        function(*arguments)


@pytest.mark.parametrize("name", ["alpha", "sigma_share"])
@pytest.mark.parametrize("value", [0, -1, math.nan, "1"])
def test_a_bad_sharing_function_is_named(name, value):
    with pytest.raises((TypeError, ValueError), match=name):
        SharingFitness([[1]], **{name: value})


def test_sharing_holds_no_table_of_pairs():
    pop = np.random.default_rng(0).random((2000, 5))
    tracemalloc.start()
    try:
        found = SharingFitness(pop)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < len(pop) ** 2
    assert sum(found) == pytest.approx(1)

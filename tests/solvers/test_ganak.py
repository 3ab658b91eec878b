import sys
from fractions import Fraction

import cases
import enumeration
import numpy as np
import pytest

import lexprob
from lexprob._solvers import process
from lexprob.reductions import poset_to_lexicase

pytest.importorskip("pyganak")


def test_equals_enumeration():
    for scores, rule in cases.random_cases(0, 20, variants=False, most_columns=6):
        rule.pop("weights", None)
        rule["epsilon_mode"] = "static"
        found = lexprob.probabilities(scores, method="ganak", fractions=True, **rule)
        assert found == enumeration.probabilities(scores, **rule), (scores, rule)


def test_equals_the_counter_on_an_evolved_population():
    scores = cases.evolved("parity5-g5")[:40, :8]
    found = lexprob.probabilities(scores, method="ganak", maximize=False)
    assert found == pytest.approx(lexprob.probabilities(scores, maximize=False), rel=1e-12, abs=0)


def test_one_individual():
    fence = poset_to_lexicase(6, [(0, 1), (2, 1), (2, 3), (4, 3), (4, 5)])
    assert lexprob.probability(fence, 0, method="ganak", fractions=True) == Fraction(61, 720)


@pytest.mark.parametrize(
    ("scores", "expected"),
    [([], []), ([[1]], [1]), ([[], []], [0.5, 0.5]), ([[1, 1], [0, 0], [1, 0]], [1, 0, 0])],
)
def test_formulas_with_nothing_to_order_or_no_solution(scores, expected):
    assert lexprob.probabilities(scores, method="ganak").tolist() == expected


@pytest.mark.parametrize(
    ("rule", "named"),
    [({"epsilon": 1}, "epsilon"), ({"weights": [1, 2]}, "weights"), ({"depth": 1}, "truncation")],
)
def test_refuses_other_rules_and_names_a_method_that_can(rule, named):
    with pytest.raises(ValueError, match=f'not {named}.*method="auto"'):
        lexprob.probabilities([[2, 1], [0, 2], [1, 0]], method="ganak", **rule)


def test_counts_that_do_not_add_up_are_an_error(monkeypatch):
    monkeypatch.setattr(process.Worker, "ask", lambda *question: 2)
    with pytest.raises(RuntimeError, match="add up to 2, not 1"):
        lexprob.probabilities([[1, 0], [0, 1]], method="ganak")


def test_a_missing_extra_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyganak", None)
    with pytest.raises(ImportError, match=r"pip install .*\[ganak\]"):
        lexprob.probabilities([[1, 0], [0, 1]], method="ganak")


@pytest.mark.parametrize(
    ("limit", "message"),
    [({"time_limit": 0.5}, "time limit of 0.5 s"), ({"memory_limit": 5e6}, "memory limit")],
)
def test_limits_end_the_count(limit, message):
    scores = np.random.default_rng(0).integers(0, 2, (40, 24))
    with pytest.raises(lexprob.LimitExceeded, match=f'ganak.*{message}.*method="auto"'):
        lexprob.probability(scores, 0, method="ganak", **limit)


def test_a_formula_too_large_is_refused_with_its_size():
    chain = poset_to_lexicase(2000, [(k, k + 1) for k in range(1999)])
    with pytest.raises(lexprob.LimitExceeded, match=r"formula of 8,000,\S+ literals needs .* TB"):
        lexprob.probability(chain, 0, method="ganak", memory_limit=1e9)

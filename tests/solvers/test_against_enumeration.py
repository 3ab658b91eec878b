"""Each solver, with no shortcut answering for it, agrees with trying every ordering."""

import cases
import enumeration
import numpy as np
import pysat.solvers
import pytest

import lexprob
from lexprob._solvers import sat
from lexprob.reductions import poset_to_lexicase

from . import populations, problems

both_solvers = pytest.mark.parametrize("solver", ["sat", "cpsat"])


def check(scores, rule, solver):
    expected = [p > 0 for p in enumeration.probabilities(scores, **rule)]
    for i, possible in enumerate(expected):
        decision = lexprob.decide(scores, i, solver=solver, **rule)
        assert (decision.selectable, decision.solver) == (possible, solver), (scores, rule, i)
        if possible:
            left = enumeration.survivors(scores, decision.order, decision.used_epsilon, **rule)
            assert i in left, (scores, rule, i)
        else:
            assert decision.order is None
            assert f"the solver {solver} refuted" in decision.reason
    return expected


@both_solvers
def test_any_combination_of_options(solver):
    for scores, rule in populations.modelled(0, 60):
        expected = check(scores, rule, solver)
        assert lexprob.selectable(scores, solver=solver, **rule).tolist() == expected


@both_solvers
@pytest.mark.parametrize(
    "rule",
    [
        {},
        {"epsilon": 1},
        {"epsilon": "mad", "maximize": False},
        {"epsilon": 1, "epsilon_mode": "static"},
        {"weights": [0, 2, 0, 1]},
        {"weights": [0, 2, 0, 1], "epsilon": 1},
        {"tie_break": [0, 1, 2] * 3, "epsilon": 2},
    ],
    ids=lambda rule: "-".join(rule) or "plain",
)
def test_each_option(solver, rule):
    populations = np.random.default_rng(0).integers(0, 5, (5, 9, 4)).tolist()
    assert {yes for scores in populations for yes in check(scores, rule, solver)} == {True, False}


@pytest.mark.parametrize("solver", sat.NAMES)
def test_every_pysat_solver(solver):
    if not hasattr(pysat.solvers.SolverNames, solver):
        pytest.skip(f"this python-sat has no {solver}")
    assert check([[2, 3, 0], [0, 2, 1], [2, 1, 2]], {"epsilon": 1}, solver) == [True, False, True]
    for scores, rule in populations.contested(0, 1, "epsilon", rows=5):
        check(scores, rule, solver)


@both_solvers
@pytest.mark.parametrize("variant", populations.VARIANTS)
def test_each_variant(solver, variant):
    found = [check(*case, solver) for case in populations.contested(0, 6, variant)]
    assert {yes for answers in found for yes in answers} == {True, False}


@both_solvers
@pytest.mark.parametrize("size", [2, 3, 4, 9, 40])
def test_a_cycle_of_any_length_is_refuted(solver, size):
    ring = poset_to_lexicase(size + 1, [(k, (k + 1) % size) for k in range(size)])
    assert lexprob.decide(ring, 0, solver=solver).selectable is False
    ring[1, size] = -1  # The spare criterion now breaks the cycle.
    assert 0 in enumeration.survivors(ring.tolist(), lexprob.decide(ring, 0, solver=solver).order)


def test_formulas_that_outlast_the_brief_attempt(monkeypatch):
    monkeypatch.setattr(sat, "_BRIEF_CONFLICTS", 1)
    holes = problems.pigeonhole(4)
    for clauses, expected in ((holes, False), (holes[1:], True)):
        scores = problems.compact_population(clauses)
        assert lexprob.decide(scores, 0, epsilon=1, solver="sat").selectable is expected


@both_solvers
@pytest.mark.parametrize(("name", "epsilon"), [("regress20-g20", "mad"), ("parity5-g5", 0)])
def test_evolved_populations(solver, name, epsilon):
    scores, rule = cases.evolved(name)[:50, :10], {"epsilon": epsilon, "maximize": False}
    expected = lexprob.probabilities(scores, **rule) > 0
    assert 0 < expected.sum() < len(expected)
    assert lexprob.selectable(scores, solver=solver, **rule).tolist() == expected.tolist()


@both_solvers
def test_degenerate_populations(solver):
    def selectable(scores, **rule):
        return lexprob.selectable(scores, solver=solver, **rule).tolist()

    assert selectable([]) == []
    assert selectable([[3, 1]]) == [True]
    assert selectable([[], []]) == [True, True]
    assert selectable([[], []], tie_break=[1, 0]) == [False, True]
    assert selectable([[np.inf, 0], [0, np.inf], [1, -np.inf]], epsilon=1) == [True, True, False]

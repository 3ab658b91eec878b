import itertools

import cases
import enumeration
import numpy as np
import pytest

import lexprob


def check(scores, rule):
    expected = [p > 0 for p in enumeration.probabilities(scores, **rule)]
    assert lexprob.selectable(scores, **rule).tolist() == expected, (scores, rule)
    for i, possible in enumerate(expected):
        decision = lexprob.decide(scores, i, **rule)
        assert decision.selectable is possible, (scores, rule, i)
        if possible:
            left = enumeration.survivors(scores, decision.order, decision.used_epsilon, **rule)
            assert i in left
            assert lexprob.survivors(scores, decision.order, **rule).tolist() == left
            continue
        assert decision.order is None
        assert decision.reason
        signs = np.where(rule.get("maximize", True), 1, -1) * np.ones(len(scores[0]))
        for criterion, rival in decision.blockers.items():
            assert signs[criterion] * (scores[rival][criterion] - scores[i][criterion]) > 0


@pytest.mark.parametrize("seed", range(100, 106))
def test_any_combination_of_options(seed, either_path):
    for scores, rule in cases.random_cases(seed, 40):
        check(scores, rule)


@pytest.mark.parametrize("seed", range(3))
def test_many_rows(seed):
    for scores, rule in cases.random_cases(seed, 5, most_rows=150, most_columns=4):
        check(scores, rule)


def test_a_reason_that_names_the_tie_break_is_true():
    told = 0
    first = ([[1, 0], [1, 0], [0, 1]], {"tie_break": [2, 1, 0]})
    for scores, rule in [first, *cases.random_cases(0, 300, most_columns=4)]:
        selection = enumeration.Selection(scores, **rule)
        orders = itertools.permutations(range(selection.m), selection.depth)
        pools = [pool for o in orders if selection.chance_of(o) for pool in selection.outcomes(o)]
        for i in range(len(scores)):
            if "tie-break" in (reason := lexprob.decide(scores, i, **rule).reason or ""):
                rival = int(reason.split()[1])
                assert f"rival {rival} survives every ordering that this one does" in reason
                assert all(rival in pool for pool in pools if i in pool), (scores, rule)
                assert rule["tie_break"][rival] < rule["tie_break"][i]
                told += 1
    assert told > 20

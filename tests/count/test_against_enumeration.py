import json
from fractions import Fraction

import cases
import enumeration
import numpy as np
import pytest

import lexprob

KNOWN = list(map(json.loads, (cases.ROOT / "tests/known-answers.jsonl").read_text().splitlines()))


def check(scores, rule, expected, methods):
    floats = [float(p) for p in expected]
    for method in methods:
        options = {"method": method, **rule}
        assert lexprob.probabilities(scores, fractions=True, **options) == expected, (
            scores,
            options,
        )
        np.testing.assert_allclose(lexprob.probabilities(scores, **options), floats, rtol=1e-12)
        for i, p in enumerate(expected):
            assert lexprob.probability(scores, i, fractions=True, **options) == p, (scores, options)
            found = lexprob.probability(scores, i, **options)
            assert found == pytest.approx(floats[i], rel=1e-12, abs=0)


@pytest.mark.parametrize("known", KNOWN, ids=lambda known: known["what"])
def test_known_answers(known):
    scores, rule = known["scores"], known["rule"]
    expected = [Fraction(p) for p in known["probabilities"]]
    assert enumeration.probabilities(scores, **rule) == expected
    check(scores, rule, expected, ["count", "recursion"])
    assert lexprob.selectable(scores, **rule).tolist() == [p > 0 for p in expected]


@pytest.mark.parametrize("seed", range(4))
def test_both_methods_where_the_pool_is_the_state(seed, either_path):
    for scores, rule in cases.random_cases(seed, 40, variants=False):
        check(scores, rule, enumeration.probabilities(scores, **rule), ["count", "recursion"])


@pytest.mark.parametrize("seed", range(10, 20))
def test_any_combination_of_options(seed):
    for scores, rule in cases.random_cases(seed, 40):
        check(scores, rule, enumeration.probabilities(scores, **rule), ["count", "recursion"])


@pytest.mark.parametrize("seed", range(3))
def test_many_rows(seed, either_path):
    for scores, rule in cases.random_cases(seed, 5, most_rows=150, most_columns=4):
        expected = enumeration.probabilities(scores, **rule)
        assert lexprob.probabilities(scores, fractions=True, **rule) == expected

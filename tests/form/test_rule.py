import math

import cases
import numpy as np
import pytest

import lexprob

SCORES = [[3, 0, 1], [0, 3, 1], [2, 2, 0], [1, 1, 2]]


@pytest.mark.parametrize(
    ("rule", "error", "message"),
    [
        ({"epsilon": -1}, ValueError, "epsilon must not be negative"),
        ({"epsilon": [0, -1, 0]}, ValueError, r"epsilon\[1\] must not be negative"),
        ({"epsilon": [0, 1]}, ValueError, "epsilon has 2 values.*criterion: 3"),
        ({"epsilon": math.nan}, ValueError, "epsilon must be a number"),
        ({"epsilon": "auto"}, ValueError, "epsilon must be"),
        ({"epsilon_mode": "lazy"}, ValueError, "epsilon_mode must be"),
        ({"epsilon_mode": "dynamic", "epsilon": 1}, ValueError, 'needs epsilon="mad"'),
        ({"epsilon_chance": 1.5}, ValueError, "epsilon_chance must be from 0 to 1"),
        ({"maximize": [True]}, ValueError, "maximize has 1 values"),
        ({"maximize": "no"}, TypeError, "maximize must be True or False"),
        ({"weights": [1, 2]}, ValueError, "weights has 2 values"),
        ({"weights": [1, -2, 1]}, ValueError, r"weights\[1\] must not be negative"),
        ({"weights": [1, math.inf, 1]}, ValueError, r"weights\[1\] must be finite"),
        ({"weights": [0, 0, 0]}, ValueError, "weights are all zero"),
        ({"priority": 1}, TypeError, "priority must be a sequence"),
        ({"priority": [0, 1]}, ValueError, "priority has 2 values"),
        ({"priority": [0, 0.5, 1]}, ValueError, r"priority\[1\] must be a whole number, not 0.5"),
        ({"priority": [0, 1, -math.inf]}, ValueError, r"priority\[2\] must be a whole number"),
        ({"priority": [math.nan, 0, 1]}, ValueError, r"priority\[0\] must be a number, not NaN"),
        ({"priority": [0, "1", 1]}, TypeError, r"priority\[1\] must be a number"),
        ({"priority": [0, 1, 1], "downsample": 0.5}, ValueError, "not combine with .* priority"),
        ({"depth": 0}, ValueError, "depth must be at least 1"),
        ({"depth": 4}, ValueError, "depth must be at most"),
        ({"depth": 1.5}, TypeError, "depth must be a whole number"),
        ({"downsample": 0}, ValueError, "downsample"),
        ({"downsample": 1.1}, ValueError, "downsample"),
        ({"downsample": 0.5, "depth": 2}, ValueError, "depth and downsample"),
        ({"downsample": 0.5, "weights": [1, 2, 3]}, ValueError, "downsample does not combine"),
        ({"tie_break": [1, 2, 3]}, ValueError, "tie_break has 3 values.*individual: 4"),
        ({"ties": "first"}, ValueError, "ties must be"),
        ({"nan": "skip"}, ValueError, "nan must be"),
        ({"minimize": True}, TypeError, "unknown keyword 'minimize'"),
    ],
)
@pytest.mark.parametrize("call", [lexprob.probabilities, lexprob.selectable, lexprob.estimate])
def test_a_bad_option_is_named(call, rule, error, message):
    with pytest.raises(error, match=message):
        call(SCORES, **rule)


def test_an_unknown_method_lists_the_known_ones():
    with pytest.raises(ValueError, match="auto, count, recursion, ganak"):
        lexprob.probabilities(SCORES, method="fast")


def test_neutral_settings_give_plain_lexicase():
    rng = np.random.default_rng(0)
    for _ in range(30):
        scores = cases.random_population(rng)
        rows, columns = np.shape(scores)
        plain = lexprob.probabilities(scores, fractions=True)
        for rule in (
            {"epsilon": [0] * columns},
            {"priority": [-3] * columns},
            {"epsilon": 2, "epsilon_chance": 0},
            {"weights": [0.3] * columns},
            {"depth": columns},
            {"downsample": 1},
            {"tie_break": [7] * rows},
        ):
            assert lexprob.probabilities(scores, fractions=True, **rule) == plain


def test_static_without_epsilon_is_plain_lexicase_on_pass_and_fail():
    scores = np.random.default_rng(1).integers(0, 4, (12, 5))
    static = lexprob.probabilities(scores, epsilon_mode="static", fractions=True)
    assert static == lexprob.probabilities(scores == scores.max(axis=0), fractions=True)


@pytest.mark.parametrize("epsilon", [{}, {"epsilon": 0}, {"epsilon": [0, 0]}])
def test_a_chance_without_an_epsilon_is_warned_of(epsilon):
    with pytest.warns(UserWarning, match="epsilon_chance has no effect") as caught:
        found = lexprob.select([[1, 0], [0, 0]], 1, epsilon_chance=0.5, **epsilon)
    assert (found.tolist(), [warning.filename for warning in caught]) == ([0], [__file__])


def test_a_repeated_rule_is_told_from_one_that_only_compares_equal():
    scores = [[1, 0], [0, 1]]
    for name, good, bad in [("maximize", True, 1), ("depth", 1, True), ("depth", 1, 1.0)]:
        assert lexprob.probabilities(scores, **{name: good}).tolist() == [0.5, 0.5]
        with pytest.raises(TypeError, match=name):
            lexprob.probabilities(scores, **{name: bad})


def test_a_repeated_rule_warns_each_time():
    for _ in range(2):
        with pytest.warns(UserWarning, match="no effect"):
            lexprob.probabilities([[1, 0], [0, 1]], epsilon_chance=0.5)

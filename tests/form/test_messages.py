"""Errors and warnings about the rule hold the keywords that they name as data."""

import math
import warnings

import numpy as np
import pandas as pd
import pytest

import lexprob
from lexprob._messages import Option, message_of

SCORES = [[3, 0], [2, 2], [0, 3]]
DYNAMIC = {"epsilon": "mad", "epsilon_mode": "dynamic"}


def marked(error):
    return message_of(error).spelled(
        lambda name: f"<{name.keyword}>" if isinstance(name, Option) else None
    )


@pytest.mark.parametrize(
    ("scores", "rule", "named"),
    [
        (SCORES, {"maximize": 1}, ["maximize"]),
        (SCORES, {"epsilon": "median"}, ["epsilon"]),
        (SCORES, {"epsilon": [0, -1]}, ["epsilon"]),
        (SCORES, {"epsilon_mode": "dynamic"}, ["epsilon_mode", "epsilon"]),
        (SCORES, {"epsilon_chance": 2}, ["epsilon_chance"]),
        (SCORES, {"weights": [0, 0]}, ["weights"]),
        (SCORES, {"weights": [1, math.inf]}, ["weights"]),
        (SCORES, {"priority": [0, 0.5]}, ["priority"]),
        (SCORES, {"tie_break": [1]}, ["tie_break"]),
        (SCORES, {"ties": "all"}, ["ties"]),
        (SCORES, {"depth": 3}, ["depth"]),
        (SCORES, {"depth": 1, "downsample": 0.5}, ["depth", "downsample"]),
        (SCORES, {"weights": [1, 2], "downsample": 0.5}, ["downsample", "depth"]),
        (pd.DataFrame(SCORES, columns=["a", "b"]), {"weights": {"a": 1}}, ["weights"]),
        ([[0], [1], [2**200]], DYNAMIC, ["epsilon_mode"]),
        ([[math.nan]], {}, ["nan"]),
    ],
)
def test_an_error_holds_its_keywords(scores, rule, named):
    with pytest.raises((TypeError, ValueError)) as caught:
        lexprob.probabilities(scores, **rule)
    assert all(f"<{keyword}>" in marked(caught.value) for keyword in named)


@pytest.mark.parametrize(
    ("rule", "meaning", "words"),
    [
        ({"epsilon": True}, {"epsilon": 1}, 'epsilon=True is taken as 1; .* epsilon="mad"'),
        ({"epsilon": np.True_}, {"epsilon": 1}, "epsilon=True is taken as 1"),
        ({"epsilon": [True, False]}, {"epsilon": [1, 0]}, "taken as 1 and 0"),
        ({"downsample": True}, {}, "downsample=True is taken as 1"),
        ({"epsilon": 1, "epsilon_chance": False}, {}, "epsilon_chance=False is taken as 0"),
        ({"weights": np.array([True, False])}, {"weights": [1, 0]}, "weights has True"),
        ({"priority": [True, 0]}, {"priority": [1, 0]}, "priority has True"),
        ({"tie_break": [True, False, True]}, {"tie_break": [1, 0, 1]}, "tie_break has True"),
    ],
)
def test_a_bool_for_a_number_warns_on_every_call(rule, meaning, words):
    expected = lexprob.probabilities(SCORES, **meaning).tolist()
    for _ in range(2):
        with pytest.warns(UserWarning, match=words) as caught:
            assert lexprob.probabilities(SCORES, **rule).tolist() == expected
        assert len(caught) == 1


def test_no_epsilon_can_be_written_as_false():
    with warnings.catch_warnings(action="error"):
        assert lexprob.probabilities(SCORES, epsilon=False).tolist() == [0.5, 0, 0.5]


def test_the_advice_for_three_dimensions_can_be_followed():
    frames = [pd.DataFrame(SCORES)] * 2
    with pytest.raises(ValueError, match=r"one population at a time.*one three-dimensional array"):
        lexprob.selectable(frames)
    assert lexprob.probabilities(np.array(frames)).tolist() == [[0.5, 0, 0.5]] * 2

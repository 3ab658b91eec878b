from decimal import Decimal
from fractions import Fraction

import enumeration
import numpy as np
import pandas as pd
import pytest

import lexprob

SCORES = [[3, 0, 1], [0, 3, 1], [2, 2, 0], [3, 0, 1], [1, 1, 2]]
CALLS = {
    "probabilities": lexprob.probabilities,
    "probability": lambda scores, **rule: lexprob.probability(scores, 0, **rule),
    "selectable": lexprob.selectable,
    "decide": lambda scores, **rule: lexprob.decide(scores, 0, **rule),
    "survivors": lambda scores, **rule: lexprob.survivors(scores, [0], **rule),
    "estimate": lexprob.estimate,
    "select": lambda scores, **rule: lexprob.select(scores, 1, **rule),
}
DTYPES = [*"bBhHiIlLefdg", ">i4", ">f8", object]


def exact(scores, **rule):
    return lexprob.probabilities(scores, fractions=True, **rule)


@pytest.mark.parametrize("dtype", DTYPES, ids=str)
@pytest.mark.parametrize("epsilon", [0, 1, "mad"])
@pytest.mark.parametrize("maximize", [True, False])
def test_every_dtype(dtype, epsilon, maximize):
    rule = {"epsilon": epsilon, "maximize": maximize}
    assert exact(np.array(SCORES, dtype), **rule) == enumeration.probabilities(SCORES, **rule)


@pytest.mark.parametrize(
    "arrange",
    [
        np.asfortranarray,
        lambda m: m[::-1, ::-1].copy()[::-1, ::-1],
        lambda m: np.repeat(np.repeat(m, 2, axis=0), 3, axis=1)[::2, ::3],
        lambda m: np.frombuffer(b"." + m.tobytes(), m.dtype, offset=1).reshape(m.shape),
        lambda m: tuple(map(tuple, m)),
        list,
        np.ma.masked_array,
        pd.DataFrame,
        lambda m: pd.DataFrame(m).astype({0: "float32", 1: "Int64", 2: "uint8"}),
        lambda m: [[Fraction(x) for x in row] for row in m.tolist()],
        lambda m: [[Decimal(x) for x in row] for row in m.tolist()],
    ],
)
def test_every_layout_and_container(arrange):
    assert exact(arrange(np.array(SCORES)), epsilon=1) == exact(SCORES, epsilon=1)


def test_booleans_and_broadcast_rows():
    assert exact(np.array([[True, False], [False, True], [False, False]])) == [0.5, 0.5, 0]
    assert exact(np.broadcast_to([1, 2], (4, 2))) == [0.25] * 4


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_inputs_stay_unchanged(call):
    scores, epsilon, weights = np.array(SCORES, float), np.ones(3), np.array([1.0, 2, 0])
    before = [array.copy() for array in (scores, epsilon, weights)]
    call(scores, maximize=False, epsilon=epsilon, weights=weights)
    for array, copy in zip((scores, epsilon, weights), before, strict=True):
        np.testing.assert_array_equal(array, copy)


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
@pytest.mark.parametrize(
    ("scores", "error", "place"),
    [
        ([[1, 2], [3]], ValueError, "row 1 has 1 values, but row 0 has 2"),
        ([[1, 2], 3], ValueError, "row 1 is 3"),
        ([[1, 2], [3, "x"]], TypeError, "row 1, column 1 is 'x'"),
        ([[1, None], [3, 4]], TypeError, "row 0, column 1 is None"),
        ([[1, 2j]], TypeError, "column 1"),
        ([[1, 2], [float("nan"), 4]], ValueError, "row 1, column 0 is NaN"),
        ([[2**70, 2], [3, float("nan")]], ValueError, "row 1, column 1 is NaN"),
        (np.ma.masked_equal([[1, 2], [3, 4]], 2), ValueError, "row 0, column 1 is NaN"),
        (pd.DataFrame({"a": [1, 2], "b": ["x", "y"]}), TypeError, "row 0, column 1"),
        ([1, 2, 3], ValueError, r"two dimensions.*\(3,\)"),
        (np.zeros((2, 2, 2, 2)), ValueError, "two dimensions"),
        ("scores.csv", TypeError, "rows of numbers"),
    ],
)
def test_bad_scores_name_the_place(call, scores, error, place):
    with pytest.raises(error, match=place):
        call(scores)


@pytest.mark.parametrize("name", [name for name in CALLS if name != "probabilities"])
@pytest.mark.parametrize("stack", [np.zeros((2, 2, 2)), [[[1, 2]], [[3, 4]]]])
def test_only_probabilities_takes_a_stack(name, stack):
    with pytest.raises(ValueError, match=r"two dimensions.*give lexprob\.probabilities"):
        CALLS[name](stack)


@pytest.mark.parametrize("call", [lexprob.probability, lexprob.decide])
def test_bad_individual(call):
    for i in (5, -1):
        with pytest.raises(IndexError, match=f"individual {i} is out of range: there are 5"):
            call(SCORES, i)
    with pytest.raises(TypeError, match="index of an individual"):
        call(SCORES, 1.0)


@pytest.mark.parametrize(
    ("order", "error", "place"),
    [
        ([0, 3], IndexError, r"order\[1\] is 3"),
        ([1, 0, 1], ValueError, r"order\[2\] repeats"),
        ([0.5], TypeError, r"order\[0\]"),
        (2, TypeError, "sequence"),
    ],
)
@pytest.mark.parametrize("call", [lexprob.survivors, lexprob.fixed_order_probabilities])
def test_bad_order(call, order, error, place):
    with pytest.raises(error, match=place):
        call(SCORES, order)


@pytest.mark.parametrize(
    "rule", [{}, {"epsilon": "mad"}, {"epsilon": "mad", "epsilon_mode": "dynamic"}]
)
@pytest.mark.parametrize(
    ("scores", "expected"),
    [([], []), (np.zeros((0, 3)), []), ([[]], [1]), ([[], []], [0.5, 0.5]), ([[4, 2]], [1])],
)
def test_nothing_to_choose_by(scores, expected, rule):
    assert exact(scores, **rule) == expected
    assert lexprob.probabilities(scores, method="recursion", **rule).tolist() == expected
    assert lexprob.selectable(scores, **rule).tolist() == [True] * len(expected)
    found = lexprob.estimate(scores, try_exact=False, samples=20, seed=0, **rule)
    assert found.value.tolist() == pytest.approx(expected)
    if expected:
        assert lexprob.decide(scores, 0, **rule).selectable
        assert set(lexprob.select(scores, 50, seed=0, **rule)) == set(range(len(expected)))

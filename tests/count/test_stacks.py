import _thread
import dataclasses
import threading
from fractions import Fraction

import cases
import enumeration
import numpy as np
import pandas as pd
import pytest

import lexprob
from lexprob import LimitExceeded, probabilities

DYNAMIC = {"epsilon": "mad", "epsilon_mode": "dynamic"}
SMALL = np.random.default_rng(0).integers(0, 4, (60, 8, 5))


def one_by_one(stack, **options):
    return [list(probabilities(scores, **options)) for scores in stack]


def with_one_hopeless(place):
    stack = np.zeros((4, *cases.hopeless().shape), int)
    stack[place] = cases.hopeless()
    return stack


@pytest.mark.parametrize("seed", range(6))
def test_every_rule_equals_enumeration_and_single_calls(seed):
    rng = np.random.default_rng(seed)
    for scores, rule in cases.random_cases(seed, 25):
        # Pass/fail and constant populations drop an epsilon that the others keep.
        first = np.array(scores)
        shuffled = [rng.permuted(first, axis=0) for _ in range(30)]
        stack = np.array([first > first.mean(), first, first * 0, *shuffled])
        expected = [enumeration.probabilities(each, **rule) for each in stack[:4].tolist()]
        assert probabilities(stack[:4], fractions=True, **rule) == expected
        for method in ("auto", "recursion"):
            found = probabilities(stack, method=method, threads=3, **rule)
            assert found.tolist() == one_by_one(stack, method=method, **rule)
            assert np.allclose(found[:4], np.array(expected, float), 1e-12, 0)


@pytest.mark.parametrize("rule", [{}, {"epsilon": 0.1}, {"epsilon": 1}, DYNAMIC])
@pytest.mark.parametrize(
    "stack",
    [
        SMALL.tolist(),
        (SMALL / 10).tolist(),
        tuple(SMALL),
        [list(scores) for scores in SMALL],
        SMALL > 1,
        SMALL.astype(np.uint8),
        SMALL.astype(">i4"),
        (SMALL / 10).astype(np.float16),
        (SMALL / 10).astype(np.float32),
        SMALL.astype(np.longdouble),
        SMALL + 2**62,
        SMALL.astype(object) + 2**80,
        np.asfortranarray(SMALL),
        SMALL[::-2, ::-1, 1::2],
        np.broadcast_to(SMALL[0], SMALL.shape),
        np.ma.masked_array(SMALL),
        [SMALL[0] / 10, (SMALL[1] / 10).astype(np.float32), SMALL[2] + 2**60, SMALL[3] / 10],
        [[[2**70], [2**70 + 1]], [[0.5], [0.4]], [[Fraction(1, 3)], [0]], [[1], [2]]],
    ],
)
def test_each_population_keeps_its_own_numbers(stack, rule):
    assert probabilities(stack, **rule).tolist() == one_by_one(stack, **rule)


def test_whole_scores_stay_whole_beside_a_population_of_floats():
    stack, nearly_one = [[[0], [1]], [[0.0], [1.0]]], 1 - Fraction(1, 10**30)
    assert probabilities(stack, epsilon=nearly_one).tolist() == [[0, 1], [0.5, 0.5]]


@pytest.mark.parametrize("count", [1, 2, 3, 9])
def test_larger_populations_share_the_threads(count):
    stack = np.random.default_rng(count).integers(0, 2, (count, 60, 16))
    found = probabilities(stack, threads=4)
    assert np.allclose(found, one_by_one(stack), 1e-12, 0)
    assert np.array_equal(found, probabilities(stack, threads=4))


def test_ganak_counts_a_stack():
    pytest.importorskip("pyganak")
    stack = SMALL[:2, :4, :3]
    assert probabilities(stack, method="ganak", fractions=True) == one_by_one(stack, fractions=True)


@pytest.mark.parametrize("dtype", [int, float, object])
@pytest.mark.parametrize("shape", [(0, 8, 5), (3, 0, 5), (0, 0, 0), (3, 2, 0)])
def test_empty_stacks(shape, dtype):
    stack, expected = np.zeros(shape, dtype), np.full(shape[:2], 0.5)
    found = probabilities(stack, epsilon="mad")
    assert found.dtype == float
    assert np.array_equal(found, expected)
    assert probabilities(stack, fractions=True) == expected.tolist()
    with pytest.raises(ValueError, match=r"^unknown method"):
        probabilities(stack, method="guess")
    with pytest.raises(ValueError, match=r"^epsilon must not be negative"):
        probabilities(stack, epsilon=-1)


@pytest.mark.parametrize(
    ("last", "error", "words"),
    [
        ([[1, 2], [3]], ValueError, "population 2: scores is ragged: row 1 has 1"),
        ([[1, 2], [3, "x"]], TypeError, "population 2: scores row 1, column 1 is 'x'"),
        ([[1, 2], [np.nan, 4]], ValueError, "population 2: scores row 1, column 0 is NaN"),
        ([[2**70, np.nan], [3, 4]], ValueError, "population 2: scores row 0, column 1 is NaN"),
        ([[1, 2]], ValueError, r"population 2 has shape \(1, 2\), but population 0 has \(2, 2\)"),
        (7, TypeError, "population 2: scores must be rows of numbers"),
    ],
)
def test_errors_name_the_population(last, error, words):
    with pytest.raises(error, match=words):
        probabilities([[[1, 0], [0, 1]], [[1, 0], [0, 1]], last])


def test_missing_scores():
    masked = np.ma.masked_equal([[[1], [2]], [[1], [9]]], 9)
    for stack in (masked, masked.astype(float).filled(np.nan)):
        with pytest.raises(ValueError, match="population 1: scores row 1, column 0 is NaN"):
            probabilities(stack)
        assert probabilities(stack, nan="worst").tolist() == [[0, 1], [1, 0]]


FRAME = pd.DataFrame([[2, 0], [0, 2], [1, 1]], ["ada", "bo", "cy"], ["speed", "range"])


@pytest.mark.parametrize(
    "rule",
    [
        {},
        {"weights": {"range": 3, "speed": 1}},
        {"maximize": pd.Series({"range": False, "speed": True})},
        {"epsilon": 2, "tie_break": {"cy": 0, "ada": 1, "bo": 1}},
    ],
)
def test_frames_with_the_same_labels_are_a_stack(rule):
    frames = [FRAME, FRAME / 2, 2 - FRAME]
    expected = [probabilities(frame, **rule).tolist() for frame in frames]
    assert probabilities(frames, **rule).tolist() == expected


def test_a_stack_of_populations_keeps_their_direction():
    errors = lexprob.Population(np.array([[0], [1]]), ["a", "b"], ["case"], maximize=False)
    assert probabilities([errors, errors]).tolist() == [[1, 0], [1, 0]]
    with pytest.raises(ValueError, match="population 1 has another direction"):
        probabilities([errors, dataclasses.replace(errors, maximize=None)])


@pytest.mark.parametrize(
    ("other", "fault"),
    [
        (FRAME[["range", "speed"]], "'range' among its criteria where population 0 has 'speed'"),
        (FRAME.rename(columns={"range": "cost"}), "'cost' among its criteria"),
        (FRAME[::-1], "'cy' among its individuals where population 0 has 'ada'"),
        (FRAME.to_numpy(), "labels for 0 criteria, but population 0 for 2"),
    ],
)
def test_frames_with_other_labels_are_refused(other, fault):
    with pytest.raises(ValueError, match=f"population 1 has {fault}.*map_populations"):
        probabilities([FRAME, other])


def test_a_frame_after_an_array_goes_by_position_with_a_warning():
    with pytest.warns(UserWarning, match="population 0 has no labels"):
        assert probabilities([FRAME.to_numpy(), FRAME]).tolist() == [[0.5, 0.5, 0]] * 2


def test_a_rule_warns_once():
    with pytest.warns(UserWarning, match="no effect") as caught:
        probabilities(SMALL[:3], epsilon_chance=0.5, fractions=True)
    assert len(caught) == 1


@pytest.mark.parametrize("options", [{"threads": 1}, {"threads": 2}, {"fractions": True}])
@pytest.mark.parametrize(
    ("limit", "words"),
    [({"time_limit": 0.5}, r"time limit of 0\.5 s"), ({"memory_limit": 4e6}, r"limit of 4\.0 MB")],
)
def test_a_limit_names_the_population(limit, words, options):
    with pytest.raises(LimitExceeded, match=rf"population 1: .*{words}.*lexprob\.estimate on each"):
        probabilities(with_one_hopeless(1), **limit, **options)


@pytest.mark.parametrize("fractions", [False, True])
def test_the_time_limit_holds_among_small_populations(fractions):
    stack = np.broadcast_to(SMALL[0], (10**6, 8, 5))
    with pytest.raises(LimitExceeded, match="time limit"):
        probabilities(stack, time_limit=0.05, threads=2, fractions=fractions)


def test_what_fits_the_memory_alone_fits_it_in_a_stack():
    scores, limit = np.random.default_rng(0).integers(0, 2, (100, 20)), 1e4
    while True:
        try:
            expected = probabilities(scores, memory_limit=(limit := 1.5 * limit), threads=4)
            break
        except LimitExceeded:
            continue
    found = probabilities([scores] * 8, memory_limit=1.2 * limit, threads=4)
    assert np.allclose(found, expected, 1e-12, 0)


@pytest.mark.parametrize("place", [0, 1, slice(None)])
def test_ctrl_c_ends_the_work_on_every_thread(place):
    stack = with_one_hopeless(place)
    threading.Timer(0.3, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt) as caught:
        probabilities(stack, time_limit=60, threads=2)
    assert caught.value.__context__ is None


def test_progress_counts_populations(capsys):
    with pytest.raises(LimitExceeded):
        probabilities(with_one_hopeless(3), time_limit=1, progress=True)
    out, err = capsys.readouterr()
    assert not out
    assert "3 of 4 populations" in err


def test_the_stack_is_left_as_it_was():
    stack = SMALL / 10
    probabilities(stack, epsilon="mad", maximize=False)
    assert np.array_equal(stack, SMALL / 10)

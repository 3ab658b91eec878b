"""The options and results that all questions share."""

import pickle
import time
from functools import partial

import cases
import enumeration
import numpy as np
import pytest

import lexprob
from lexprob._driver.threads import in_order
from lexprob._limits import Budget
from lexprob._meter import Grant

ESTIMATES = [
    lexprob.estimate,
    lexprob.survival,
    lexprob.interactions,
    lexprob.case_depth,
    lexprob.influence,
]
QUESTIONS = [*ESTIMATES, lexprob.stable_community]
SCORES = [[2, 2, 4, 2], [1, 2, 4, 3], [2, 2, 3, 4], [0, 2, 5, 5], [0, 3, 5, 2]]


def test_without_a_time_limit_an_estimate_is_exact():
    found = lexprob.estimate(SCORES, time_limit=None)
    assert found.exact
    np.testing.assert_allclose(found.value, np.array(enumeration.probabilities(SCORES), float))


@pytest.mark.parametrize("ask", QUESTIONS)
@pytest.mark.parametrize(
    ("options", "limit", "remedy"),
    [
        ({"time_limit": None, "memory_limit": 14e6}, "memory", "give a finite time_limit"),
        ({"time_limit": 0.05, "try_exact": "only"}, "time", 'leave out try_exact="only"'),
    ],
)
def test_where_only_a_count_will_do_the_error_says_which_limit(ask, options, limit, remedy):
    with pytest.raises(lexprob.LimitExceeded, match=f"raise {limit}_limit, or {remedy}") as caught:
        ask(cases.hopeless()[:500], **options)
    assert caught.value.limit == pickle.loads(pickle.dumps(caught.value)).limit == limit


def test_too_few_samples_for_a_community_are_a_limit_on_work():
    with pytest.raises(lexprob.LimitExceeded, match="raise samples") as caught:
        lexprob.stable_community(np.eye(2), downsample=0.5, samples=5, try_exact=False)
    assert caught.value.limit == "work"


@pytest.mark.parametrize(
    "ask",
    [
        *QUESTIONS,
        partial(lexprob.survival, downsample=0.5),
        partial(lexprob.survival, cohorts=2),
        partial(lexprob.interactions, epsilon=[1] + [0] * 99),
    ],
)
def test_samples_that_would_never_finish_are_refused(ask):
    with pytest.raises(ValueError, match="samples is so large that the draws would never finish"):
        ask(cases.hopeless(), samples=10**14, memory_limit=1e8)


def test_so_many_samples_are_fine_where_a_precision_ends_them():
    options = {"samples": 10**14, "precision": 0.3, "try_exact": False, "seed": 0}
    assert lexprob.survival(np.eye(4), downsample=0.5, **options).precision_reached


@pytest.mark.parametrize("generations", [1, 10])
@pytest.mark.parametrize("limit", [{"time_limit": None}, {"samples": 10**14}])
def test_one_who_is_never_picked_does_not_keep_a_precision_waiting(generations, limit):
    scores, options = [[0, 0], [1, 2], [1, 2], [1, 2]], {"precision": 0.2, "try_exact": False}
    found = lexprob.survival(scores, cohorts=2, generations=generations, seed=0, **options, **limit)
    assert (found.value[0], found.precision_reached) == (0, False)


@pytest.mark.parametrize("ask", [lexprob.case_depth, lexprob.influence])
def test_a_precision_for_the_criteria_is_a_share_of_the_largest_value(ask):
    scores = np.column_stack([SCORES, np.zeros(5)])
    found = ask(scores, precision=0.005, time_limit=None, try_exact=False, seed=0)
    assert found.precision_reached
    assert found.value[-1] == 0 or ask is lexprob.case_depth
    reach = np.maximum(found.high - found.value, found.value - found.low).max()
    assert 0.001 < reach / found.value.max() <= 0.005
    assert "within 0.5% of the largest" in repr(found)


def test_too_many_selections_to_simulate_are_refused_with_that_remedy():
    options = {"downsample": 0.5, "selections": 10**14, "try_exact": False}
    with pytest.raises(ValueError, match="never finish; make fewer selections"):
        lexprob.survival(SCORES, samples=1, **options)
    with pytest.raises(lexprob.LimitExceeded, match="time_limit, or make fewer selections"):
        lexprob.survival(SCORES, time_limit=0.01, **options)


@pytest.mark.filterwarnings("ignore:the time ran out", "error::RuntimeWarning")
def test_a_removal_that_was_never_tried_may_have_any_effect():
    options = {"confidence": 1e-300, "time_limit": 1e-9, "try_exact": False}
    found = lexprob.interactions(SCORES, epsilon=1, **options)
    assert (found.low.min(), found.high.max()) == (-1, 1)


@pytest.mark.parametrize("ask", QUESTIONS)
def test_a_doubtful_switch_is_warned_of_and_keeps_its_meaning(ask):
    with pytest.warns(UserWarning, match="try_exact='no' is taken as True") as caught:
        found = ask(SCORES, try_exact="no")
    assert caught[0].filename == __file__
    assert getattr(found, "exact", True)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("value", "exact"), [(0, False), (None, False), (np.True_, True)])
def test_a_plain_switch_is_not(value, exact):
    assert lexprob.estimate(SCORES, try_exact=value, samples=5).exact == exact


@pytest.mark.parametrize("ask", ESTIMATES)
def test_as_an_array_it_is_its_value(ask):
    found = ask(SCORES)
    assert np.asarray(found) is found.value
    assert np.array(found, np.float32).dtype == np.float32
    assert not np.shares_memory(np.array(found), found.value)


@pytest.mark.parametrize("ask", ESTIMATES)
@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        ({}, [0, 0, 0, 0]),
        ({"epsilon": [0.5, 0, 2, 1]}, [0.5, 0, 2, 1]),
        ({"epsilon": "mad"}, [1, 0, 1, 1]),
        ({"epsilon": "mad", "downsample": 0.5, "epsilon_mode": "static"}, [1, 0, 1, 1]),
    ],
)
def test_it_tells_what_each_epsilon_came_to(ask, rule, expected):
    assert ask(SCORES, **rule).epsilons.tolist() == expected


def test_there_is_no_one_epsilon_in_dynamic_pools_or_in_cohorts():
    assert lexprob.estimate(SCORES, epsilon="mad", epsilon_mode="dynamic").epsilons is None
    assert lexprob.survival(SCORES, epsilon="mad", cohorts=2).epsilons is None
    assert lexprob.survival(SCORES, epsilon=1, cohorts=2).epsilons.tolist() == [1] * 4


def test_a_tight_memory_limit_gives_the_same_for_any_threads():
    scores = np.random.default_rng(0).integers(0, 2, (60, 22))
    one, *more = (
        lexprob.interactions(scores, samples=200_000, seed=1, memory_limit=1.2e6, threads=threads)
        for threads in (1, 2, 8)
    )
    for other in more:
        assert (other.exact, other.value.tobytes()) == (one.exact, one.value.tobytes())


def test_a_task_that_does_not_fit_its_share_of_the_memory_runs_alone():
    shares = []

    def task(size, grant):
        time.sleep(0.005)
        shares.append(grant.budget.memory)
        grant.budget.require_memory(size, "a task")
        return size

    sizes, grant = [10] * 20 + [900, 20, 800, 30], Grant(Budget.start(None, 1000, 4))
    assert list(in_order(task, sizes, grant)) == sizes
    assert set(shares) == {62, 1000}
    with pytest.raises(lexprob.LimitExceeded, match=r"a task needs about 1\.1 kB"):
        list(in_order(task, [*sizes, 1100], grant))


@pytest.mark.parametrize(
    ("ask", "rule"),
    [
        (lexprob.estimate, {"epsilon": "mad", "epsilon_mode": "dynamic"}),
        (lexprob.stable_community, {"depth": 2, "ties": "distinct"}),
    ],
)
def test_the_arrays_for_each_row_count_against_the_memory(ask, rule):
    scores = np.random.default_rng(0).random((100_000, 3))
    with pytest.raises(lexprob.LimitExceeded) as caught:
        ask(scores, memory_limit=3e7, try_exact=False, **rule)
    assert caught.value.limit == "memory"

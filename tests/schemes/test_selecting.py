"""The parents that `select` and a `Selector` draw under a scheme."""

import copy
import pickle
import warnings

import by_definition
import by_schemes
import cases
import numpy as np
import pytest
from scipy.stats import binomtest

import lexprob

ERRORS = [[2, 2, 4, 2], [1, 2, 4, 3], [2, 2, 3, 4], [0, 2, 5, 5], [0, 3, 5, 2]]


def check_counts(counts, trials, chances):
    for count, chance in zip(counts, chances, strict=True):
        assert binomtest(int(count), trials, min(float(chance), 1)).pvalue > 1e-6


def is_wide(scores):
    return scores[0][0] > 2**53 and isinstance(scores[0][0], int)


def check_generations(scores, k, calls=600, **options):
    """Who is picked at all in a call shows what its selections share."""
    calls //= 6 if is_wide(scores) else 1
    selector = lexprob.Selector(scores, seed=0, **options)
    picked = np.zeros(len(scores), int)
    for _ in range(calls):
        picked[selector.select(k)] += 1
    check_counts(picked, calls, by_schemes.survival(scores, selections=k, **options)[0])


@pytest.mark.parametrize("seed", range(2))
def test_independent_selections_follow_the_probabilities(seed, either_path):
    for scores, rule in cases.scheme_cases(seed + 30, 50):
        k = 150 if is_wide(scores) else 20_000
        parents = lexprob.select(scores, k, redraw="selection", seed=seed, **rule)
        counts = np.bincount(parents, minlength=len(scores))
        check_counts(counts, k, by_schemes.probabilities(scores, **rule))


@pytest.mark.parametrize("redraw", [None, "generation"])
def test_a_call_is_one_generation(redraw):
    for scores, rule in cases.scheme_cases(32, 30):
        check_generations(scores, 12, redraw=redraw, **rule)
    check_generations(ERRORS, 12, redraw=redraw, downsample=0.5)


@pytest.mark.parametrize("redraw", [None, "generation"])
def test_cohorts(redraw):
    for k, (scores, rule) in enumerate(cases.scheme_cases(33, 16, samples=False, most_rows=5)):
        rule |= {"drop_remainder": False, "batch_size": 2 if k % 2 else None}
        check_generations(scores, len(scores), cohorts=2, redraw=redraw, **rule)


def test_cohorts_under_the_other_rules():
    for scores, rule in cases.random_cases(34, 40, most_rows=5):
        rule.pop("downsample", None)
        if min(np.shape(scores)) >= 2 and rule.get("depth", 1) == 1:
            selector = lexprob.Selector(scores, cohorts=2, seed=0, **rule)
            picked = np.zeros(len(scores), int)
            for _ in range(600):
                picked[selector.select(len(scores))] += 1
            check_counts(picked, 600, lexprob.survival(scores, cohorts=2, **rule).value)


def test_cohorts_share_the_parents_by_size_and_in_random_order():
    # Each cohort has one winner, and the best individual wins its own.
    scores = np.arange(5)[:, None] * np.ones(2)
    selector = lexprob.Selector(scores, cohorts=2, seed=0)
    for _ in range(20):
        assert sorted(np.unique(selector.select(10), return_counts=True)[1]) == [4, 6]
    for k in (1, 2, 7):
        calls = np.array([selector.select(k) for _ in range(2000)])
        for place in (0, -1):
            check_counts([np.sum(calls[:, place] == 4)], 2000, [(3 * 3 + 2 * 2) / 25])


def test_the_second_parent_without_replacement():
    for scores, rule in cases.scheme_cases(35, 25, samples=False):
        if is_wide(scores) or rule.get("epsilon") == "mad" or "epsilon_mode" in rule:
            continue
        expected = np.zeros(len(scores))
        for first, chance in enumerate(by_schemes.probabilities(scores, **rule)):
            others = [j for j in range(len(scores)) if j != first]
            rest, own = by_definition.part(scores, rule, others)
            expected[others] += float(chance) * np.array(
                by_schemes.probabilities(rest, **own), float
            )
        selector = lexprob.Selector(scores, replace=False, seed=0, **rule)
        seconds = [selector.select(2)[1] for _ in range(1500)]
        check_counts(np.bincount(seconds, minlength=len(scores)), 1500, expected)


@pytest.mark.parametrize("redraw", [None, "generation", "selection"])
@pytest.mark.parametrize(
    "options",
    [
        {"batch_size": 2},
        {"downsample": 0.5, "downsample_by": "informed"},
        {"cohorts": 3, "batch_size": 2, "ties": "distinct"},
    ],
)
def test_without_replacement_everyone_comes_once(options, redraw):
    scores = np.random.default_rng(0).integers(0, 3, (100, 8))
    selector = lexprob.Selector(scores, replace=False, redraw=redraw, **options)
    for _ in range(2):
        assert sorted(selector.select(100)) == list(range(100))


def test_a_function_chooses_the_sample():
    calls = []

    def last_ones(scores, size, rng):
        calls.append((scores.tolist(), scores.flags.writeable, size, type(rng)))
        return range(4 - size, 4)

    rule = {"maximize": False, "downsample": 0.5, "downsample_by": last_ones}
    assert set(lexprob.select(ERRORS, 200, seed=0, **rule).tolist()) == {0, 2}
    assert calls == [(ERRORS, False, 2, np.random.Generator)]
    assert set(lexprob.select(ERRORS, 200, redraw="selection", **rule).tolist()) == {0, 2}
    assert len(calls) == 201


def test_select_keeps_a_random_sample_for_each_parent_and_warns():
    rule = {"maximize": False, "downsample": 0.25, "seed": 0}
    with pytest.warns(UserWarning, match='redraw="generation"') as caught:
        parents = lexprob.select(np.eye(4) * -1, 100, **rule)
    assert caught[0].filename == __file__
    assert len(set(parents.tolist())) == 4
    with warnings.catch_warnings(action="error"):
        lexprob.select(ERRORS, 1, **rule)
        assert (lexprob.select(-np.eye(4), 100, redraw="selection", **rule) == parents).all()
        assert len(set(lexprob.select(-np.eye(4), 100, redraw="generation", **rule))) == 1
        assert len(set(lexprob.Selector(-np.eye(4), **rule).select(100))) == 1


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"epsilon": "mad", "epsilon_mode": "dynamic"},
        {"cohorts": 4},
        {"batch_size": 5},
        {"batch_size": 5, "redraw": "generation"},
        {"downsample": 0.2, "downsample_by": "informed", "redraw": "selection"},
    ],
)
def test_a_selector_goes_on_with_the_stream_of_select(options):
    scores, rng = cases.evolved("gcd-g5"), np.random.default_rng(1)
    selector = lexprob.Selector(scores, seed=1, threads=3, maximize=False, **options)
    for k in (2, 1500, 2):
        expected = lexprob.select(scores, k, seed=rng, threads=1, maximize=False, **options)
        assert selector.select(k).tolist() == expected.tolist()
    twins = pickle.loads(pickle.dumps(selector)), copy.deepcopy(selector)
    expected = selector.select(50).tolist()
    assert [twin.select(50).tolist() for twin in twins] == [expected] * 2


def test_a_selector_is_not_reached_by_later_changes():
    scores, tie_break = np.zeros((20, 2)), list(range(20))
    selector = lexprob.Selector(scores, tie_break=tie_break, replace=False)
    scores[5] = 9
    tie_break.reverse()
    assert selector.select(2).tolist() == [0, 1]
    assert selector.select(20).tolist() == list(range(20))

"""Exact answers under samples, batches and cohorts, against their definitions."""

import math
from fractions import Fraction

import by_definition
import by_schemes
import cases
import numpy as np
import pytest

import lexprob

ERRORS = [[2, 2, 4, 2], [1, 2, 4, 3], [2, 2, 3, 4], [0, 2, 5, 5], [0, 3, 5, 2]]
INFORMED = {"downsample": 0.5, "downsample_by": "informed"}
FIGURES = ("effective_parents", "largest_probability", "entropy")


def assert_close(found, expected):
    np.testing.assert_allclose(found, np.array(expected, float), rtol=1e-11, atol=1e-13)


@pytest.mark.parametrize(
    ("rule", "chances"),
    [
        ({"batch_size": 2}, "1/3 1/12 1/6 1/6 1/4"),
        ({"batch_size": 3}, "1/4 1/4 0 0 1/2"),
        ({"batch_size": 3, "drop_remainder": True}, "1/4 1/12 1/12 1/12 1/2"),
        (INFORMED, "5/12 0 1/6 19/48 1/48"),
    ],
)
def test_known_probabilities(rule, chances):
    found = lexprob.probabilities(ERRORS, maximize=False, fractions=True, **rule)
    assert found == list(map(Fraction, chances.split()))


@pytest.mark.parametrize(
    ("rule", "survival"),
    [
        ({"batch_size": 2, "redraw": "generation"}, [0.64583, 0.25423, 0.32292, 0.32292, 0.57715]),
        (INFORMED, [0.45573, 0, 0.24479, 0.43856, 0.06356]),
    ],
)
def test_known_survival(rule, survival):
    assert lexprob.survival(ERRORS, maximize=False, **rule).value.round(5).tolist() == survival


@pytest.mark.parametrize("seed", range(3))
def test_probabilities(seed):
    for scores, rule in cases.scheme_cases(seed, 60):
        expected = by_schemes.probabilities(scores, **rule)
        assert lexprob.probabilities(scores, fractions=True, **rule) == expected
        assert_close(lexprob.probabilities(scores, method="recursion", **rule), expected)
        assert lexprob.probability(scores, 1, fractions=True, **rule) == expected[1]
        assert_close(lexprob.probability(scores, 0, **rule), expected[0])
        found = lexprob.estimate(scores, time_limit=None, **rule)
        assert_close(found.value, expected)
        assert_close(lexprob.probabilities([scores, scores], **found.rule), [expected] * 2)


@pytest.mark.parametrize("seed", range(3))
def test_verdicts(seed):
    for k, (scores, rule) in enumerate(cases.scheme_cases(seed + 10, 50)):
        expected = [chance > 0 for chance in by_schemes.probabilities(scores, **rule)]
        solver = "auto" if k % 5 or rule.get("epsilon_mode") == "dynamic" else "sat"
        assert lexprob.selectable(scores, solver=solver, **rule).tolist() == expected
        for i, verdict in enumerate(expected):
            decision = lexprob.decide(scores, i, **rule)
            assert decision.selectable is verdict
            assert ("is selectable" in decision.explain()) is verdict
            if verdict:
                assert sorted(decision.order) == list(range(len(scores[0])))
                winners = lexprob.survivors(scores, decision.order, **rule).tolist()
                assert i in winners
                assert winners == decision.summary()["survivors"]


def assert_survival(scores, **options):
    survival, figures = by_schemes.survival(scores, **options)
    found = lexprob.survival(scores, time_limit=None, **options)
    assert_close(found.value, survival)
    for end in ("", "_low", "_high"):
        assert_close([found.summary()[name + end] for name in FIGURES], figures)


@pytest.mark.parametrize("redraw", [None, "generation", "selection"])
def test_survival_and_hyperselection(redraw):
    for scores, rule in cases.scheme_cases(20, 60):
        assert_survival(scores, redraw=redraw, selections=3, **rule)
    for rule in ({}, {"downsample": 0.5}):
        assert_survival(ERRORS, redraw=redraw, **rule)


@pytest.mark.parametrize("redraw", [None, "generation"])
def test_cohorts_with_and_without_batches(redraw):
    for k, (scores, rule) in enumerate(cases.scheme_cases(21, 25, samples=False, most_rows=5)):
        cohorts = min(2 + k % 2, len(scores), len(scores[0]))
        rule["drop_remainder"] &= rule["batch_size"] <= len(scores[0]) // cohorts
        if k % 3 == 0:
            rule |= {"batch_size": None, "drop_remainder": False}
        assert_survival(scores, redraw=redraw, cohorts=cohorts, **rule)


def test_cohorts_too_many_to_list_whole_have_sampled_figures_beside_an_exact_survival():
    scores = np.random.default_rng(0).integers(0, 4, (9, 6))
    found = lexprob.survival(scores, cohorts=3, time_limit=None)
    summary = found.summary()
    assert found.exact
    assert summary["effective_parents_low"] < summary["effective_parents_high"]
    assert "on average: about" in repr(found)


def test_interactions():
    for scores, rule in cases.scheme_cases(22, 30, most_rows=5, most_columns=5):
        found = lexprob.interactions(scores, time_limit=None, **rule)
        assert_close(found.value, by_schemes.interactions(scores, **rule))


@pytest.mark.parametrize("redraw", [None, "generation"])
def test_stable_community(redraw):
    for scores, rule in cases.scheme_cases(23, 25):
        members = list(range(len(scores)))
        while members:
            some, own = by_definition.part(scores, rule, members)
            survival, _ = by_schemes.survival(some, len(scores), redraw, **own)
            stay = [i for i, s in zip(members, survival, strict=True) if s >= Fraction(1, 2)]
            if stay == members:
                break
            members = stay
        found = lexprob.stable_community(scores, redraw=redraw, time_limit=None, **rule)
        assert np.flatnonzero(found).tolist() == members


def test_many_criteria_of_few_kinds_are_counted_exactly():
    scores = np.tile(np.arange(200), (3, 1))
    scores[:, :2] = [[3, 0], [0, 3], [2, 2]]
    # The last individual wins just when the two criteria share a batch.
    together = Fraction(9, 199)
    found = lexprob.probabilities(scores, batch_size=10, fractions=True)
    assert found == [(1 - together) / 2, (1 - together) / 2, together]
    informed = {"downsample": 0.1, "downsample_by": "informed"}
    assert lexprob.probabilities(scores, **informed).tolist() == [0.5, 0.5, 0]
    for options in ({"cohorts": 2}, {"downsample": 0.5, "batch_size": 7, "redraw": "generation"}):
        assert lexprob.survival(scores, **options).exact


def test_a_constant_that_swallows_a_difference_is_no_idle_criterion():
    scores = [[1e17, 0.0, 1.0], [1e17, 0.0, 0.0]]
    assert_close(lexprob.probabilities(scores, batch_size=2), [5 / 6, 1 / 6])


@pytest.mark.parametrize(
    "terms",
    [
        [0.1, 0.2, 0.3, 0.7],
        [1e16, 1.0, -1e16, 1e-30],
        [1e308, 1e308, -1e308, 5e-324],
        [2**62, 2**62, 1, -3],
        [Fraction(1, 3), 0.1, 2**70, 7],
    ],
)
def test_a_sum_does_not_depend_on_the_order_of_its_terms(terms):
    scores = [terms, terms[::-1], terms[1:] + terms[:1]]
    assert_close(lexprob.probabilities(scores, batch_size=4), [1 / 3] * 3)
    assert set(lexprob.select(scores, 100, batch_size=4, seed=0).tolist()) == {0, 1, 2}


def test_a_sum_of_floats_is_rounded_just_once(either_path):
    rng = np.random.default_rng(0)
    for spread in (0, 30, 60, 300):
        for _ in range(50):
            terms = rng.normal(size=6) * 2.0 ** rng.integers(-spread, spread + 1, 6)
            terms[0] = -terms[1] if rng.random() < 0.5 else terms[0]
            total = math.fsum(terms)
            rivals = [[each, 0, 0, 0, 0, 0] for each in (total, math.nextafter(total, -math.inf))]
            found = lexprob.probabilities([terms.tolist(), *rivals], batch_size=6)
            assert found.tolist() == [0.5, 0.5, 0]


@pytest.mark.parametrize("dtype", [np.float32, np.float64, object])
def test_solved_means_the_number_as_typed(dtype):
    errors = [[0.1, 0.0, 0.5], [0.5, 0.5, 0.0], [0.2, 0.3, 0.1]]
    expected = by_schemes.probabilities(errors, maximize=False, solved=0.1, **INFORMED)
    if dtype is object:
        errors[2][1] = Fraction(3, 10)
    found = lexprob.probabilities(np.array(errors, dtype), maximize=False, solved=0.1, **INFORMED)
    assert_close(found, expected)


@pytest.mark.parametrize("solved", [-1, 0.5, 1, 300, math.inf, -math.inf])
@pytest.mark.parametrize("maximize", [True, False])
def test_solved_may_lie_outside_the_range_of_the_scores_type(solved, maximize):
    scores = [[0, 255, 1, 0], [255, 255, 0, 1], [1, 0, 0, 255]]
    rule = INFORMED | {"solved": solved, "maximize": maximize}
    found = lexprob.probabilities(np.array(scores, np.uint8), **rule)
    assert_close(found, by_schemes.probabilities(scores, **rule))

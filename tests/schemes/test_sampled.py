"""Estimates under a scheme, and their intervals."""

import threading

import by_schemes
import cases
import numpy as np
import pytest

import lexprob

FIGURES = ("effective_parents", "largest_probability", "entropy")
INFORMED = {"downsample": 0.4, "downsample_by": "informed"}


def held(found, truth):
    truth = np.array(truth, float)
    return ((found.low <= truth + 1e-12) & (truth - 1e-12 <= found.high))[truth != 0]


def figures_held(found, truths):
    summary = found.summary()
    ends = [(summary[f"{name}_low"], summary[f"{name}_high"]) for name in FIGURES]
    return [low - 1e-9 <= x <= high + 1e-9 for x, (low, high) in zip(truths, ends, strict=True)]


def few_cases(seed, count, **options):
    """Exact numbers are slow to draw from, so they have a test of their own."""
    each = cases.scheme_cases(seed, count, **options)
    return [
        (scores, rule)
        for scores, rule in each
        if np.array(scores).dtype.kind == "f" or scores[0][0] < 99
    ]


def test_intervals_cover_the_probabilities():
    hits = []
    for seed, (scores, rule) in enumerate(few_cases(40, 120)):
        found = lexprob.estimate(scores, try_exact=False, samples=2000, seed=seed, **rule)
        hits += held(found, by_schemes.probabilities(scores, **rule)).tolist()
        assert not found.exact
        assert (found.high - found.low).max() < 0.04
    assert np.mean(hits) >= 0.93


@pytest.mark.parametrize("redraw", [None, "generation", "selection"])
def test_intervals_cover_survival_and_hyperselection(redraw):
    hits, figure_hits = [], []
    for seed, (scores, rule) in enumerate(few_cases(41, 50)):
        found = lexprob.survival(
            scores, try_exact=False, samples=40, seed=seed, redraw=redraw, **rule
        )
        survival, figures = by_schemes.survival(scores, redraw=redraw, **rule)
        hits += held(found, survival).tolist()
        figure_hits += figures_held(found, figures)
    assert min(np.mean(hits), np.mean(figure_hits)) >= 0.93


@pytest.mark.parametrize(
    ("shape", "options"),
    [
        ((200, 14), {"downsample": 0.2}),
        ((200, 12), {"downsample": 0.75}),
        ((200, 14), INFORMED),
        ((200, 7), {"batch_size": 3, "redraw": "generation"}),
        ((7, 5), {"cohorts": 3}),
    ],
)
def test_balanced_generations_have_no_bias_and_their_intervals_cover(shape, options):
    errors = cases.evolved("median5-g30")[: shape[0], : shape[1]]
    options = options | {"maximize": False}
    truth = lexprob.survival(errors, time_limit=None, **options)
    figures = [truth.summary()[name] for name in FIGURES]
    runs = [
        lexprob.survival(errors, try_exact=False, samples=40, seed=s, **options) for s in range(30)
    ]
    assert np.mean([held(run, truth.value) for run in runs]) >= 0.93
    assert np.mean([figures_held(run, figures) for run in runs], axis=0).min() >= 0.93
    values = np.array([run.value for run in runs])
    error = values.std(axis=0) / len(runs) ** 0.5
    assert (abs(values.mean(axis=0) - truth.value) <= 5 * error + 0.002).all()


def test_intervals_cover_the_interactions():
    hits = []
    for seed, (scores, rule) in enumerate(few_cases(42, 30, most_rows=5, most_columns=5)):
        found = lexprob.interactions(scores, try_exact=False, samples=3000, seed=seed, **rule)
        truth = np.array(by_schemes.interactions(scores, **rule), float)
        hits += held(found, truth).tolist()
        assert abs(found.value - truth).max() < 0.06
    assert np.mean(hits) >= 0.93


@pytest.mark.parametrize("redraw", ["generation", "selection"])
@pytest.mark.parametrize("rule", [{"batch_size": 2}, INFORMED])
def test_numbers_that_no_float_holds(rule, redraw):
    scores = (np.random.default_rng(1).integers(0, 3, (4, 5)) + 2**60).tolist()
    options = {"try_exact": False, "samples": 60, "seed": 0, "confidence": 0.999}
    found = lexprob.survival(scores, redraw=redraw, **options, **rule)
    assert held(found, by_schemes.survival(scores, redraw=redraw, **rule)[0]).all()


@pytest.mark.parametrize("ask", [lexprob.estimate, lexprob.survival, lexprob.interactions])
@pytest.mark.parametrize("batch_size", [None, 2])
def test_a_function_is_sampled_and_on_the_callers_thread(ask, batch_size):
    scores, threads = np.random.default_rng(0).integers(0, 3, (6, 6)), set()

    def at_random(scores, size, rng):
        threads.add(threading.current_thread())
        return rng.permutation(scores.shape[1])[:size]

    rule = {"downsample": 0.5, "batch_size": batch_size}
    found = ask(scores, downsample_by=at_random, samples=400, seed=0, confidence=0.999, **rule)
    assert not found.exact
    assert held(found, ask(scores, **rule).value).all()
    assert (found.high - found.low).max() < 0.25
    assert "downsample_by=at_random" in repr(found)
    assert found.rule["downsample_by"] is at_random
    assert threads == {threading.current_thread()}


@pytest.mark.parametrize("ask", [lexprob.estimate, lexprob.survival])
@pytest.mark.parametrize("rule", [{"batch_size": 10}, INFORMED])
def test_samples_and_a_seed_settle_the_answer(ask, rule):
    errors = cases.evolved("median5-g5")[:300]
    options = {"maximize": False, "try_exact": False, "samples": 30, "seed": 1}
    one, three = (ask(errors, threads=threads, **options, **rule) for threads in (1, 3))
    assert one.value.tolist() == three.value.tolist()
    assert one.summary() == three.summary()


def test_sampling_stops_at_a_precision():
    scores = np.eye(3).repeat(10, axis=1)
    found = lexprob.estimate(
        scores, batch_size=4, precision=0.01, time_limit=None, try_exact=False, seed=0
    )
    assert found.precision_reached
    assert abs(found.value - 1 / 3).max() < 0.005


def test_a_generation_has_far_fewer_parents_than_the_average_shows():
    errors, rule = cases.evolved("median5-g30"), {"maximize": False, "downsample": 0.1}
    average = lexprob.estimate(errors, samples=100, seed=0, **rule)
    within = lexprob.survival(errors, samples=200, seed=0, **rule)
    assert average.summary()["effective_parents"] > 500
    assert 15 < within.summary()["effective_parents"] < 27
    assert "parents over many generations: about" in repr(average)
    assert "survival tells how few" in repr(average)
    assert "Within one generation" in repr(within)
    assert "generations" not in repr(lexprob.estimate([[1, 0], [0, 1]]))

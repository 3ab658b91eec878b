import cases
import enumeration
import numpy as np
import pytest

import lexprob
from lexprob import _kernel
from lexprob._form.normal import normalize
from lexprob._limits import Budget

MADCAP = {"epsilon": 1, "epsilon_chance": 0.5}


def sampled(scores, samples, seed, **options):
    return lexprob.estimate(scores, try_exact=False, samples=samples, seed=seed, **options)


@pytest.mark.parametrize("seed", range(3))
def test_any_rule_agrees_with_enumeration(seed, either_path):
    for scores, rule in cases.random_cases(seed, 50):
        expected = np.array(enumeration.probabilities(scores, **rule), float)
        found = sampled(scores, 4000, seed, confidence=1 - 1e-6, **rule)
        assert not found.exact
        assert ((found.low <= expected) & (expected <= found.high)).all(), (scores, rule)
        assert ((found.low <= found.value) & (found.value <= found.high)).all()
        assert (found.high > 0).tolist() == (found.value > 0).tolist() == (expected > 0).tolist()
        np.testing.assert_allclose(found.value, expected, atol=0.03)


@pytest.mark.parametrize("rule", [{}, {"epsilon": 1}, {"depth": 4, "weights": range(9)}])
@pytest.mark.parametrize("samples", [3, 40])
def test_small_samples_have_no_bias(rule, samples):
    scores = np.random.default_rng(0).integers(0, 8, (25, 9))
    runs = np.array([sampled(scores, samples, seed, **rule).value for seed in range(600)])
    error = runs.mean(axis=0) - lexprob.probabilities(scores, **rule)
    assert (abs(error) <= 4.5 * runs.std(axis=0) / np.sqrt(len(runs)) + 1e-12).all()


def test_a_very_rare_individual_is_found():
    chain = np.vstack([np.zeros(30), np.diff(np.eye(30), axis=0)])
    found, truth = sampled(chain, 200, 0), lexprob.probability(chain, 0)
    assert truth < 1e-30
    assert truth / 2 < found.low[0] <= truth <= found.high[0] < 2 * truth


def test_one_that_is_neither_seen_nor_refuted_has_an_upper_bound(monkeypatch):
    monkeypatch.setattr("lexprob._sample.chances.search_briefly", lambda *arguments: None)
    found = sampled([[2, 1], [0, 2], [1, 0]], 1000, 0, epsilon=1)
    assert found.value[1] == found.low[1] == 0 < found.high[1] < 0.1


@pytest.mark.filterwarnings("ignore:time_limit has no effect")
@pytest.mark.parametrize("try_exact", [False, True])
@pytest.mark.parametrize("columns", [14, 64])
def test_samples_and_seed_settle_the_result(try_exact, columns):
    errors = cases.evolved("parity6-g30")[:, :columns]
    first, *others = (
        lexprob.estimate(errors, samples=60, seed=5, try_exact=try_exact, **options)
        for options in ({"threads": 1}, {"threads": 3}, {"time_limit": 1e-9})
    )
    assert first.exact == (try_exact and columns == 14)
    for other in others:
        for name in ("value", "low", "high"):
            assert getattr(other, name).tobytes() == getattr(first, name).tobytes()


def test_the_search_for_rows_that_no_draw_reached_repeats_too():
    errors = cases.evolved("gcd-g30")[:200, :22]
    options = {"maximize": False, "epsilon": "mad", "epsilon_mode": "dynamic", "try_exact": False}
    alone, shared = (
        lexprob.estimate(errors, samples=5, seed=0, threads=threads, **options).value.tolist()
        for threads in (1, 3)
    )
    assert alone == shared


@pytest.mark.parametrize("rule", [{}, {"depth": 2}, MADCAP])
def test_what_is_in_reach_is_exact(rule):
    scores = np.random.default_rng(0).integers(0, 3, (20, 6))
    found, truth = (
        lexprob.estimate(scores, time_limit=600, **rule),
        lexprob.probabilities(scores, **rule),
    )
    assert (found.exact, found.method) == (True, "count")
    assert found.value.tolist() == found.low.tolist() == found.high.tolist()
    np.testing.assert_allclose(found.value, truth, rtol=1e-14)


@pytest.mark.parametrize("time_limit", [1e-9, 0.3])
def test_any_time_gives_an_answer_without_a_false_zero(time_limit):
    scores = cases.hopeless()
    found = lexprob.estimate(scores, time_limit=time_limit)
    assert (found.exact, found.method) == (False, "sampling")
    assert (found.value > 0).tolist() == lexprob.selectable(scores).tolist()
    assert ((found.low <= found.value) & (found.value <= found.high) & (found.high <= 1)).all()


@pytest.mark.parametrize(
    "options",
    [
        *({"precision": bad} for bad in (0, 1, -0.1, np.nan, np.inf, 10**400)),
        {"confidence": 0},
        {"confidence": 1},
        {"samples": 0},
        {"time_limit": None, "try_exact": False},
        {"seed": -1},
    ],
)
def test_a_bad_option_is_named(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        lexprob.estimate([[1]], **options)


def test_plain_selections_stand_in_where_no_round_of_guided_draws_fits(monkeypatch):
    def out_of_time(form, rows, *others):
        return np.zeros(6 * len(rows))

    monkeypatch.setattr(_kernel, "sample_rows", out_of_time)
    errors = cases.evolved("gcd-g30")[:, :28]
    truth, found = lexprob.probabilities(errors), sampled(errors, 500, 0, confidence=0.9999)
    assert ((found.low <= truth) & (truth <= found.high) & (found.high < 1)).all()
    assert (found.value > 0).tolist() == (truth > 0).tolist()


def test_the_cap_at_one_does_not_bias_clones():
    scores = np.vstack([np.ones((8, 12)), 1 - np.eye(12)])
    rule = {"weights": 2 ** np.arange(12), "depth": 11}
    runs = [sampled(scores, 30, seed, **rule) for seed in range(400)]
    values = np.array([run.value[0] for run in runs])
    assert abs(values.mean() - lexprob.probability(scores, 0, **rule)) < 3 * values.std() / 20
    assert all((run.low <= run.value).all() and (run.value <= run.high).all() for run in runs)


@pytest.mark.parametrize("samples", [10**13, 10**400])
def test_samples_that_would_never_finish_are_refused_unless_counting_does(samples):
    with pytest.raises(ValueError, match="never finish; for this population it may be at most 10,"):
        lexprob.estimate(cases.hopeless(), samples=samples, memory_limit=1e8)
    assert lexprob.estimate([[1, 0], [0, 1]], samples=samples).exact


def test_a_time_limit_beside_samples_is_warned_of():
    with pytest.warns(UserWarning, match="time_limit has no effect") as caught:
        lexprob.estimate([[1]], samples=5, time_limit=1)
    assert caught[0].filename == __file__


def test_a_forecast_that_the_clock_cuts_short_does_not_promise_a_count():
    budget = Budget.start()
    form = normalize(
        cases.evolved("gcd-g30"), {"epsilon": "mad", "epsilon_mode": "dynamic"}, budget
    )
    assert _kernel.forecast(form.native, 1000, 10, Budget.start(1e-9))[1] > 10


def test_a_round_in_several_parties_reaches_everyone_on_any_threads():
    scores = np.random.default_rng(0).integers(0, 2, (9000, 40))
    alone, shared = (sampled(scores, 2, 0, threads=threads) for threads in (1, 3))
    assert alone.value.tolist() == shared.value.tolist()
    assert (alone.value > 1e-300).tolist() == lexprob.selectable(scores).tolist()
    assert alone.value.sum() == pytest.approx(1, abs=0.1)


def test_rows_that_the_first_round_misses_rest_on_plain_selections(monkeypatch):
    whole = _kernel.sample_rows

    def cut_short(form, rows, *others):
        table = whole(form, rows, *others)
        table[len(table) // 12 * 6 :] = 0
        return table

    monkeypatch.setattr(_kernel, "sample_rows", cut_short)
    scores = np.random.default_rng(0).integers(0, 8, (25, 9))
    runs = np.array([sampled(scores, 10, seed).value for seed in range(400)])
    error = runs.mean(axis=0) - lexprob.probabilities(scores)
    assert (abs(error) <= 4.5 * runs.std(axis=0) / np.sqrt(len(runs)) + 1e-3).all()

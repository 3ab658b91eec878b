"""`precision` ends the work, and the result says whether it was reached."""

import cases
import enumeration
import numpy as np
import pytest

import lexprob


def widest(found):
    some = found.high > 0
    return (
        np.maximum(found.high - found.value, found.value - found.low)[some] / found.value[some]
    ).max()


def sampled(scores, precision, seed=0, samples=10**6, **options):
    return lexprob.estimate(
        scores, precision=precision, samples=samples, seed=seed, try_exact=False, **options
    )


def test_any_rule_reaches_a_precision_without_a_time_limit():
    for scores, rule in cases.random_cases(0, 40):
        options = {"time_limit": None, "confidence": 1 - 1e-6, "try_exact": False, "seed": 0}
        found = lexprob.estimate(scores, precision=0.2, **options, **rule)
        expected = np.array(enumeration.probabilities(scores, **rule), float)
        assert (found.precision, found.precision_reached) == (0.2, True)
        assert widest(found) <= 0.2
        assert ((found.low <= expected) & (expected <= found.high)).all(), (scores, rule)


@pytest.mark.parametrize("precision", [0.3, 0.1])
def test_the_work_stops_soon_after_the_precision_is_reached(precision):
    assert precision / 2 < widest(sampled(cases.hopeless(), precision)) <= precision


@pytest.mark.parametrize("limit", [{"samples": 100}, {"time_limit": 0.2}, {"time_limit": 1e-9}])
@pytest.mark.parametrize("precision", [1e-4, 1e-300])
def test_the_limits_still_hold(limit, precision):
    found = lexprob.estimate(cases.hopeless(), precision=precision, **limit)
    assert found.precision_reached is False
    assert ((found.low <= found.value) & (found.value <= found.high)).all()


def test_a_count_is_preferred_where_sampling_would_take_longer():
    errors = cases.evolved("parity5-g30")[:, :28]
    found = lexprob.estimate(errors, maximize=False, precision=1e-9, time_limit=None)
    assert (found.exact, found.precision_reached) == (True, True)


def test_without_a_precision_the_result_claims_none():
    assert lexprob.estimate([[1, 0], [0, 1]]).precision_reached is None
    assert lexprob.estimate(np.zeros((0, 2)), precision=0.1).precision_reached is True


def test_samples_and_seed_settle_where_it_stops():
    errors = cases.evolved("gcd-g5")
    alone, shared = (
        lexprob.estimate(errors, maximize=False, precision=0.3, samples=10**4, seed=0, threads=n)
        for n in (1, 3)
    )
    assert alone.precision_reached
    assert alone.high.tobytes() == shared.high.tobytes()


@pytest.mark.parametrize(
    ("name", "rows", "columns", "epsilon"),
    [("gcd-g30", 1000, 28, 0), ("regress20-g5", 200, 20, "mad")],
)
@pytest.mark.parametrize("precision", [0.5, 0.1])
def test_intervals_cover_where_it_stops(name, rows, columns, epsilon, precision):
    errors, rule = cases.evolved(name)[:rows, :columns], {"maximize": False, "epsilon": epsilon}
    truth = lexprob.probabilities(errors, **rule)
    runs = [sampled(errors, precision, seed, 1500, **rule) for seed in range(8)]
    assert np.mean([((run.low <= truth) & (truth <= run.high))[truth > 0] for run in runs]) >= 0.93


@pytest.mark.parametrize("precision", ["0.1", True, [0.1]])
def test_a_precision_that_is_no_number_is_named(precision):
    with pytest.raises(TypeError, match="precision must be a number"):
        lexprob.estimate([[1]], precision=precision)

"""How much of the probability moves if a criterion is dropped."""

import by_criteria
import cases
import numpy as np
import pytest

import lexprob

ERRORS = [[2, 2, 4, 2], [1, 2, 4, 3], [2, 2, 3, 4], [0, 2, 5, 5], [0, 3, 5, 2]]


def leaves_a_batch(scores, rule):
    kept = max(1, round(rule.get("downsample", 1) * (len(scores[0]) - 1)))
    return not rule.get("drop_remainder") or rule["batch_size"] <= kept


def all_cases(seed, count):
    yield from cases.random_cases(seed, count)
    schemes = cases.scheme_cases(seed, count // 3, most_columns=5)
    yield from (case for case in schemes if leaves_a_batch(*case))


def test_the_known_answer():
    found = lexprob.influence(ERRORS, maximize=False)
    assert found.exact
    assert found.value == pytest.approx([5 / 12, 7 / 24, 1 / 3, 11 / 24])
    assert found.summary()["largest_influence"] == pytest.approx(11 / 24)
    assert found.summary()["mean_influence"] == pytest.approx(3 / 8)


@pytest.mark.parametrize("seed", range(4))
def test_exact_influence_equals_enumeration(seed):
    for scores, rule in all_cases(seed, 90):
        expected = by_criteria.influence(scores, **rule)
        found = lexprob.influence(scores, time_limit=None, **rule)
        assert found.value == pytest.approx(expected, abs=1e-13), (scores, rule)
        assert (found.value > 0).tolist() == [each > 0 for each in expected]


@pytest.mark.parametrize("seed", range(2))
def test_intervals_cover_the_enumeration(seed):
    covered = []
    for number, (scores, rule) in enumerate(all_cases(10 + seed, 120)):
        truth = np.array(by_criteria.influence(scores, **rule), float)
        found = lexprob.influence(scores, samples=4, seed=number, try_exact=False, **rule)
        if not by_criteria.has_scheme(rule):
            assert np.abs(found.value - truth).max() < 0.03, (scores, rule)
        covered += list(((found.low <= truth) & (truth <= found.high))[truth > 0])
    assert np.mean(covered) > 0.94


@pytest.mark.parametrize(
    "rule", [{}, {"downsample": 0.25}, {"ties": "distinct", "depth": 4}], ids=str
)
def test_noise_in_many_rows_does_not_inflate_it(rule):
    errors = cases.evolved("median5-g30")[:300, :14]
    truth = lexprob.influence(errors, maximize=False, time_limit=None, **rule).value
    found = lexprob.influence(errors, maximize=False, samples=20, seed=1, try_exact=False, **rule)
    assert ((found.low <= truth) & (truth <= found.high)).mean() > 0.9
    assert found.value.sum() == pytest.approx(truth.sum(), rel=0.05)


def test_in_batches_a_seed_settles_it_for_any_threads():
    errors = cases.evolved("median5-g30")[:200, :20]
    one, two = (
        lexprob.influence(errors, batch_size=4, samples=2, seed=1, threads=n) for n in (1, 2)
    )
    assert not one.exact
    assert np.array_equal([one.value, one.low, one.high], [two.value, two.low, two.high])


def test_a_criterion_that_the_time_left_out_may_have_any_influence():
    found = lexprob.influence(cases.hopeless(), batch_size=10, time_limit=1e-9)
    assert found.high[0] < 1
    assert (found.low[-1], found.value[-1], found.high[-1]) == (0, 0, 1)


def test_the_changes_count_against_the_memory():
    with pytest.raises(lexprob.LimitExceeded, match="1,000 distinct rows under 100 criteria"):
        lexprob.influence(cases.hopeless(), memory_limit=4e6, try_exact=False)


def test_one_of_two_equal_criteria_moves_only_the_shuffle():
    # Without one of the twins, each individual comes first half of the time.
    assert lexprob.influence([[1, 1, 0], [0, 0, 1]]).value == pytest.approx([1 / 6, 1 / 6, 1 / 3])


def test_without_the_only_criterion_everyone_ties():
    assert lexprob.influence([[1], [0], [0]]).value == pytest.approx([2 / 3])
    found = lexprob.influence([[1], [0], [0]], samples=5, seed=0, try_exact=False)
    assert found.value == pytest.approx([2 / 3], abs=0.02)


@pytest.mark.parametrize(
    ("scores", "expected"), [([[1, 2]], [0, 0]), (np.zeros((3, 0)), []), ([], [])]
)
def test_with_nothing_to_choose_nothing_moves(scores, expected):
    found = lexprob.influence(scores)
    assert found.value.tolist() == expected
    assert found.summary()["largest_influence"] == 0


def test_a_rule_that_would_leave_no_batch_is_refused():
    with pytest.raises(ValueError, match="without one of the criteria: drop_remainder leaves no"):
        lexprob.influence(ERRORS, batch_size=4, drop_remainder=True)


def test_a_function_chooses_among_the_other_criteria():
    def first(scores, size, rng):
        return range(size)

    options = {"downsample": 0.5, "downsample_by": first, "samples": 5, "seed": 0}
    found = lexprob.influence([[1, 0], [0, 1]], **options)
    assert not found.exact
    assert found.value.tolist() == [1, 0]


def test_criteria_keep_their_names():
    population = lexprob.Population(np.array(ERRORS), list("vwxyz"), list("abcd"), maximize=False)
    found = lexprob.influence(population)
    assert found.to_frame()["influence"].idxmax() == "d"
    assert repr(found).splitlines()[:2] == ["criterion  influence", "a          0.416667"]

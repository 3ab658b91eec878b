import by_definition
import cases
import enumeration
import numpy as np
import pytest

import lexprob

ERRORS = [[2, 2, 4, 2], [1, 2, 4, 3], [2, 2, 3, 4], [0, 2, 5, 5], [0, 3, 5, 2]]


def test_it_equals_enumeration():
    for scores, rule in cases.random_cases(1, 250, most_rows=6, most_columns=4):
        expected = np.array(by_definition.interactions(scores, **rule), float)
        found = lexprob.interactions(scores, **rule)
        assert found.exact
        assert found.value == pytest.approx(expected, abs=1e-13), (scores, rule)
        assert ((found.value == 0) == (expected == 0)).all(), "rounding must make no edge"


@pytest.mark.usefixtures("either_path")
@pytest.mark.parametrize("with_epsilon", [False, True])
def test_intervals_cover_and_values_are_near(with_epsilon):
    covered = []
    for seed, (scores, rule) in enumerate(cases.random_cases(2, 120, most_columns=4)):
        if not with_epsilon:
            rule = {name: value for name, value in rule.items() if "epsilon" not in name}
        expected = np.array(by_definition.interactions(scores, **rule), float)
        found = lexprob.interactions(scores, samples=4000, seed=seed, try_exact=False, **rule)
        assert found.exact == (len(scores) == 1)
        assert found.value == pytest.approx(expected, abs=0.04), (scores, rule)
        assert ((found.low <= found.value) & (found.value <= found.high)).all()
        assert not np.diagonal([found.value, found.low, found.high], 0, 1, 2).any()
        assert not expected[found.low == found.high].any()
        covered += ((found.low <= expected) & (expected <= found.high))[expected != 0].tolist()
    assert len(covered) > 300
    assert np.mean(covered) >= 0.93


def test_the_known_answer():
    found = lexprob.interactions(ERRORS, maximize=False)
    assert found.value[2] == pytest.approx([-1 / 6, -1 / 6, 0, 0, 0], abs=1e-15)


def test_under_epsilon_one_who_never_wins_can_help():
    found = lexprob.interactions([[2, 1], [0, 2], [1, 0]], epsilon=1)
    assert found.value[1].tolist() == [0.25, 0, -0.25]


@pytest.mark.parametrize("rule", [{}, {"epsilon": "mad"}, {"depth": 3}])
def test_a_larger_population_is_sampled_as_it_is_counted(rule):
    scores = cases.evolved("gcd-g5")[:90, :9]
    expected = lexprob.interactions(scores, maximize=False, time_limit=None, **rule).value
    # Clones share their intervals, so each pair of rows counts once.
    pairs = np.ix_(*[np.unique(scores, axis=0, return_index=True)[1]] * 2)
    covered = []
    for seed in range(12):
        found = lexprob.interactions(
            scores, maximize=False, samples=600, seed=seed, try_exact=False, **rule
        )
        covered += [
            ((found.low <= expected) & (expected <= found.high))[pairs][expected[pairs] != 0]
        ]
        assert np.abs(found.value - expected).max() < 0.3 * np.abs(expected).max()
    assert np.mean(covered) >= 0.93


@pytest.mark.parametrize("rule", [{}, {"epsilon": 1}])
def test_a_precision_is_a_share_of_the_strongest_effect(rule):
    found = lexprob.interactions(ERRORS, precision=0.05, time_limit=None, try_exact=False, **rule)
    assert found.precision_reached
    assert (found.high - found.low).max() <= 0.1 * np.abs(found.value).max()
    found = lexprob.interactions(ERRORS, precision=0.001, samples=200, try_exact=False, **rule)
    assert found.precision_reached is False


def test_rows_that_the_time_left_out_claim_nothing():
    with pytest.warns(UserWarning, match="time ran out before the removal of 499"):
        found = lexprob.interactions(
            np.random.default_rng(0).random((500, 30)), epsilon="mad", time_limit=1e-9
        )
    assert np.count_nonzero(found.high.max(axis=1) > 0.999) == 499


def test_a_matrix_too_large_is_refused_with_its_size():
    with pytest.raises(lexprob.LimitExceeded, match=r"1,000,000 x 1,000,000 .* about 48.0 TB"):
        lexprob.interactions(np.zeros((10**6, 1), np.int8))
    with pytest.raises(lexprob.LimitExceeded, match=r"about 48.0 MB .* limit of 10.0 MB"):
        lexprob.interactions(cases.hopeless(), memory_limit=1e7)


def test_more_draws_than_one_round_holds_need_no_more_memory():
    scores = [[2, 1], [0, 2], [1, 0]]
    found = lexprob.interactions(
        scores, epsilon=1, samples=10**6, seed=1, try_exact=False, memory_limit=1e6
    )
    assert 0.245 < found.low[1, 0] < found.high[1, 0] < 0.255
    found = lexprob.interactions(scores, epsilon=1, samples=10**400, precision=0.2, try_exact=False)
    assert found.precision_reached


def held_cases():
    """Yield scores, a rule with MADs, and the same rule with those MADs as fixed numbers."""
    for scores, rule in cases.random_cases(11, 150, most_rows=6, most_columns=4):
        if isinstance(scores[0][0], int) and rule.get("epsilon_mode") != "dynamic":
            columns = [list(map(enumeration.typed, column)) for column in zip(*scores, strict=True)]
            yield (
                scores,
                rule | {"epsilon": "mad"},
                rule | {"epsilon": [*map(enumeration.mad, columns)]},
            )


def test_held_mads_act_as_fixed_epsilons():
    moved = 0
    for seed, (scores, rule, fixed) in enumerate(held_cases()):
        expected = np.array(by_definition.interactions(scores, **fixed), float)
        held = lexprob.interactions(scores, hold_epsilon=True, **rule)
        np.testing.assert_allclose(held.value, expected, atol=1e-12)
        options = {"samples": 500, "seed": seed, "confidence": 1 - 1e-6, "try_exact": False}
        found = lexprob.interactions(scores, hold_epsilon=True, **options, **rule)
        assert ((found.low <= expected + 1e-12) & (expected <= found.high + 1e-12)).all()
        moved += not np.allclose(lexprob.interactions(scores, **rule).value, expected)
    assert moved > 5


def test_the_print_and_the_plot_say_whether_the_mads_move():
    scores = [[0, 3], [1, 1], [5, 0]]
    for hold, words in ((False, "The MADs move"), (True, "The MADs are held")):
        found = lexprob.interactions(scores, epsilon="mad", hold_epsilon=hold)
        assert found.settings == {"hold_epsilon": hold}
        assert words in repr(found)
        axes = found.plot(pytest.importorskip("matplotlib.figure").Figure().add_subplot())
        assert words in " ".join(" ".join(text.get_text() for text in axes.texts).split())
    assert "MAD" not in repr(lexprob.interactions(scores, epsilon=1, hold_epsilon=True))


def test_dynamic_epsilon_has_no_mads_to_hold():
    with pytest.raises(ValueError, match="hold_epsilon does not combine"):
        lexprob.interactions([[1]], epsilon="mad", epsilon_mode="dynamic", hold_epsilon=True)

"""What a scheme cannot do, or cannot be combined with, is refused by name."""

import re

import cases
import numpy as np
import pytest

import lexprob

SCORES = [[2, 2, 4, 2], [1, 2, 4, 3], [2, 2, 3, 4], [0, 2, 5, 5], [0, 3, 5, 2]]
INFORMED = {"downsample": 0.5, "downsample_by": "informed"}
CALLS = {
    "probabilities": lexprob.probabilities,
    "stack": lambda scores, **rule: lexprob.probabilities([scores], **rule),
    "estimate": lexprob.estimate,
    "selectable": lexprob.selectable,
    "decide": lambda scores, **rule: lexprob.decide(scores, 0, **rule),
    "survival": lexprob.survival,
    "select": lambda scores, **rule: lexprob.select(scores, 1, **rule),
    "Selector": lexprob.Selector,
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
@pytest.mark.parametrize(
    ("rule", "words"),
    [
        ({"batch_size": 2, "weights": [1, 2, 3, 4]}, "batch_size does not combine with weights"),
        ({"batch_size": 2, "priority": [0, 0, 0, 1]}, "batch_size does not combine with priority"),
        ({"batch_size": 2, "depth": 2}, "batch_size does not combine with depth"),
        (
            {"batch_size": 2, "epsilon": [1] * 4},
            "batch_size does not combine with a list for epsilon",
        ),
        ({"batch_size": 0}, "batch_size must be at least 1"),
        ({"batch_size": 2.5}, "batch_size must be a whole number"),
        ({"drop_remainder": True}, "drop_remainder needs batch_size"),
        ({"batch_size": 2, "drop_remainder": "no"}, "drop_remainder must be True or False"),
        ({"batch_size": 3, "drop_remainder": True, "downsample": 0.5}, "drop_remainder leaves no"),
        ({"downsample_by": "informed"}, "downsample_by needs downsample"),
        ({"downsample": 0.5, "downsample_by": "best"}, "downsample_by must be .* not 'best'"),
        ({"downsample": 0.5, "solved": 0}, 'solved needs downsample_by="informed"'),
        (INFORMED | {"solved": [0, 0]}, "solved has 2 values"),
        (INFORMED | {"solved": np.nan}, "solved must be a number"),
        (INFORMED | {"weights": [1, 2, 3, 4]}, "downsample does not combine with unequal weights"),
    ],
)
def test_impossible_rules(call, rule, words):
    with pytest.raises((TypeError, ValueError), match=words):
        call(SCORES, **rule)


@pytest.mark.parametrize("name", ["survival", "select", "Selector"])
@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"redraw": "never"}, "redraw must be .* not 'never'"),
        ({"cohorts": 2, "redraw": "selection"}, 'cohorts does not combine with redraw="selection"'),
        ({"cohorts": 2} | INFORMED, "cohorts does not combine with downsample"),
        ({"cohorts": 5}, "cohorts must be at most the number of criteria"),
        ({"cohorts": 2, "batch_size": 3, "drop_remainder": True}, "cohorts .* drop_remainder"),
    ],
)
def test_impossible_generations(name, options, words):
    with pytest.raises(ValueError, match=words):
        CALLS[name](SCORES, **options)


@pytest.mark.parametrize("name", ["estimate", "survival", "select", "selectable"])
@pytest.mark.parametrize(
    ("returned", "words"),
    [
        (None, "None, but that is no list"),
        ("01", "'01', but that is no list"),
        (np.int64(3), "3, but that is no list"),
        ([0.0, 1.0], "[0.0, 1.0], but these are not all integers"),
        (np.array([True, False]), "[True, False], but these are not all integers"),
        (np.array([[0, 1]]), "[[0, 1]], but these are not all integers"),
        ([0, 1, 2], "[0, 1, 2], but its length is 3"),
        ([0, 4], "[0, 4], but there is no criterion 4"),
        ([-1, 2], "[-1, 2], but there is no criterion -1"),
        ((1, 1), "[1, 1], but it repeats a criterion"),
    ],
)
def test_a_bad_sample_is_shown(name, returned, words):
    message = f"downsample_by returned {words}; return 2 of the indices from 0 to 3, each once"
    with pytest.raises((TypeError, ValueError), match=re.escape(message)):
        CALLS[name](SCORES, downsample=0.5, downsample_by=lambda scores, size, rng: returned)


def test_what_cannot_be_listed_is_never_passed_off_as_exact():
    own = {"downsample": 0.5, "downsample_by": lambda scores, size, rng: [0, 1]}
    with pytest.raises(lexprob.LimitExceeded, match=r"not listed; call lexprob\.estimate"):
        lexprob.probabilities(SCORES, **own)
    with pytest.raises(lexprob.LimitExceeded, match=r"too many .* call lexprob\.estimate"):
        lexprob.probabilities(cases.hopeless(), batch_size=10)


def test_a_no_needs_a_listing_and_a_yes_does_not():
    scores = np.random.default_rng(0).integers(1, 9, (4, 60))
    assert lexprob.selectable(scores, batch_size=5).all()
    assert lexprob.decide(scores, 3, batch_size=5).selectable
    scores[3] = 0
    with pytest.raises(lexprob.LimitExceeded, match="1 individual won nowhere") as caught:
        lexprob.selectable(scores, batch_size=5)
    assert caught.value.partial.tolist() == [True, True, True, None]
    with pytest.raises(lexprob.LimitExceeded, match="none of 1,000 random tries"):
        lexprob.decide(scores, 3, batch_size=5)
    assert lexprob.decide(scores, 3, batch_size=5, time_limit=1e-9).selectable is None
    # Whoever wins in no sample at all wins in none that a function chooses.
    own = {"downsample": 0.5, "downsample_by": lambda _, size, rng: rng.permutation(60)[:size]}
    assert lexprob.selectable(scores, **own).tolist() == [True, True, True, False]
    assert lexprob.decide(scores, 3, **own).selectable is False


@pytest.mark.parametrize(("rule", "name"), [({"batch_size": 2}, "batch_size"), (INFORMED, "_by")])
def test_proofs_and_held_mads_take_no_scheme(rule, name):
    with pytest.raises(ValueError, match=rf"a proof cannot take .*{name}.*lexprob\.selectable"):
        lexprob.decide(SCORES, 0, proof=True, **rule)
    with pytest.raises(ValueError, match=f"hold_epsilon does not combine with .*{name}"):
        lexprob.interactions(SCORES, epsilon="mad", hold_epsilon=True, **rule)


def test_an_informed_sample_of_very_many_criteria_ends_at_the_time_limit(monkeypatch):
    monkeypatch.setattr("lexprob._schemes.samples._GRACE_SECONDS", 0)
    scores = np.random.default_rng(0).integers(0, 3, (6, 30_000))
    with pytest.raises(lexprob.LimitExceeded, match="time limit"):
        lexprob.survival(scores, time_limit=1e-3, try_exact=False, **INFORMED)


def test_neutral_values_change_nothing():
    expected = lexprob.probabilities(SCORES).tolist()
    for rule in ({"batch_size": 1}, {"downsample": 1, "downsample_by": "informed"}):
        assert lexprob.probabilities(SCORES, **rule).tolist() == expected
        assert lexprob.selectable(SCORES, **rule).tolist() == [p > 0 for p in expected]
        assert lexprob.verify(SCORES, lexprob.decide(SCORES, 0, proof=True, **rule).proof)


@pytest.mark.parametrize("shape", [(0, 0), (0, 4), (3, 0), (1, 4), (3, 1)])
@pytest.mark.parametrize("rule", [{"batch_size": 2}, INFORMED])
def test_the_smallest_populations(shape, rule):
    scores = np.zeros(shape)
    expected = lexprob.probabilities(scores).tolist()
    assert lexprob.probabilities(scores, **rule).tolist() == expected
    assert lexprob.estimate(scores, **rule).value.tolist() == expected
    assert lexprob.selectable(scores, **rule).tolist() == [True] * shape[0]
    assert lexprob.survival(scores, **rule).exact
    assert len(lexprob.select(scores, shape[0], **rule)) == shape[0]

import by_definition
import cases
import numpy as np
import pytest

import lexprob


def questions(seed, count):
    rng = np.random.default_rng(seed)
    for scores, rule in cases.random_cases(seed, count, most_rows=7, most_columns=4):
        own = {
            "selections": [None, 1, 3, 20][rng.integers(4)],
            "generations": int(rng.integers(1, 3)),
        }
        yield scores, rule | own | {"threshold": [0.1, 0.25, 0.5, 0.8][rng.integers(4)]}


def test_it_equals_enumeration():
    later = 0
    for scores, keywords in questions(1, 300):
        expected = by_definition.stable_community(scores, **keywords)
        assert lexprob.stable_community(scores, **keywords).tolist() == expected, (scores, keywords)
        threshold = keywords.pop("threshold")
        later += (lexprob.survival(scores, **keywords).value >= threshold).sum() > sum(expected)
    assert later, "some must leave only because others have"


def test_sampling_settles_it_rightly_or_not_at_all():
    settled = 0
    for seed, (scores, keywords) in enumerate(questions(2, 60)):
        try:
            found = lexprob.stable_community(
                scores, samples=500, seed=seed, try_exact=False, confidence=0.99, **keywords
            )
        except lexprob.LimitExceeded:
            continue
        assert found.tolist() == by_definition.stable_community(scores, **keywords)
        settled += 1
    assert settled > 30


def test_exactly_the_threshold_is_not_under_it():
    assert lexprob.stable_community(np.eye(10), selections=1, threshold=0.1).all()
    assert lexprob.stable_community([[1], [0]], threshold=1).tolist() == [True, False]
    assert lexprob.stable_community([[1], [0]], threshold=0).all()
    assert not lexprob.stable_community(np.eye(10), selections=1).any()


@pytest.mark.parametrize("limit", [{"samples": 200}, {"time_limit": 0.05}])
def test_an_open_side_is_no_answer(limit):
    scores = [{"name": "ada", "a": 1, "b": 0}, {"name": "bo", "a": 0, "b": 1}]
    with pytest.raises(lexprob.LimitExceeded, match=r"2 individuals \(ada, bo\)") as caught:
        lexprob.stable_community(
            scores, downsample=0.5, try_exact=False, confidence=0.9999, **limit
        )
    assert caught.value.partial is None


@pytest.mark.parametrize("threshold", [-0.1, 1.5, float("nan"), 10**400, "half", None])
def test_an_impossible_threshold_is_named(threshold):
    with pytest.raises((ValueError, TypeError), match="threshold must be"):
        lexprob.stable_community([[1]], threshold=threshold)

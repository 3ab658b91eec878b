import itertools

import cases
import numpy as np
import pytest

import lexprob


def every_tournament(scores, order, size, maximize):
    keys = [[row[c] if maximize else -row[c] for c in order] for row in scores]
    everyone = range(len(scores))
    tournaments = list(itertools.product(everyone, repeat=size)) if size else [everyone]
    wins = np.zeros(len(scores))
    for entrants in tournaments:
        best = [j for j in entrants if keys[j] == max(keys[k] for k in entrants)]
        np.add.at(wins, best, 1 / len(best))
    return wins / len(tournaments)


@pytest.mark.parametrize("size", [None, 1, 2, 3])
def test_equals_every_tournament(size):
    rng = np.random.default_rng(size or 0)
    for maximize in [True, False] * 15:
        scores = cases.random_population(rng, most_rows=6)
        order = rng.permutation(len(scores[0]))[: rng.integers(0, 7)].tolist()
        found = lexprob.fixed_order_probabilities(
            scores, order, tournament_size=size, maximize=maximize
        )
        np.testing.assert_allclose(found, every_tournament(scores, order, size, maximize))


def test_a_huge_tournament_leaves_everyone_a_chance():
    found = lexprob.fixed_order_probabilities([[0], [1], [2]], [0], tournament_size=10**6)
    assert found.tolist() == [5e-324, 5e-324, 1]


def test_an_empty_tournament_is_an_error():
    with pytest.raises(ValueError, match="tournament_size"):
        lexprob.fixed_order_probabilities([[1]], [0], tournament_size=0)


def test_the_advice_on_a_missing_score_can_be_taken():
    with pytest.raises(ValueError, match='nan="worst"'):
        lexprob.fixed_order_probabilities([[float("nan")], [0]], [0])
    found = lexprob.fixed_order_probabilities([[float("nan")], [0]], [0], nan="worst")
    assert found.tolist() == [0, 1]

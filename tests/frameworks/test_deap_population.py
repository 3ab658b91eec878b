"""`lexprob.deap.population` holds what the operator selects from."""

import random
from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest
from deap import base

import lexprob
import lexprob.deap

ROWS = [[2, 2, 4, 2], [1, 2, 4, 3], [2, 2, 3, 4], [0, 2, 5, 5], [0, 3, 5, 2]]
MIXED = [False, True, False, True]


def evaluated(weights, attribute="fitness"):
    fitness = type("Fitness", (base.Fitness,), {"weights": weights})
    return [SimpleNamespace(row=i, **{attribute: fitness(row)}) for i, row in enumerate(ROWS)]


@pytest.mark.parametrize(
    ("weights", "maximize"),
    [((-1.0,) * 4, False), ((-0.1,) * 4, False), ((3, 1, 1, 2), True), ((-0.1, 1, -1, 7), MIXED)],
)
def test_the_scores_keep_their_signs(weights, maximize):
    found = lexprob.deap.population(evaluated(weights))
    assert found.scores.tolist() == ROWS
    assert not np.signbit(found.scores.astype(float)).any()
    assert (found.maximize, type(found.maximize)) == (maximize, type(maximize))


@pytest.mark.parametrize(
    "ask",
    [
        lexprob.probabilities,
        lexprob.selectable,
        lexprob.estimate,
        lexprob.survival,
        lexprob.interactions,
        lambda scores, **rule: lexprob.case_depth(scores, **rule),
        lambda scores, **rule: lexprob.influence(scores, **rule),
        lambda scores, **rule: lexprob.probability(scores, 2, **rule),
        lambda scores, **rule: lexprob.probabilities([scores, scores], **rule),
        lambda scores, **rule: lexprob.probabilities(scores, batch_size=2, **rule),
        lambda scores, **rule: lexprob.stable_community(scores, **rule),
        lambda scores, **rule: lexprob.decide(scores, 3, **rule).selectable,
        lambda scores, **rule: lexprob.survivors(scores, [3, 0, 1, 2], **rule),
        lambda scores, **rule: lexprob.fixed_order_probabilities(scores, [2, 1], **rule),
        lambda scores, **rule: lexprob.select(scores, 50, seed=1, **rule),
        lambda scores, **rule: lexprob.Selector(scores, seed=1, **rule).select(50),
        lambda scores, **rule: (
            next(lexprob.map_populations(lexprob.estimate, [scores], **rule)).value
        ),
        lambda scores, **rule: lexprob.summarize(scores, **rule)[["entropy", "direction"]],
    ],
)
def test_every_function_follows_mixed_directions(ask):
    found = lexprob.deap.population(evaluated((-1, 1, -1, 1)))
    assert np.array_equal(ask(found), ask(ROWS, maximize=MIXED))


def test_the_operator_selects_with_these_probabilities():
    individuals = evaluated((-1, 1, -1, 1), "score")
    random.seed(1)
    wins = Counter(each.row for each in lexprob.deap.select(individuals, 4000, fit_attr="score"))
    chances = lexprob.probabilities(lexprob.deap.population(individuals, fit_attr="score"))
    assert [wins[i] / 4000 for i in range(5)] == pytest.approx(chances, abs=0.03)


def test_scores_outside_the_fitness_are_copied():
    individuals = [SimpleNamespace(errors=np.array(row)) for row in ROWS]
    found = lexprob.deap.population(individuals, scores="errors", maximize=[False] * 4)
    individuals[0].errors[:] = 9
    assert (found.scores.tolist(), found.maximize) == (ROWS, False)


def test_labelled_scores_take_directions_by_label():
    found = lexprob.deap.population(
        [1, 2], scores=lambda x: {"cost": x, "gain": 2 * x}, maximize={"gain": True, "cost": False}
    )
    assert (found.criteria, found.maximize) == (["cost", "gain"], [False, True])


def test_no_individuals_give_an_empty_population():
    assert lexprob.probabilities(lexprob.deap.population([])).size == 0


def test_bad_input_is_refused_as_by_the_operator():
    individuals = evaluated((-1,) * 4)
    with pytest.raises(TypeError, match="maximize goes with scores="):
        lexprob.deap.population(individuals, maximize=False)
    with pytest.raises(TypeError, match="scores= needs maximize"):
        lexprob.deap.population(individuals, scores="fitness.values")
    with pytest.raises(ValueError, match=r"maximize.* 2 .* 4"):
        lexprob.deap.population(individuals, scores="fitness.values", maximize=[True, False])
    del individuals[3].fitness.values
    with pytest.raises(ValueError, match="individual 3 has no valid fitness"):
        lexprob.deap.population(individuals)

"""The DEAP operator under the schemes, whose values keep the signs that they were set with."""

import random
from types import SimpleNamespace

import numpy as np
import pytest
from deap import base

import lexprob
import lexprob.deap

WEIGHTS = (-1.0, 2.0, -0.5, -1.0, 1.0, -1.0)
VALUES = np.random.default_rng(0).integers(0, 4, (30, 6)).astype(float)


class Fitness(base.Fitness):
    weights = WEIGHTS


def lowest_totals(scores, size, rng):
    return scores.sum(axis=0).argsort()[:size]


@pytest.mark.parametrize(
    "options",
    [
        {"downsample": 0.5, "redraw": "generation"},
        {"downsample": 0.5, "downsample_by": "informed", "solved": 1, "redraw": "selection"},
        {"downsample": 0.5, "downsample_by": lowest_totals},
        {"batch_size": 4, "drop_remainder": True},
        {"cohorts": 3},
    ],
)
def test_it_draws_as_select_does_on_the_values(options):
    rows = enumerate(VALUES.tolist())
    population = [SimpleNamespace(index=i, fitness=Fitness(row)) for i, row in rows]
    random.seed(0)
    picked = [parent.index for parent in lexprob.deap.select(population, 200, **options)]
    random.seed(0)
    given = {"maximize": [weight > 0 for weight in WEIGHTS], "seed": random.getrandbits(128)}
    assert picked == lexprob.select(VALUES, 200, **given, **options).tolist()


def test_a_random_sample_for_each_parent_warns_at_the_callers_line():
    population = [SimpleNamespace(fitness=Fitness(row)) for row in VALUES.tolist()]
    with pytest.warns(UserWarning, match="redraw") as caught:
        lexprob.deap.select(population, 2, downsample=0.5)
    assert caught[0].filename == __file__

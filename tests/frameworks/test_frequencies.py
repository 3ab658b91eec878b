"""Other libraries' selection operators pick with the probabilities that we compute."""

import random
from types import SimpleNamespace

import numpy as np
import pytest
from deap import base, tools
from scipy import stats

import lexprob
import lexprob.deap

DRAWS = 4000
WEIGHTS = (1.0, -1.0, 2.0, -0.5)
MAXIMIZE = [weight > 0 for weight in WEIGHTS]
# Whole numbers keep the other libraries' floating-point thresholds exact. The rows were picked so
# that the rules below are far apart, which each test checks.
SCORES = np.array(
    [*[[6, 5, 2, 4]] * 3, [1, 5, 4, 6], [5, 5, 1, 2], [4, 6, 1, 2], [3, 7, 6, 7], [2, 6, 5, 7]]
)

RULES = {
    "plain": {},
    "fixed": {"epsilon": 2},
    "fixed, distinct": {"epsilon": 2, "ties": "distinct"},
    "mad": {"epsilon": "mad"},
    "mad, distinct": {"epsilon": "mad", "ties": "distinct"},
    "static": {"epsilon": "mad", "epsilon_mode": "static"},
    "dynamic": {"epsilon": "mad", "epsilon_mode": "dynamic"},
    "truncated": {"depth": 1},
}


class Fitness(base.Fitness):
    weights = WEIGHTS


def p_value(counts, chances):
    if counts[chances == 0].any():
        return 0.0
    return stats.chisquare(counts[chances > 0], chances[chances > 0] * counts.sum()).pvalue


def fit(picks, rule):
    """Return the p-value of `picks` under `rule`."""
    counts = np.bincount(picks, minlength=len(SCORES))
    return p_value(counts, lexprob.probabilities(SCORES, maximize=MAXIMIZE, **RULES[rule]))


def assert_follows_only(picks, rule):
    assert fit(picks, rule) > 1e-3
    assert [other for other in RULES if fit(picks, other) > 1e-6] == [rule]


def picks_in_deap(select, **options):
    population = [
        SimpleNamespace(index=i, fitness=Fitness(row)) for i, row in enumerate(SCORES.tolist())
    ]
    random.seed(0)
    return [parent.index for parent in select(population, DRAWS, **options)]


@pytest.mark.parametrize(
    ("select", "options", "rule"),
    [
        (tools.selLexicase, {}, "plain"),
        (tools.selEpsilonLexicase, {"epsilon": 2}, "fixed"),
        (tools.selAutomaticEpsilonLexicase, {}, "dynamic"),
    ],
)
def test_deap(select, options, rule):
    assert_follows_only(picks_in_deap(select, **options), rule)


@pytest.mark.parametrize("rule", RULES)
def test_our_deap_operator(rule):
    assert_follows_only(picks_in_deap(lexprob.deap.select, **RULES[rule]), rule)


@pytest.mark.parametrize(
    ("name", "options", "rule"),
    [
        ("lexicase_selection", {}, "plain"),
        ("epsilon_lexicase_selection", {"epsilon": 2}, "fixed"),
        ("epsilon_lexicase_selection", {}, "mad"),
        ("downsample_lexicase_selection", {"downsample_size": 1}, "truncated"),
    ],
)
def test_lexicase_package(name, options, rule):
    lexicase = pytest.importorskip("lexicase", reason='needs the extra "lexprob[bench]"')
    higher_is_better = SCORES * np.sign(WEIGHTS)
    assert_follows_only(getattr(lexicase, name)(higher_is_better, DRAWS, seed=0, **options), rule)


def test_informed_down_sampling_in_the_lexicase_package():
    lexicase = pytest.importorskip("lexicase", reason='needs the extra "lexprob[bench]"')
    scores = np.random.default_rng(1).choice([0, 0, -1, -1, -2, -3, -5], (10, 7))
    select = lexicase.informed_downsample_lexicase_selection
    # It keeps one sample for a call, and a score must be above its threshold.
    picks = [select(scores, 1, 3, seed, sample_rate=1, threshold=-2)[0] for seed in range(DRAWS)]
    counts, fits = np.bincount(picks, minlength=len(scores)), {}
    for solved in (0, -1, -2, None):
        informed = {} if solved is None else {"downsample_by": "informed", "solved": solved}
        fits[solved] = p_value(counts, lexprob.probabilities(scores, downsample=3 / 7, **informed))
    assert fits.pop(-1) > 1e-3
    assert max(fits.values()) < 1e-6

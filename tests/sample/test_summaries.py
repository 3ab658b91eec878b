"""The figures of a sampled summary are unbiased, and their intervals cover."""

import by_schemes
import cases
import enumeration
import numpy as np
import pytest
import scipy.stats

import lexprob
from lexprob._arguments import SummaryPrecision
from lexprob._sample.intervals import student_reach

POPULATIONS = {
    "evolved": (-cases.evolved("median5-g5")[:300, :16], {}),
    "clones": (-cases.evolved("gcd-g30")[:, :12], {}),
    "epsilon": (-cases.evolved("gcd-g5")[:150, :10], {"epsilon": 2}),
    "even": (np.eye(40) * np.arange(1, 41), {}),
    "ruled by one": (np.vstack([np.ones(400), 2 * np.eye(400)[:3]]), {}),
}
BRIEF = {"samples": 3}
FOR_SUMMARY = {"samples": 10**4, "precision": SummaryPrecision(0.05)}


def figures_by_definition(scores, rule):
    chances = enumeration.by_pools(scores, **rule)
    totals = -scores.sum(axis=1)
    is_worse = scipy.stats.rankdata(totals) > (len(totals) + 1) / 2
    keys = "effective_parents", "largest_probability", "entropy"
    return dict(zip(keys, by_schemes.hyperselection(chances), strict=True)) | {
        "specialists": int(np.sum(is_worse & (chances > 1.000001 / len(chances)))),
        "expected_survivors": np.sum(1 - (1 - chances) ** len(chances)),
    }


def summaries(question, scores, runs, **options):
    return [
        question(scores, seed=seed, try_exact=False, threads=1, **options).summary()
        for seed in range(runs)
    ]


def coverage(found, key, truth):
    return np.mean(
        [each[f"{key}_low"] - 1e-9 <= truth <= each[f"{key}_high"] + 1e-9 for each in found]
    )


@pytest.mark.parametrize("question", [lexprob.estimate, lexprob.survival])
@pytest.mark.parametrize("name", POPULATIONS)
def test_exact_figures_follow_their_definitions(name, question):
    scores, rule = POPULATIONS[name]
    found, truth = (
        question(scores, time_limit=None, **rule).summary(),
        figures_by_definition(scores, rule),
    )
    shared = found.keys() & truth.keys()
    assert len(shared) == 4
    for key in shared:
        assert (
            found[key] == found[f"{key}_low"] == found[f"{key}_high"] == pytest.approx(truth[key])
        )


@pytest.mark.parametrize("options", [BRIEF, FOR_SUMMARY], ids=["brief", "for a summary"])
@pytest.mark.parametrize("question", [lexprob.estimate, lexprob.survival])
@pytest.mark.parametrize("name", POPULATIONS)
def test_intervals_cover_the_figures(name, question, options):
    scores, rule = POPULATIONS[name]
    truth = figures_by_definition(scores, rule)
    found = summaries(question, scores, 60, **options, **rule)
    covered = [coverage(found, key, truth[key]) for key in found[0].keys() & truth.keys()]
    assert np.mean(covered) >= 0.95
    assert min(covered) >= 0.9


def test_squaring_gives_no_bias():
    scores = -cases.evolved("parity6-g30")[:, :24]
    truth = 1 / np.sum(lexprob.probabilities(scores) ** 2)
    found = [lexprob.estimate(scores, samples=1, seed=seed, try_exact=False) for seed in range(60)]
    assert np.mean([1 / np.sum(each.value**2) for each in found]) < 0.95 * truth
    figures = [each.summary()["effective_parents"] for each in found]
    assert np.mean(figures) == pytest.approx(truth, rel=0.015)


def test_nor_does_it_where_selections_share_a_functions_sample():
    def any_three(scores, size, rng):
        return rng.choice(scores.shape[1], size, replace=False)

    scores = np.eye(30)
    options = {"downsample": 0.1, "downsample_by": any_three, "samples": 20}
    found = summaries(lexprob.estimate, scores, 20, **options)
    # Squaring the values would give 21.
    assert np.mean([each["effective_parents"] for each in found]) > 27
    assert coverage(found, "effective_parents", 30) == 1


@pytest.mark.parametrize(
    ("question", "key", "rule"),
    [
        (lexprob.estimate, "effective_parents", {}),
        (lexprob.estimate, "effective_parents", {"batch_size": 4}),
        (lexprob.survival, "effective_parents", {}),
        (lexprob.survival, "effective_parents", {"downsample": 0.5}),
        (lexprob.case_depth, "mean_depth", {}),
    ],
)
def test_sampling_for_a_summary_ends_by_its_headline(question, key, rule):
    scores = -cases.evolved("median5-g5")[:100, :16]
    options = {"samples": 10**5, "seed": 0, "try_exact": False, **rule}

    def reach(share):
        found = question(scores, precision=SummaryPrecision(share), **options)
        assert found.precision_reached
        assert f"The interval of {key} is within" in repr(found)
        value, low, high = (found.summary()[key + end] for end in ("", "_low", "_high"))
        return max(high - value, value - low) / value

    tight = 0.04 if "downsample" in rule else 0.004
    assert tight / 3 < reach(tight) <= tight < reach(0.5)


def test_sampling_for_a_summary_still_knows_who_is_selectable():
    scores = -cases.evolved("gcd-g30")
    found = lexprob.estimate(scores, precision=SummaryPrecision(0.1), samples=50, seed=0).summary()
    assert (found["selectable"], found["undecided"]) == (lexprob.selectable(scores).sum(), 0)


def test_the_figures_that_go_with_the_values_are_theirs():
    scores, options = POPULATIONS["evolved"][0], {"samples": 30, "seed": 0, "try_exact": False}
    chances, survival = lexprob.estimate(scores, **options), lexprob.survival(scores, **options)
    assert chances.summary()["largest_probability"] == chances.value.max()
    assert chances.summary()["specialists"] == chances.to_frame()["specialist"].sum()
    assert survival.summary()["expected_survivors"] == pytest.approx(survival.value.sum())


@pytest.mark.parametrize("confidence", [0.5, 0.95, 0.9999])
@pytest.mark.parametrize("freedom", [7, 30, 1000])
def test_the_reach_for_few_degrees_of_freedom_is_just_over_students(confidence, freedom):
    exact = scipy.stats.t.ppf((1 + confidence) / 2, freedom)
    assert exact <= student_reach(confidence, freedom) < 1.06 * exact


@pytest.mark.parametrize("samples", [1, 5])
@pytest.mark.parametrize("by", ["random", "informed"])
def test_a_few_generations_with_one_winner_leave_the_entropy_open(by, samples):
    errors = [[2, 2, 4, 2], [1, 2, 4, 3], [2, 2, 3, 4], [0, 2, 5, 5], [0, 3, 5, 2]]
    rule = {"maximize": False, "downsample": 0.5, "downsample_by": by}
    entropy = by_schemes.survival(errors, **rule)[1][2]
    found = summaries(lexprob.survival, errors, 40, samples=samples, **rule)
    assert min(each["entropy"] for each in found) == 0 < entropy
    assert coverage(found, "entropy", entropy) == 1

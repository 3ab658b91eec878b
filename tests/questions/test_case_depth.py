"""How many criteria a selection uses."""

import itertools

import by_criteria
import cases
import numpy as np
import pytest

import lexprob

ERRORS = [[2, 2, 4, 2], [1, 2, 4, 3], [2, 2, 3, 4], [0, 2, 5, 5], [0, 3, 5, 2]]
UNTIL = ["individual", "distinct"]


def figures(chances, evaluations):
    median = next(d for d, total in enumerate(itertools.accumulate(chances)) if 2 * total >= 1)
    mean = sum(d * chance for d, chance in enumerate(chances))
    return {"mean_depth": mean, "median_depth": median, "mean_evaluations": evaluations}


def all_cases(seed, count):
    yield from cases.random_cases(seed, count)
    yield from cases.scheme_cases(seed, count // 3, most_columns=5)


def test_the_known_answer():
    found = lexprob.case_depth(ERRORS, maximize=False)
    assert found.exact
    assert found.value == pytest.approx([0, 1 / 4, 2 / 3, 1 / 12, 0], abs=1e-15)
    summary = found.summary()
    assert summary["mean_depth"] == pytest.approx(11 / 6)
    assert summary["median_depth"] == 2
    assert summary["mean_evaluations"] == summary["mean_evaluations_low"] == pytest.approx(43 / 6)


@pytest.mark.parametrize("until", UNTIL)
@pytest.mark.parametrize("seed", range(3))
def test_exact_depths_equal_enumeration(seed, until, either_path):
    for scores, rule in all_cases(seed, 90):
        chances, evaluations = by_criteria.case_depth(scores, until, **rule)
        found = lexprob.case_depth(scores, until=until, time_limit=None, **rule)
        assert found.value == pytest.approx(chances, abs=1e-13), (scores, rule)
        assert (found.value > 0).tolist() == [chance > 0 for chance in chances]
        expected = figures(chances, evaluations)
        assert {key: found.summary()[key] for key in expected} == pytest.approx(expected)


@pytest.mark.parametrize("until", UNTIL)
def test_intervals_cover_the_enumeration(until):
    covered = []
    for seed, (scores, rule) in enumerate(all_cases(7, 90)):
        chances, evaluations = by_criteria.case_depth(scores, until, **rule)
        options = {"samples": 30, "seed": seed, "try_exact": False, "until": until}
        found = lexprob.case_depth(scores, **options, **rule)
        truth, summary = np.array(chances, float), found.summary()
        assert found.value.sum() == pytest.approx(1)
        assert truth[found.high == 0].sum() == 0
        covered += list(((found.low <= truth) & (truth <= found.high))[truth > 0])
        for key, value in figures(chances, evaluations).items():
            covered.append(summary[f"{key}_low"] - 1e-12 <= value <= summary[f"{key}_high"] + 1e-12)
        if not by_criteria.has_scheme(rule):
            assert np.abs(found.value - truth).max() < 0.01
    assert np.mean(covered) > 0.95


@pytest.mark.parametrize(
    "rule",
    [
        {},
        {"weights": [1, 2, 3] * 23 + [0]},
        {"priority": [0] * 10 + [1] * 60},
        {"epsilon": 1, "depth": 66},
    ],
    ids=str,
)
def test_counting_and_sampling_agree_past_one_word_of_rows_and_criteria(rule):
    rng = np.random.default_rng(0)
    scores = np.zeros((100, 70), int)
    scores[:, ::9] = rng.integers(0, 4, (100, 8))
    exact = lexprob.case_depth(scores, time_limit=None, **rule)
    found = lexprob.case_depth(scores, samples=20, seed=1, try_exact=False, **rule)
    assert np.abs(np.cumsum(found.value - exact.value)).max() < 0.01
    for key in ("mean_depth", "mean_evaluations"):
        assert found.summary()[key] == pytest.approx(exact.summary()[key], rel=0.01)


def test_clones_use_every_criterion_unless_only_distinct_rows_count():
    scores = [[1, 1, 1], [1, 1, 1], [0, 0, 0]]
    assert lexprob.case_depth(scores).value.tolist() == [0, 0, 0, 1]
    assert lexprob.case_depth(scores).summary()["mean_evaluations"] == pytest.approx(3 + 2 + 2)
    assert lexprob.case_depth(scores, until="distinct").value.tolist() == [0, 1, 0, 0]


@pytest.mark.parametrize(
    ("scores", "expected"), [([[1, 2]], [1, 0, 0]), (np.zeros((3, 0)), [1]), ([], [1])]
)
def test_with_nothing_to_choose_no_criterion_is_used(scores, expected):
    found = lexprob.case_depth(scores)
    assert found.value.tolist() == expected
    assert found.summary()["mean_evaluations"] == 0


def test_a_function_for_the_sample_is_sampled():
    found = lexprob.case_depth(
        ERRORS, maximize=False, downsample=0.5, downsample_by=lambda *_: [1, 2], samples=3, seed=0
    )
    assert not found.exact
    assert found.value == pytest.approx([0, 0.5, 0.5, 0, 0], abs=0.03)


def test_a_wrong_end_is_named():
    with pytest.raises(ValueError, match=r"until must be .* not 'clones'"):
        lexprob.case_depth(ERRORS, until="clones")


def test_the_print_says_what_the_figures_are():
    text = repr(lexprob.case_depth(ERRORS, maximize=False, until="distinct"))
    assert text.splitlines()[:3] == ["depth  probability", "0      0", "1      0.25"]
    assert "Mean depth: 1.83. Median depth: 2." in text
    assert "all who are left have the same scores" in text

from fractions import Fraction

import by_definition
import cases
import numpy as np
import pytest

import lexprob

ERRORS = [[2, 2, 4, 2], [1, 2, 4, 3], [2, 2, 3, 4], [0, 2, 5, 5], [0, 3, 5, 2]]


def courses(kind, seed, count):
    """Yield scores, and the keywords of a question of this kind under a random rule."""
    rng = np.random.default_rng(seed)
    for scores, rule in cases.random_cases(seed, count, most_rows=6, most_columns=4):
        own = {"generations": int(rng.choice([1, 1, 3]))}
        if kind == "cohorts":
            rule.pop("downsample", None)
            own["cohorts"] = int(min(rng.integers(2, 4), len(scores), len(scores[0])))
        else:
            own["selections"] = [None, 1, 9][rng.integers(3)]
        if kind == "downsample":
            rule = {k: v for k, v in rule.items() if k not in ("weights", "priority", "depth")}
            own["downsample"] = [0.3, 0.5, 0.7][rng.integers(3)]
        yield scores, rule | own


@pytest.mark.parametrize("kind", ["independent", "downsample", "cohorts"])
def test_it_equals_enumeration(kind):
    for scores, keywords in courses(kind, 1, 150):
        expected = np.array(by_definition.survival(scores, **keywords), float)
        found = lexprob.survival(scores, **keywords)
        assert found.exact
        assert found.value == pytest.approx(expected, rel=1e-11, abs=0), (scores, keywords)
        assert (found.low == found.value).all()
        assert (found.high == found.value).all()


@pytest.mark.parametrize("kind", ["independent", "downsample", "cohorts"])
def test_intervals_cover_and_values_are_near(kind):
    covered, errors = [], []
    for seed, (scores, keywords) in enumerate(courses(kind, 2, 80)):
        expected = np.array(by_definition.survival(scores, **keywords), float)
        found = lexprob.survival(scores, samples=60, seed=seed, try_exact=False, **keywords)
        assert not found.exact
        assert ((found.low <= found.value) & (found.value <= found.high)).all()
        assert not expected[found.high == 0].any()
        covered += ((found.low <= expected + 1e-12) & (expected - 1e-12 <= found.high)).tolist()
        errors += (found.value - expected).tolist()
    assert np.mean(covered) >= 0.93
    assert abs(np.mean(errors)) < 0.01
    assert np.mean(np.abs(errors)) < 0.04


def specialist(individuals, criteria):
    """Row 0 alone passes the first case, and is alone worst on the others."""
    errors = np.ones((individuals, criteria), int)
    errors[0] = [0] + [2] * (criteria - 1)
    return errors


@pytest.mark.parametrize(("size", "criteria", "groups"), [(8, 6, 2), (200, 100, 10), (100, 40, 4)])
@pytest.mark.parametrize("in_cohorts", [False, True])
def test_fergusons_specialist(size, criteria, groups, in_cohorts):
    share, selections = 1 / groups, size // groups if in_cohorts else size
    expected = share * (1 - (1 - 1 / (share * criteria)) ** selections)
    keywords = {"cohorts": groups} if in_cohorts else {"downsample": share}
    keywords |= {"maximize": False, "samples": 800, "seed": 1, "confidence": 0.999}
    for try_exact in (True, False):
        found = lexprob.survival(specialist(size, criteria), try_exact=try_exact, **keywords)
        # The criteria are of two kinds, so there are only two down-samples to count.
        assert found.exact == (try_exact and (size == 8 or not in_cohorts))
        assert found.low[0] - 1e-12 <= expected <= found.high[0] + 1e-12
        assert found.high[0] - found.low[0] < 0.12


def test_the_known_answers():
    found = lexprob.survival(ERRORS, maximize=False, downsample=0.5)
    assert found.value == pytest.approx([0.32812, 0, 0.48958, 0.29378, 0.29378], abs=6e-6)
    found = lexprob.survival(ERRORS[:4], maximize=False, cohorts=2)
    assert found.value == pytest.approx([23 / 36, 25 / 36, 7 / 12, 5 / 12], rel=1e-12)
    assert found.settings == {"selections": None, "generations": 1, "cohorts": 2}


def test_one_selection_is_the_probability_and_truncation_is_not_shared():
    for scores, rule in cases.random_cases(3, 100):
        found = lexprob.survival(scores, selections=1, **rule).value
        assert found == pytest.approx(lexprob.probabilities(scores, **rule), rel=1e-11, abs=0)
    found = lexprob.survival(ERRORS, maximize=False, depth=2)
    assert found.value.round(2).tolist() == [0.76, 0, 0.87, 0.69, 0.69]


@pytest.mark.parametrize("keywords", [{"downsample": 0.5}, {"cohorts": 2}])
@pytest.mark.parametrize("unit", [Fraction(1, 3), 2**70])
def test_scores_that_no_float_holds(keywords, unit):
    scores = [[(2**60 + score) * unit for score in row] for row in ERRORS]
    found = lexprob.survival(scores, epsilon=unit, **keywords).value
    assert found == pytest.approx(by_definition.survival(ERRORS, epsilon=1, **keywords))


def test_a_chance_that_underflows_stays_above_zero():
    found = lexprob.survival(ERRORS, maximize=False, generations=10**400)
    assert (found.value > 0).tolist() == [True, False, True, True, True]
    found = lexprob.survival(ERRORS, maximize=False, selections=10**400, downsample=0.5)
    assert found.value == pytest.approx([1 / 3, 0, 1 / 2, 1 / 3, 1 / 3])


@pytest.mark.parametrize("keywords", [{}, {"downsample": 0.1}, {"cohorts": 10}])
def test_a_precision_ends_the_work(keywords):
    scores = np.random.default_rng(0).integers(0, 2, (60, 100))
    found = lexprob.survival(scores, precision=0.3, time_limit=None, try_exact=False, **keywords)
    assert found.precision_reached
    assert ((found.low >= 0.7 * found.value) & (found.high <= 1.3 * found.value)).all()
    found = lexprob.survival(scores, precision=1e-4, samples=70, try_exact=False, **keywords)
    assert found.precision_reached is False


@pytest.mark.parametrize(
    ("keywords", "error", "words"),
    [
        ({"cohorts": 0}, ValueError, "cohorts must be at least 1"),
        ({"cohorts": 2.5}, TypeError, "cohorts must be a whole number"),
        ({"cohorts": 5}, ValueError, "cohorts must be at most the number of criteria, 4"),
        ({"cohorts": 6}, ValueError, "cohorts must be at most the number of individuals, 5"),
        ({"cohorts": 2, "selections": 5}, ValueError, "cohorts does not combine with selections"),
        ({"cohorts": 2, "downsample": 0.5}, ValueError, "cohorts does not combine with downsample"),
        ({"selections": 0}, ValueError, "selections must be at least 1"),
        ({"selections": True}, TypeError, "selections must be a whole number"),
        ({"generations": -1}, ValueError, "generations must be at least 1"),
        ({"time_limit": None, "try_exact": False}, ValueError, "to know when to stop"),
        ({"cohort": 2}, TypeError, "unknown keyword 'cohort'"),
    ],
)
def test_an_impossible_argument_is_named(keywords, error, words):
    with pytest.raises(error, match=words):
        lexprob.survival(ERRORS, **keywords)


def test_a_precision_does_not_wait_for_ever_for_one_without_a_chance():
    scores = [[1, 1], [2, 2], [0, 0], [3, 3]]
    found = lexprob.survival(scores, cohorts=2, try_exact=False, precision=0.5, time_limit=None)
    assert (found.value[2], found.precision_reached) == (0, False)


def test_a_precision_is_about_the_survival_and_not_the_probability():
    scores = np.random.default_rng(0).integers(0, 2, (40, 200))
    course = {"selections": 5000, "generations": 10**6}
    found = lexprob.survival(scores, try_exact=False, precision=0.01, time_limit=None, **course)
    assert found.precision_reached


@pytest.mark.parametrize("keywords", [{"downsample": 0.2}, {"cohorts": 3}])
def test_a_sure_survival_is_exactly_one_however_many_generations(keywords):
    scores = [[1] * 10] + [[0] * 10] * 4
    assert lexprob.survival(scores, generations=10**20, time_limit=None, **keywords).value[0] == 1


def test_three_criteria_among_many_constant_ones_are_counted():
    scores = lexprob.read_scores(cases.ROOT / "tests/cli/cases/many-ties.csv")
    found = lexprob.survival(scores, downsample=0.1, try_exact="only")
    assert found.value.round(6).tolist() == [0.596246, 0.580098, 0.679545, 0.497503]


def test_equal_and_constant_criteria_count_as_kinds_under_any_rule():
    rng = np.random.default_rng(4)
    for _ in range(25):
        kinds = np.column_stack([rng.integers(0, 4, (4, 2)), [1] * 4, [3] * 4])
        scores = kinds[:, rng.integers(0, 4, 5)].tolist()
        rule = cases.random_rule(rng, scores, True)
        for name in ("weights", "priority", "depth"):
            rule.pop(name, None)
        rule["downsample"] = rng.choice([0.2, 0.4, 0.6, 0.8]).item()
        expected = list(map(float, by_definition.survival(scores, **rule)))
        found = lexprob.survival(scores, try_exact="only", **rule)
        assert found.value.tolist() == pytest.approx(expected, abs=1e-12), (scores, rule)

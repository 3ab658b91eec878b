"""Any question takes any scheme, whatever its values are indexed by."""

import itertools
from fractions import Fraction

import by_definition
import cases
import numpy as np
import pytest

import lexprob
from lexprob._driver.driver import answer
from lexprob._driver.question import Question
from lexprob._driver.settings import Settings
from lexprob._problem import Problem
from lexprob._questions.averages import Average
from lexprob._questions.interactions import Interactions
from lexprob._questions.probability import Probability
from lexprob._results.quantities import CRITERIA, DEPTHS, QUANTITIES, Quantity
from lexprob._schemes.cohorts import Cohorts
from lexprob._schemes.samples import RandomSample

SCORES = [[2, 2, 4, 2], [1, 2, 4, 3], [2, 2, 3, 4], [0, 2, 5, 5], [0, 3, 5, 2]]


def down_sample(criteria, kept):
    return RandomSample(criteria, kept, lambda: np.arange(criteria))


def cohorts(count):
    return Cohorts(5, 4, count, lambda: np.arange(4))


def ask(question_of, scores, rule=None, **options):
    given = dict.fromkeys(["time_limit", "samples", "precision", "memory_limit", "threads"])
    given |= {"seed": 0, "confidence": 0.9999, "try_exact": True, "progress": False}
    settings = Settings.check(**given | options)
    return answer(question_of(Problem.of(scores, rule or {}, settings.budget)), settings)


def assert_counts_and_samples(question_of, scores, rule, expected):
    expected = np.array(expected, float)
    exact = ask(question_of, scores, rule)
    assert exact.exact
    np.testing.assert_allclose(exact.value, expected, atol=1e-12)
    found = ask(question_of, scores, rule, samples=150, try_exact=False)
    assert ((found.low <= expected + 1e-12) & (expected <= found.high + 1e-12)).all()
    assert (found.high - found.low).max() < 0.7


@pytest.mark.parametrize(
    ("question", "definition"),
    [
        (Probability, by_definition.enumeration.probabilities),
        (Interactions, by_definition.interactions),
    ],
)
def test_under_a_down_sample_it_is_the_truncated_answer(question, definition):
    for scores, rule in cases.random_cases(3, 25, most_rows=5, most_columns=4):
        criteria = len(scores[0])
        for name in ("weights", "priority", "depth"):
            rule.pop(name, None)
        rule["downsample"] = 0.5
        scheme = down_sample(criteria, max(1, round(criteria / 2)))
        expected = definition(scores, **rule)
        assert_counts_and_samples(
            lambda problem, scheme=scheme: Average(question(problem), scheme),
            scores,
            rule,
            expected,
        )


def test_a_cohort_counts_for_its_share_of_the_selections():
    expected = [Fraction(0)] * 5
    pairings = list(itertools.product(by_definition.splits(5, 2), by_definition.splits(4, 2)))
    for pairing in pairings:
        for members, criteria in zip(*pairing, strict=True):
            for i, p in zip(
                members, by_definition.chances(SCORES, {}, members, criteria), strict=True
            ):
                expected[i] += p * len(members) / 5 / len(pairings)
    assert sum(expected) == 1
    assert_counts_and_samples(
        lambda problem: Average(Probability(problem), cohorts(2)), SCORES, {}, expected
    )


def totals(subject, value, low, high):
    return {"individuals": len(subject.kinds), "distinct_rows": 5, "total": value.sum()}


class FirstCriterion(Question):
    """The chance that each criterion comes first."""

    quantity = Quantity("first", CRITERIA, "chance", "chances", totals, "total")

    def count(self, attempt):
        criteria = self.problem.scores.shape[1]
        return np.full(criteria, 1 / criteria)

    def simulate(self, rng, grant):
        return rng.multinomial(1, self.count(None)).astype(float)


class Length(Question):
    """The chance that an ordering has each length."""

    quantity = Quantity("length", DEPTHS, "chance", "chances", totals, "total")

    def count(self, attempt):
        return np.eye(self.problem.scores.shape[1] + 1)[-1]

    def simulate(self, rng, grant):
        return self.count(None)


@pytest.fixture(autouse=True)
def registered(monkeypatch):
    for question in (FirstCriterion, Length):
        monkeypatch.setitem(QUANTITIES, question.quantity.name, question.quantity)


@pytest.mark.parametrize(
    ("question_of", "expected"),
    [
        (FirstCriterion, [1 / 4] * 4),
        (lambda problem: Average(FirstCriterion(problem), down_sample(4, 2)), [1 / 4] * 4),
        (Length, [0, 0, 0, 0, 1]),
        (lambda problem: Average(Length(problem), down_sample(4, 3)), [0, 0, 0, 1, 0]),
        (lambda problem: Average(Length(problem), cohorts(3)), [0, 2 / 3, 1 / 3, 0, 0]),
    ],
)
def test_a_question_needs_only_to_count_and_to_simulate(question_of, expected):
    assert_counts_and_samples(question_of, SCORES, {}, expected)


def test_such_a_question_stops_at_a_precision():
    found = ask(FirstCriterion, SCORES, precision=0.2, confidence=0.9, try_exact=False)
    assert found.precision_reached
    assert 0.1 < np.max((found.high - found.value) / found.value) <= 0.2


def test_a_result_is_labelled_by_its_criteria_or_depths():
    population = lexprob.Population(np.array(SCORES), list("vwxyz"), list("abcd"))
    by_criterion, by_depth = ask(FirstCriterion, population), ask(Length, population)
    assert by_criterion.names == by_depth.names == list("vwxyz")
    assert by_criterion.to_frame()["chance"].to_dict() == dict.fromkeys("abcd", 0.25)
    assert by_criterion.to_frame().index.name == "criterion"
    assert repr(by_criterion).splitlines()[:2] == ["criterion  chance", "a          0.25"]
    assert by_depth.to_frame()["chance"].to_dict() == {0: 0, 1: 0, 2: 0, 3: 0, 4: 1}
    assert repr(by_depth).splitlines()[:2] == ["depth  chance", "0      0"]

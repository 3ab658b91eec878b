"""Each stage and bound of deciding, alone, against enumeration."""

import collections
import math

import cases
import enumeration
import numpy as np
import pytest

import lexprob
from lexprob import _kernel
from lexprob._decide import rows, stages
from lexprob._decide.certificate import witness_of
from lexprob._decide.verdicts import NO, UNKNOWN, YES
from lexprob._form.normal import normalize
from lexprob._limits import Budget

DYNAMIC = {"epsilon": "mad", "epsilon_mode": "dynamic"}
RULES = {
    "epsilon": {"epsilon": 2},
    "mad": {"epsilon": "mad"},
    "truncation": {"depth": 3},
    "truncated-epsilon": {"epsilon": 2, "depth": 3},
    "madcap": {"epsilon": 2, "epsilon_chance": 0.5},
    "dynamic": DYNAMIC,
    "dynamic-madcap": DYNAMIC | {"epsilon_chance": 0.5},
}
STAGES = {
    "descent": lambda form, found, *rest: _kernel.descend(form, found, math.inf, *rest),
    "together": lambda form, found, *rest: _kernel.search_together(form, found, 1e12, *rest),
    "search": lambda form, found, *rest: _kernel.search_each(form, found, 1e12, *rest),
}


def run(stage, scores, rule, threads=1):
    form = normalize(scores, rule)
    verdicts = np.full(form.native.rows, UNKNOWN, np.int8)
    STAGES[stage](form.native, verdicts, Budget.start(threads=threads), int)
    return verdicts[form.row_of]


def truth(scores, rule):
    return np.array([p > 0 for p in enumeration.probabilities(scores, **rule)])


def check_each_stage(scores, rule, expected, threads=1):
    """Return the descent's verdicts. It alone may leave rows unknown."""
    for stage in reversed(STAGES):
        found = run(stage, scores, rule, threads)
        known = found != UNKNOWN if stage == "descent" else slice(None)
        assert found[known].tolist() == expected[known].tolist(), (stage, scores, rule)
    return found


@pytest.mark.parametrize("seed", range(3))
def test_each_stage_alone_under_any_combination_of_options(seed, either_path):
    for scores, rule in cases.random_cases(seed, 40, most_rows=14):
        check_each_stage(scores, rule, truth(scores, rule))


@pytest.mark.parametrize("name", RULES)
def test_the_descent_proves_both_yes_and_no(name):
    rng, tally = np.random.default_rng(0), collections.Counter()
    for _ in range(3):
        scores = rng.integers(0, 8, (40, 4)).tolist()
        tally.update(check_each_stage(scores, RULES[name], truth(scores, RULES[name])).tolist())
    assert min(tally[YES], tally[NO]) > 10


@pytest.mark.parametrize("name", RULES)
@pytest.mark.parametrize("threads", [1, 3])
def test_each_stage_equals_counting_on_mutants(name, threads):
    rng, parents = np.random.default_rng(1), -cases.evolved("gcd-g30")[:, :9]
    scores = parents[rng.integers(0, len(parents), 1500)]
    scores += (rng.random(scores.shape) < 0.1) * rng.integers(-2, 2, scores.shape)
    expected = lexprob.probabilities(scores, **RULES[name]) > 0
    assert 0 < expected.sum() < len(scores)
    check_each_stage(scores, RULES[name], expected, threads)


@pytest.mark.parametrize("name", ["mad", "dynamic"])
@pytest.mark.parametrize("levels", [300, 70_000])
def test_ranks_of_more_than_one_byte(name, levels, either_path):
    rng, rule = np.random.default_rng(0), RULES[name]
    # The many levels of the rows at the bottom widen the ranks, but those rows go at once.
    scores = np.vstack([rng.integers(0, 8, (30, 3)), -rng.random((levels, 3)) - 100])
    scores[:30] *= 0.1
    form, expected = normalize(scores, rule), lexprob.probabilities(scores, **rule)[:30] > 0
    assert form.ranks.itemsize == (2 if levels < 2**16 else 4)
    for stage in ("together", "search", "descent"):
        verdicts = np.full(form.native.rows, NO, np.int8)
        verdicts[form.row_of[:30]] = UNKNOWN
        STAGES[stage](form.native, verdicts, Budget.start(), int)
        found = verdicts[form.row_of[:30]]
        assert ((found == expected) | ((found == UNKNOWN) & (stage == "descent"))).all()
        assert {YES, NO} <= set(found.tolist())


def bound_that_refutes(scores, i):
    """Return which bound on dynamic epsilon refutes `i` before any step is tried, if one does."""
    form = normalize(scores, DYNAMIC)
    row, budget = int(form.row_of[i]), Budget.start()
    verdict, searched, *_ = _kernel.decide_row(form.native, row, 1, budget)
    return None if verdict != NO else "majority" if searched else "range"


@pytest.mark.parametrize(
    "values",
    [
        range(8),
        [0, 1, 2, 3, 50, 51, 1000],
        [0.1, 0.2, 0.3, 0.1 + 0.2, 0.4, 0.5, 0.7],
        [-5, 0, 1e-20, 1.1, 1.1 + 2**-52, 2],
        [-math.inf, -1e308, 0, 5e-324, 1, 2, 3, 4, 1e308, math.inf],
    ],
    ids=["even", "uneven", "decimals", "within rounding", "extremes"],
)
def test_both_bounds_on_dynamic_epsilon_are_reached_and_sound(values):
    rng, tally = np.random.default_rng(0), collections.Counter()
    for _ in range(60):
        scores = rng.choice(values, (rng.integers(4, 12), 3)).tolist()
        possible = lexprob.probabilities(scores, **DYNAMIC) > 0
        if all(isinstance(value, int) for value in values):
            assert possible.tolist() == truth(scores, DYNAMIC).tolist()
        for i, is_possible in enumerate(possible):
            bound = bound_that_refutes(scores, i)
            assert not (bound and is_possible), (scores, i, bound)
            # Any search refutes a row that survives no first step.
            if bound and any(i in survivors_of(scores, c) for c in range(3)):
                tally[bound] += 1
    assert tally.keys() == {"range", "majority"}


def survivors_of(scores, criterion):
    return lexprob.survivors([[row[criterion]] for row in scores], [0], **DYNAMIC)


def test_rounding_can_keep_a_score_under_the_median():
    # The median is 1e-20, and the MAD falls short of 1.1 by less than the rounding of 1.1.
    scores = [[-5, 0], [0, 1], [1e-20, 0], [1.1, 0], [1.1, 0]]
    assert 1 in survivors_of(scores, 0)
    rule = DYNAMIC | {"weights": [1, 0]}
    assert lexprob.probabilities(scores, **rule)[1] > 0
    assert lexprob.selectable(scores, **rule)[1]


@pytest.mark.parametrize("name", ["regress300-g20", "traits-g200"])
def test_dynamic_epsilon_on_evolved_populations_knows_what_sampling_does(name):
    errors, rule = cases.evolved(name), DYNAMIC | {"maximize": False}
    possible = lexprob.selectable(errors, **rule)
    assert possible[lexprob.select(errors, 2000, seed=0, **rule)].all()


@pytest.mark.parametrize("name", RULES)
def test_draws_give_yeses_and_never_a_no(name):
    scores = np.random.default_rng(0).integers(0, 8, (20, 4)).tolist()
    form = normalize(scores, RULES[name])
    verdicts = np.full(form.native.rows, UNKNOWN, np.int8)
    stages.Settling(form, verdicts, Budget.start()).draw(100_000, Budget.start())
    expected = np.where(truth(scores, RULES[name]), YES, UNKNOWN)
    assert verdicts[form.row_of].tolist() == expected.tolist()


@pytest.mark.parametrize("name", RULES)
def test_draws_can_keep_their_witnesses(name):
    scores, rule = np.random.default_rng(0).integers(0, 8, (20, 4)).tolist(), RULES[name]
    rule = rule | {"priority": [0, 0, 0, 1], "tie_break": [0, 1] * 10}
    form = normalize(scores, rule)
    verdicts, kept = (
        np.full(form.native.rows, UNKNOWN, np.int8),
        _kernel.Witnesses(form.native.rows),
    )
    _kernel.draw_witnesses(form.native, verdicts, 20_000, Budget.start(), int, kept)
    assert verdicts[form.row_of].tolist() == np.where(truth(scores, rule), YES, UNKNOWN).tolist()
    for row in np.flatnonzero(verdicts == YES).tolist():
        order = witness_of(form, row, kept.of(row))
        assert form.first_of[row] in enumeration.survivors(
            scores, order, order.used_epsilon, **rule
        )


@pytest.mark.parametrize("rounds", [1, 1000])
def test_the_search_and_a_solver_take_turns_until_all_is_settled(rounds, monkeypatch):
    errors, rule = cases.evolved("regress20-g20")[:60, :8], {"maximize": False, "epsilon": "mad"}
    possible = lexprob.probabilities(errors, **rule) > 0
    for shared in ("descend", "draw", "search_together"):
        monkeypatch.setattr(stages.Settling, shared, lambda *_: None)
    for name, value in {
        "EFFORT": 1,
        "_EFFORT_PER_CELL": 0,
        "_GUESSES": 0,
        "_ROUNDS": rounds,
    }.items():
        monkeypatch.setattr(rows, name, value)
    taken, take_turn = [], stages.Settling.take_turn
    monkeypatch.setattr(
        stages.Settling, "take_turn", lambda *given: taken.append(given[1]) or take_turn(*given)
    )
    assert lexprob.selectable(errors, **rule).tolist() == possible.tolist()
    assert (len(taken) > 1) == (rounds == 1)
    decisions = [lexprob.decide(errors, i, **rule) for i in range(len(errors))]
    assert [decision.selectable for decision in decisions] == possible.tolist()
    assert "sat" in {decision.solver for decision in decisions}

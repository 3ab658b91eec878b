"""Each way in which a model grows is reached, and none rules out a witness.

A wrong clause seldom changes a verdict, since most rows have many witnesses. So every witness is
held against the final formula.
"""

import collections
import itertools

import enumeration
import numpy as np
import pytest
import systems
from pysat.solvers import Minisat22

import lexprob
from lexprob import _kernel
from lexprob._decide.certificate import replay
from lexprob._form.normal import normalize
from lexprob._limits import Budget
from lexprob._solvers import back_ends, lazy
from lexprob._solvers.cnf import TRUE, Cnf
from lexprob._solvers.formula import Kind

from . import populations

WITH_HELPERS = {Kind.CUT, Kind.SPARED, Kind.HELPER, "two premises", "conflict"}
EXPECTED = {
    "epsilon": WITH_HELPERS,
    "truncation": WITH_HELPERS | {Kind.EARLY},
    "downsample": WITH_HELPERS | {Kind.EARLY},
    "madcap": {Kind.CUT, Kind.STRICT},
    "static-madcap": set(),
    "truncated-madcap": {Kind.CUT, Kind.STRICT, Kind.EARLY},
}


def grow(scores, rule, solver="sat"):
    """Return whether row 0 is selectable, the form, and the formula as it is in the end."""
    form, budget = normalize(scores, rule), Budget.start()
    row, index = int(form.row_of[0]), _kernel.RankIndex(form.native, budget)
    result, formula = back_ends.solve(form, index, row, solver, budget)
    if result.selectable:
        replay(form, row, result.steps)
    return result.selectable, form, formula


def reached(formula):
    yield from (fact.kind for fact in formula.facts.values())
    for premises, options, _ in formula.lemmas.values():
        if len(premises) > 1:
            yield "conflict" if premises[0].kind == Kind.SPARED and not options else "two premises"


Step = collections.namedtuple("Step", "lenient cut leader early")


def witnesses(form, pool, steps):
    """Yield each way for row 0 to win from `pool` on, as the step of each column that it takes."""
    row = form.row_of[0]
    early = bool((form.tiers[pool] < form.tiers[row]).any())
    if len(steps) == (form.rule.depth or form.native.columns):
        yield from () if early else [steps]
        return
    for column in np.flatnonzero(form.phase_of == form.phase_of[len(steps)]).tolist():
        for lenient in (True, False)[: 1 + (form.rule.chance != 1)] if column not in steps else ():
            ranks = form.ranks[pool, column]
            cut = form.floors(column, lenient)[ranks.max()]
            if cut <= form.ranks[row, column]:
                step = Step(lenient, cut, pool[ranks.argmax()], early)
                yield from witnesses(form, pool[ranks >= cut], steps | {column: step})


def holds(form, fact, steps):
    if fact.kind == Kind.COUNT:
        phase = form.phase_of[fact.column]
        counted = [c for c in steps if c <= fact.column and form.phase_of[c] == phase]
        return sum(steps[c].early for c in counted) >= fact.number
    if (step := steps.get(fact.column)) is None:
        return False
    if fact.kind in (Kind.STRICT, Kind.EARLY):
        return step.early if fact.kind == Kind.EARLY else not step.lenient
    if fact.kind == Kind.CUT:
        return step.lenient and step.cut >= fact.cuts[0][1]
    if fact.kind == Kind.SPARED:
        return step.lenient and any(form.ranks[step.leader, c] >= cut for c, cut in fact.cuts)
    return step.lenient and step.leader == fact.number


def check_no_witness_is_lost(form, formula, case):
    clauses = list(itertools.chain.from_iterable(formula.cnf.batches()))
    found = witnesses(form, np.arange(form.native.rows), {}) if formula.lemmas else ()
    for steps in itertools.islice(found, 200):
        true = {v if holds(form, fact, steps) else -v for v, fact in formula.facts.items()} | {TRUE}
        assert all(true.intersection(clause) for clause in clauses), (case, steps)


def refined(seed, count, variant):
    """Yield knotted populations whose steps have many levels."""
    rng = np.random.default_rng(seed)
    for coarse, rule in populations.knotted(seed, count, variant):
        scores = 4 * np.array(coarse) - np.sign(coarse) * rng.integers(0, 4, np.shape(coarse))
        yield scores.tolist(), rule | {"epsilon": 4 * rule["epsilon"]}


@pytest.mark.parametrize("variant", populations.VARIANTS)
def test_every_kind_of_clause_is_reached_and_keeps_every_witness(variant):
    answers, kinds = set(), set()
    coarse = populations.knotted(0, 150, variant, columns=7)
    contested = populations.contested(0, 100, variant)
    for scores, rule in itertools.chain(coarse, refined(5, 60, variant), contested):
        found, form, formula = grow(scores, rule)
        assert found == (lexprob.probabilities(scores, **rule)[0] > 0), (scores, rule)
        check_no_witness_is_lost(form, formula, (scores, rule))
        answers.add(found)
        kinds.update(reached(formula))
    assert answers == {True, False}
    assert EXPECTED[variant] - kinds == set()


def test_early_steps_are_counted_where_the_depth_is_short():
    # Every rival wins the tie-break, so the steps that are taken have to cover them all.
    rng, answers = np.random.default_rng(0), set()
    for _ in range(40):
        scores = np.vstack([np.ones(6, int), rng.random((9, 6)) < 0.6]).tolist()
        rule = {"depth": 3, "tie_break": [1] + [0] * 9}
        found, form, formula = grow(scores, rule)
        assert found == (enumeration.probabilities(scores, **rule)[0] > 0), scores
        check_no_witness_is_lost(form, formula, scores)
        answers.add((found, Kind.COUNT in set(reached(formula))))
    assert {(True, True), (False, True)} <= answers


@pytest.mark.parametrize("variant", populations.VARIANTS)
def test_a_survey_keeps_every_witness(variant, monkeypatch):
    surveys, survey = [], lazy._survey
    monkeypatch.setattr(lazy, "_LEMMAS_BEFORE_SURVEY", 1)
    monkeypatch.setattr(lazy, "_survey", lambda *given: surveys.append(survey(*given)))
    for scores, rule in populations.knotted(1, 40, variant):
        found, form, formula = grow(scores, rule)
        assert found == (lexprob.probabilities(scores, **rule)[0] > 0), (scores, rule)
        check_no_witness_is_lost(form, formula, (scores, rule))
    assert surveys


@pytest.mark.parametrize("variant", populations.VARIANTS)
def test_both_back_ends_equal_enumeration(variant):
    for scores, rule in populations.knotted(2, 8, variant, columns=5):
        expected = enumeration.probabilities(scores, **rule)[0] > 0
        for solver in systems.available("sat", "cpsat"):
            assert grow(scores, rule, solver)[0] == expected, (scores, rule, solver)


def test_a_population_too_wide_to_enumerate():
    answers = set()
    for scores, rule in populations.knotted(3, 40, "epsilon", columns=11):
        found = grow(scores, rule)[0]
        assert found == (lexprob.probabilities(scores, **rule)[0] > 0), (scores, rule)
        answers.add(found)
    assert answers == {True, False}


@pytest.mark.parametrize("size", range(2, 7))
def test_the_counter_allows_exactly_the_small_sets(size):
    for most in range(1, size):
        cnf = Cnf(Budget.start())
        variables = [cnf.new_variable() for _ in range(size)]
        cnf.at_most(most, variables)
        with Minisat22(bootstrap_with=itertools.chain.from_iterable(cnf.batches())) as solver:
            for literals in itertools.product(*((v, -v) for v in variables)):
                assert solver.solve(literals) == (sum(v > 0 for v in literals) <= most)

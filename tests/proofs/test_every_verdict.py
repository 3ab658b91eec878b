"""Every verdict has a proof that holds, under every rule and for every type of score."""

import collections
import math
from decimal import Decimal
from fractions import Fraction

import cases
import dratify
import enumeration
import numpy as np
import pandas as pd
import pytest
from solvers import populations, problems

import lexprob
from lexprob import _system, verify
from lexprob._decide import rows

from .making import DYNAMIC, all_proofs, dynamic_cases, kind_of, proof_of


def check(scores, rule, possible, **options):
    """Return the proofs of `decide` and of a whole population, after checking them."""
    proofs = [proof_of(scores, i, **rule, **options) for i in range(len(possible))]
    for proof in (proofs := proofs + all_proofs(scores, **rule, **options)):
        assert proof["selectable"] == possible[proof["individual"]], (scores, rule, proof)
        assert verify(scores, proof), (scores, rule, proof)
    return proofs


def by_enumeration(scores, rule):
    return [chance > 0 for chance in enumeration.probabilities(scores, **rule)]


@pytest.mark.parametrize("seed", range(3))
def test_any_combination_of_options(seed):
    for scores, rule in cases.random_cases(seed, 50, most_rows=10):
        check(scores, rule, by_enumeration(scores, rule))


@pytest.mark.parametrize("solver", ["sat", "cpsat", "kissat404"])
def test_a_named_solver(solver):
    scores = problems.compact_population(problems.pigeonhole(3))
    decision = lexprob.decide(scores, 0, epsilon=1, solver=solver, proof=True)
    assert (decision.solver, kind_of(decision.proof)) == (solver, "clauses")
    assert verify(scores, decision.proof)
    for scores, rule in populations.modelled(0, 2 if solver == "kissat404" else 15):
        check(scores, rule, by_enumeration(scores, rule), solver=solver)


def test_more_refutations_than_windows_has_streams_for(monkeypatch):
    scores = problems.compact_population([[1], [-1]])
    monkeypatch.setattr(rows.Decider, "_bound", lambda *_: None)
    proofs = [proof_of(scores, 0, epsilon=1, solver="sat") for _ in range(520)]
    # Once none can be spared, a child process logs the proof.
    monkeypatch.setattr(_system, "may_leak_stream", lambda: False)
    proofs.append(proof_of(scores, 0, epsilon=1, solver="sat"))
    assert {kind_of(proof) for proof in proofs} == {"clauses"}
    assert verify(scores, proofs[-2])
    assert verify(scores, proofs[-1])


def test_every_kind_of_variable_is_used(monkeypatch):
    monkeypatch.setattr(rows.Decider, "_bound", lambda *_: None)
    tally = collections.Counter()
    for variant in populations.VARIANTS:
        knotted = [(*case, 0) for case in populations.knotted(0, 100, variant, columns=7)]
        contested = [(*case, i) for case in populations.contested(0, 20, variant) for i in range(6)]
        for scores, rule, i in knotted + contested:
            proof = proof_of(scores, i, solver="sat", **rule)
            assert verify(scores, proof), (scores, rule)
            tally.update(kind for kind, *_ in proof["argument"].get("variables", ()))
    assert tally.keys() == {"removes", "leader survives", "led by", "strict", "early", "count"}


def test_every_kind_of_node_is_used():
    tally = collections.Counter()
    for scores, rule in dynamic_cases(0, 40, rows=12):
        for proof in check(scores, rule, by_enumeration(scores, rule)):
            tally.update(kind for kind, _ in proof["argument"].get("nodes", ()))
    assert tally.keys() == {"steps", "stuck", "outnumbered"}


def test_an_argument_that_outlasts_its_turn_gets_another(monkeypatch):
    monkeypatch.setattr(rows, "_ROUNDS", 1)
    monkeypatch.setattr(rows, "_NODES_PER_ROUND", 1)
    errors = cases.evolved("regress20-g5")[:40, :6]
    for rule in ({"epsilon": "mad"}, DYNAMIC):
        check(errors, rule, lexprob.probabilities(errors, **rule) > 0)


VALUES = {
    "tenths": [0.1, 0.2, 0.3, 0.1 + 0.2, 0.4, 0.7, 0.8],
    "float32": np.float32([0.1, 0.2, 0.3, 0.4, 0.7, 0.8, 1e-45]),
    "float16": np.float16([0.1, 0.2, 0.3, 0.4, 0.7, 0.8, 2049]),
    "within rounding": [-5, 0, 1e-20, 1.1, 1.1 + 2**-52, 2],
    "extremes": [-math.inf, -1e308, 0, 5e-324, 0.1, 1, 1e308, math.inf],
    "missing": [math.nan, -math.inf, 0, 0.1, 0.2, 1, math.inf],
    "wide integers": np.int64([2**62, 2**62 + 1, 2**62 + 2, 2**62 + 4, 0]),
    "fractions": np.array([Fraction(1, 3), Fraction(1, 10), 0.2, 0.3, Decimal("0.4"), 0], object),
    "bools": [False, True],
}
EPSILONS = [0.1, Fraction(1, 10), np.float32(0.1), 1, math.inf, Fraction(10**400), "mad", "mad"]


@pytest.mark.parametrize("values", VALUES.values(), ids=VALUES)
def test_the_checker_compares_scores_as_the_engines_do(values):
    rng = np.random.default_rng(0)
    for k in range(64):
        scores = rng.choice(values, (rng.integers(2, 9), 3))
        rule = {"epsilon": EPSILONS[k % 8], "nan": "worst", "maximize": [True, False, True]}
        modes = ["semi-dynamic", "static", *["dynamic"] * 2 * (k % 8 >= 6)]
        rule |= {"epsilon_mode": str(rng.choice(modes)), "epsilon_chance": rng.choice([1, 1, 0.5])}
        check(scores, rule, lexprob.probabilities(scores, **rule) > 0)


def test_a_rule_is_stored_as_plain_data_that_means_the_same():
    frame = pd.DataFrame({"a": [2, 2, 0], "b": [0, 0, 2]}, index=["x", "y", "z"])
    rule = {
        "maximize": np.array([True, True]),
        "epsilon": {"b": Fraction(1, 3), "a": np.float32(0.1)},
        "tie_break": pd.Series({"y": 0.5, "x": math.inf, "z": 3}),
    }
    proof = check(frame, rule, [False, True, True])[0]
    assert proof["rule"]["epsilon"] == ["1/10", "1/3"]
    assert proof["rule"]["tie_break"] == ["inf", 0.5, 3]


def test_clones_share_a_proof_and_no_others_do():
    # The rule cannot tell 0.0 from 0.1 here, but a reader of the proofs can.
    scores = [[0.0, 5], [0.1, 5], [0.0, 5], [0.0, 5], [9, 0]]
    proofs = all_proofs(scores, epsilon=1, tie_break=[0, 0, 0, 1, 0])
    assert sorted(proof["individual"] for proof in proofs) == [0, 1, 3, 4]


@pytest.mark.parametrize("scores", [[[1, 2]], [[], []], [[1, 1], [0, 0]]])
def test_degenerate_populations(scores):
    for rule in ({}, DYNAMIC, {"tie_break": list(range(len(scores)))}):
        check(scores, rule, lexprob.selectable(scores, **rule))


def test_there_is_no_proof_unless_it_is_asked_for_and_reached():
    assert lexprob.decide([[1], [0]], 0).proof is None
    hopeless = problems.compact_population(problems.pigeonhole(14))
    decision = lexprob.decide(hopeless, 0, epsilon=1, proof=True, time_limit=0.2)
    assert (decision.selectable, decision.proof) == (None, None)


@pytest.mark.parametrize("name", ["regress20-g5", "gcd-g5", "parity5-g5"])
def test_evolved_populations(name):
    errors, rule = cases.evolved(name)[:300], {"maximize": False, "epsilon": "mad"}
    possible, proofs = lexprob.selectable(errors, **rule), all_proofs(errors, **rule)
    assert len(proofs) == len(np.unique(errors, axis=0))
    assert all(x["selectable"] == possible[x["individual"]] and verify(errors, x) for x in proofs)


def test_an_outside_checker_accepts_the_clausal_part():
    rng, steps = np.random.default_rng(0), 0
    formulas = [problems.pigeonhole(4), *(problems.random_formula(rng, 30, 200) for _ in range(3))]
    for formula in formulas:
        scores = problems.compact_population(formula)
        proof = proof_of(scores, 0, epsilon=1)
        assert verify(scores, proof)
        clauses, refutation = proof["argument"]["clauses"], proof["argument"]["refutation"]
        lemmas = "".join(" ".join(map(str, [*clause, 0])) + "\n" for clause, _ in refutation)

        def is_accepted(clauses, lemmas=lemmas, proof=proof):
            text = f"p cnf {len(proof['argument']['variables'])} {len(clauses)}\n"
            text += "".join(" ".join(map(str, [*clause, 0])) + "\n" for clause in clauses)
            return dratify.check_proof(dratify.parse_dimacs(text), lemmas, check_rat=False).ok

        assert is_accepted(clauses)
        assert not is_accepted(clauses[: len(clauses) // 2])
        steps += len(refutation)
    assert steps > 40

"""No proof holds where its claim is false, and the checker leans on nothing that made the proof."""

import ast
import copy
import json
import shutil
import subprocess
import sys

import cases
import enumeration
import numpy as np
import pytest
from solvers import populations

import lexprob
from lexprob import verify
from lexprob._checker import clauses
from lexprob._solvers.formula import Formula, Lemma

from .making import is_true, proof_of, specimens

CHECKER = cases.ROOT / "src" / "lexprob" / "_checker"
KINDS = ["witness", "closure", "reaches", "clauses", "tree"]


@pytest.fixture(scope="module")
def proofs():
    return specimens(seed=0, each=8)


def is_surely_true(scores, proof):
    """Counting is far faster than enumeration, which has the last word on what it calls false."""
    chance = lexprob.probabilities(scores, **proof["rule"])[proof["individual"]]
    return (chance > 0) == proof["selectable"] or is_true(scores, proof)


def mutated_scores(rng, scores):
    mutant = np.array(scores)
    for _ in range(rng.integers(1, 4)):
        mutant[rng.integers(len(mutant)), rng.integers(mutant.shape[1])] += rng.choice(
            [-2, -1, 1, 2]
        )
    return mutant.tolist()


def mutated_proof(rng, proof):
    """Return a proof with a number changed, or an entry of a list dropped or repeated."""
    mutant = copy.deepcopy(proof)
    holder, key = mutant, "argument"
    while isinstance(holder[key], list | dict) and holder[key]:
        holder = holder[key]
        key = rng.choice(list(holder)) if isinstance(holder, dict) else rng.integers(len(holder))
        if isinstance(holder, list) and rng.random() < 0.25:
            holder[key : key + 1] = [holder[key]] * rng.choice([0, 0, 2])
            return mutant
    value = holder[key]
    if isinstance(value, int):
        holder[key] = (
            not value
            if isinstance(value, bool)
            else int(rng.choice([-value, value + 1, value - 1]))
        )
    return mutant


@pytest.mark.parametrize("kind", KINDS)
def test_no_proof_holds_on_scores_where_its_claim_is_false(kind, proofs):
    rng, held, false = np.random.default_rng(0), 0, 0
    for scores, proof in proofs[kind]:
        assert is_true(scores, proof)
        for _ in range(60):
            mutant = mutated_scores(rng, scores)
            holds = verify(mutant, proof)
            chance = lexprob.probabilities(mutant, **proof["rule"])[0]
            if (chance > 0) == proof["selectable"]:
                held += holds
                continue
            false += 1
            assert not holds, (mutant, proof)
            for _ in range(10):
                damaged = mutated_proof(rng, proof)
                assert not verify(mutant, damaged), (mutant, damaged)
    assert held > 50
    assert false > 5


@pytest.mark.parametrize("kind", KINDS)
def test_no_argument_serves_a_false_claim(kind, proofs):
    for scores, proof in proofs[kind]:
        assert not verify(scores, proof | {"selectable": not proof["selectable"]})
        others = [{"individual": i} for i in range(len(scores))]
        rules = [{"epsilon": 1}, {"epsilon": 3}, {"maximize": False}, {"tie_break": None}]
        rules += [{"depth": 2}, {"depth": None}, {"epsilon_chance": 0.5}, {"priority": None}]
        for change in [*others, *({"rule": proof["rule"] | rule} for rule in rules)]:
            assert not verify(scores, proof | change) or is_surely_true(scores, proof | change)


def test_a_forged_argument_is_rejected():
    for scores, rule in cases.random_cases(0, 150):
        selectable = [p > 0 for p in enumeration.probabilities(scores, **rule)].index(True)
        proof = proof_of(scores, selectable, **rule) | {"selectable": False}
        pairs = [[c, j] for c in range(len(scores[0])) for j in range(len(scores))]
        forgeries = [
            *(
                {"kind": "closure", "repeats": [], "reaches": x}
                for x in ([], pairs[:1], pairs[:: len(scores)])
            ),
            *({"kind": "closure", "repeats": [[c + 1, 0]], "reaches": []} for c in range(4)),
            {"kind": "clauses", "repeats": [], "variables": [], "clauses": [[]], "refutation": []},
            {
                "kind": "clauses",
                "repeats": [],
                "variables": [],
                "clauses": [],
                "refutation": [[[], []]],
            },
            *(
                {"kind": "tree", "nodes": [x]}
                for x in (["stuck", None], ["steps", []], ["outnumbered", 0])
            ),
        ]
        assert not any(verify(scores, proof | {"argument": x}) for x in forgeries), (scores, rule)


def false_noes():
    """Yield whether each proof of a false no passes."""
    for scores, rule in populations.knotted(0, 60, "epsilon", columns=5):
        proof = proof_of(scores, 0, solver="sat", **rule)
        if not proof["selectable"] and not is_true(scores, proof):
            yield verify(scores, proof)


def test_an_unsound_lemma_in_the_encoder_is_caught(monkeypatch):
    assert list(false_noes()) == []
    learn = Formula.learn

    def forget_an_option(formula, lemma):
        learn(formula, Lemma(lemma.premises, lemma.options[1:], lemma.rivals))

    monkeypatch.setattr(Formula, "learn", forget_an_option)
    assert set(false_noes()) == {False}
    # It is the check of each clause against the scores that catches it.
    monkeypatch.setattr(clauses.Judge, "_rules_out", lambda *_: True)
    assert set(false_noes()) == {True}


def test_the_checker_and_the_engines_share_no_code():
    for path in CHECKER.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                assert {alias.name for alias in node.names} <= sys.stdlib_module_names, path
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 1 or node.module.partition(".")[0] in sys.stdlib_module_names
    users = [
        path for path in CHECKER.parent.rglob("*.py") if "._checker" in path.read_text("utf-8")
    ]
    assert [path.name for path in users] == ["_verify.py"]


ALONE = """
import json, sys
sys.path.insert(0, ".")
from checker.proof import check
from checker.selection import Selection

for scores, proof in json.load(sys.stdin):
    check(Selection(list(map(list, zip(*scores))), len(scores), None, proof["rule"]), proof)
    print("holds")
"""


def test_the_checker_runs_alone_where_it_is_copied_to(proofs, tmp_path):
    shutil.copytree(CHECKER, tmp_path / "checker")
    some = json.dumps([proofs[kind][0] for kind in KINDS])
    command = [sys.executable, "-I", "-S", "-c", ALONE]
    printed = subprocess.check_output(command, input=some, cwd=tmp_path, text=True)
    assert printed.split() == ["holds"] * len(KINDS)

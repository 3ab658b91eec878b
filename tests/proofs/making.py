"""Proofs of every kind, and whether their claims are true."""

import json

import cases
import enumeration
import numpy as np
from solvers import populations

import lexprob
from lexprob._decide.population import selectable_with_proofs

DYNAMIC = {"epsilon": "mad", "epsilon_mode": "dynamic"}


def stored(proof):
    return json.loads(json.dumps(proof, allow_nan=False))


def proof_of(scores, i, **options):
    return stored(lexprob.decide(scores, i, proof=True, **options).proof)


def all_proofs(scores, **options):
    proofs = []
    selectable_with_proofs(scores, keep=proofs.append, **options)
    return stored(proofs)


def kind_of(proof):
    argument = proof["argument"]
    return "reaches" if argument.get("reaches") else argument["kind"]


def is_true(scores, proof):
    """Return whether a proof's claim holds, by trying every ordering."""
    chances = enumeration.probabilities(scores, **proof["rule"])
    return (chances[proof["individual"]] > 0) == proof["selectable"]


def dynamic_cases(seed, count, rows=10, columns=4):
    rng = np.random.default_rng(seed)
    for _ in range(count):
        scores = rng.integers(0, 9, (rows, columns)).tolist()
        rule = cases.random_rule(rng, scores) | DYNAMIC
        yield scores, rule


def specimens(seed, each):
    """Return scores with a proof, so many of each kind. All are small enough to enumerate."""
    found = {kind: [] for kind in ("witness", "closure", "reaches", "clauses", "tree")}
    variants = zip(
        *(populations.knotted(seed, 400, v, 5) for v in populations.VARIANTS), strict=True
    )
    for several, dynamic in zip(variants, dynamic_cases(seed, 400), strict=True):
        for scores, rule in (*several, dynamic):
            proof = proof_of(scores, 0, **rule)
            if len(proof["argument"].get("nodes", "..")) > 1 or len(found["tree"]) % 3 == 0:
                found[kind_of(proof)].append((scores, proof))
        if min(map(len, found.values())) >= each:
            return {kind: some[:each] for kind, some in found.items()}
    raise AssertionError({kind: len(some) for kind, some in found.items()})

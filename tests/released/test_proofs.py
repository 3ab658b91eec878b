"""Proofs of format version 1 keep holding. The file has one of each kind. Never rewrite it."""

import json
from pathlib import Path

import pytest

import lexprob

STORED = [
    json.loads(line) for line in (Path(__file__).parent / "proofs-1.jsonl").read_text().splitlines()
]


@pytest.mark.parametrize("stored", STORED, ids=lambda stored: stored["proof"]["argument"]["kind"])
def test_a_stored_proof_holds(stored):
    assert lexprob.verify(stored["scores"], stored["proof"])

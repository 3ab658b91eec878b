"""A proof is untrusted input: whatever it holds, the answer is False or a clear error."""

import copy
import math

import numpy as np
import pytest

import lexprob
from lexprob import _verify, verify

from .making import proof_of, specimens

SCORES = [[2, 0], [0, 2], [1, 1]]
JUNK = [None, True, -1, 10**30, 0.5, math.nan, "", "1e999999999", "1/0", [], [[]], {}, {"a": 1}]
JUNK += [10**5000, np.arange(2)]


def places(value):
    """Yield each list or object in a proof with each of its keys."""
    keys = (
        value if isinstance(value, dict) else range(len(value)) if isinstance(value, list) else ()
    )
    for key in list(keys)[:12]:
        yield value, key
        yield from places(value[key])


def test_junk_in_any_place_gets_an_answer():
    for [(scores, proof)] in specimens(seed=1, each=1).values():
        scores, mutant = np.array(scores), copy.deepcopy(proof)
        for holder, key in list(places(mutant))[1:]:
            kept = holder[key]
            for holder[key] in JUNK:
                try:
                    assert verify(scores, mutant) in (True, False)
                except ValueError as error:
                    assert "nested too deeply" in str(error)  # noqa: PT017
            holder[key] = kept
        assert verify(scores, mutant)


@pytest.mark.parametrize("key", ["individual", "selectable", "rule", "argument"])
def test_a_proof_without_a_part_is_false(key):
    proof = proof_of(SCORES, 2)
    assert not verify(SCORES, proof | {key: None})
    del proof[key]
    assert not verify(SCORES, proof)


@pytest.mark.parametrize("individual", [-1, 3, True, 2.0, "2"])
def test_an_index_is_a_whole_number_in_range(individual):
    assert not verify(SCORES, proof_of(SCORES, 2) | {"individual": individual})


@pytest.mark.parametrize(
    ("given", "words"),
    [
        (None, "not None"),
        ("{}", "not str"),
        ([], "not list"),
        ({}, "without that key"),
        ({"format_version": 2}, "a later lexprob may read it"),
        ({"format_version": True}, "not of format version 1"),
    ],
)
def test_what_is_no_proof_is_an_error(given, words):
    with pytest.raises(ValueError, match=words):
        verify(SCORES, given)


def test_an_oversized_proof_is_refused_before_it_is_read():
    proof, loop = proof_of(SCORES, 2), []
    loop.append(loop)
    with pytest.raises(ValueError, match="too large"):
        verify(SCORES, proof | {"argument": {"clauses": [[1] * 10**6] * 10**6}})
    with pytest.raises(ValueError, match="nested too deeply"):
        verify(SCORES, proof | {"argument": loop})


def test_a_time_out_is_no_answer():
    with pytest.raises(lexprob.LimitExceeded, match="checking the proof did not fit the time"):
        verify(SCORES, proof_of(SCORES, 2), time_limit=1e-9)


def test_scores_that_change_between_calls_are_read_again():
    scores, proof = np.array(SCORES), proof_of(SCORES, 2)
    assert verify(scores, proof)
    scores[2] = 3
    assert not verify(scores, proof)
    assert not verify(SCORES, proof | {"rule": proof["rule"] | {"maximize": 1}})
    assert len(_verify._remembered) == 1


def test_a_missing_score_needs_a_rule_that_ranks_it():
    missing = [[2, math.nan], [0, 2], [1, 1]]
    assert not verify(missing, proof_of(SCORES, 2))
    assert verify(missing, proof_of(SCORES, 2, nan="worst"))

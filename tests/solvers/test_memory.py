"""What Python allocates for very wide and very tall populations stays within `memory_limit`."""

import contextlib
import tracemalloc

import numpy as np
import pytest
import systems

import lexprob
from lexprob._solvers.export import encode

LIMIT = 12_000_000
WIDTH = 4000
WIDE = np.random.default_rng(0).integers(0, 4, (3, WIDTH))
TALL = np.random.default_rng(0).integers(0, 1000, (60_000, 3))
PHASES = {"priority": np.arange(WIDTH)}


@contextlib.contextmanager
def within(limit):
    """Check the peak of a block. The solvers are imported before it."""
    for solver in systems.available("sat", "cpsat"):
        lexprob.selectable([[1]], solver=solver)
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < limit
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("solver", ["auto", "sat", "cpsat"])
def test_a_phase_per_criterion_takes_memory_in_proportion(solver):
    expected = lexprob.probabilities(WIDE, **PHASES) > 0
    with within(LIMIT):
        found = lexprob.selectable(WIDE, solver=solver, memory_limit=LIMIT, **PHASES)
    assert found.tolist() == expected.tolist()


def test_a_chain_of_phases_is_exported_without_a_table_of_all_pairs():
    scores = np.vstack([np.ones(WIDTH, int), np.zeros(WIDTH, int)])
    scores[1, -1] = 2
    with within(LIMIT):
        comments, body = encode(scores, 0, "dimacs", memory_limit=LIMIT, **PHASES)
    assert comments.count("\nc group ") == WIDTH
    assert body.startswith("p cnf ")


@pytest.mark.parametrize("limit", [LIMIT / 4, LIMIT])
@pytest.mark.parametrize(
    "call",
    [
        lambda **limit: lexprob.decide(TALL, 0, epsilon=300, solver="sat", **limit),
        lambda **limit: lexprob.decide(WIDE, 0, epsilon=1, solver="sat", **limit, **PHASES),
        lambda **limit: encode(TALL, 0, "dimacs", epsilon=300, **limit),
        lambda **limit: encode(TALL, 0, "count", **limit),
        lambda **limit: lexprob.probabilities(TALL, fractions=True, **limit),
        lambda **limit: lexprob.probabilities(TALL.reshape(-1, 1000, 1), fractions=True, **limit),
        lambda **limit: lexprob.probabilities(TALL.reshape(-1, 3, 1), **limit),
    ],
)
def test_a_call_fits_or_is_refused(call, limit):
    with within(limit), contextlib.suppress(lexprob.LimitExceeded):
        call(memory_limit=limit)


def test_the_blockers_are_found_without_a_copy_of_the_ranks():
    scores = np.random.default_rng(0).integers(0, 9, (2000, 1500))
    scores[0] = -1
    with within(scores.size):
        blockers = lexprob.decide(scores, 0).blockers
    assert (scores[list(blockers.values()), list(blockers)] == 8).all()
    assert len(blockers) == 1500

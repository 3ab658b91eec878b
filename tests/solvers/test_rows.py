"""Many rows at once: on several cores, taken as they are due, and stopped with their caller."""

import collections
import contextlib
import itertools

import enumeration
import numpy as np
import psutil
import pytest

from lexprob import LimitExceeded
from lexprob._decide import solving
from lexprob._decide.certificate import replay
from lexprob._decide.verdicts import NO, UNKNOWN
from lexprob._form.normal import normalize
from lexprob._limits import Budget
from lexprob._solvers import back_ends, lanes, sat

from . import populations, problems

TWO_CORES = {"memory_limit": 4e9, "threads": 2}


@pytest.fixture
def hopeless():
    """Return a form whose row 0 no solver settles, and whose other rows are easy."""
    return normalize(problems.compact_population(problems.pigeonhole(14)), {"epsilon": 1})


@pytest.fixture
def workers():
    """Yield a function that counts the new processes, of which none may outlast the test."""
    before = set(psutil.Process().children())

    def count():
        return len(set(psutil.Process().children()) - before)

    yield count
    assert count() == 0


@pytest.mark.parametrize("solver", ["auto", "cpsat", "kissat404"])
def test_workers_equal_enumeration(solver, workers, monkeypatch):
    monkeypatch.setattr(lanes, "_WARM_UP_SECONDS", 0)
    [(scores, rule)] = populations.contested(3, 1, "truncated-madcap", rows=20)
    form, found, most = normalize(scores, rule), {}, 0
    rows = range(form.native.rows)
    for row, verdict in back_ends.solve_rows(form, rows, solver, Budget.start(**TWO_CORES)):
        found[row], most = verdict.selectable, max(most, workers())
        if verdict.selectable:
            replay(form, row, verdict.steps)
    expected = [chance > 0 for chance in enumeration.probabilities(scores, **rule)]
    assert [found[row] for row in form.row_of] == expected
    assert (most, set(expected)) == (2, {True, False})


@pytest.mark.parametrize(
    ("warm_up", "limits"),
    [(60, TWO_CORES), (0, {"threads": 1}), (0, {"memory_limit": 1e8, "threads": 2})],
    ids=["soon-done", "one-core", "little-memory"],
)
def test_no_worker_is_started_in_vain(warm_up, limits, workers, monkeypatch):
    monkeypatch.setattr(lanes, "_WARM_UP_SECONDS", warm_up)
    form = normalize([[1, 0], [0, 1], [0, 0]], {})
    results = back_ends.solve_rows(form, range(3), "sat", Budget.start(**limits))
    found = [(verdict.selectable, workers()) for _, verdict in results]
    assert found == [(True, 0), (True, 0), (False, 0)]


@pytest.mark.parametrize("solver", ["sat", "cpsat"])
def test_a_hard_row_holds_up_no_other_and_ends_with_the_generator(solver, hopeless, workers):
    rows = itertools.count()
    results = back_ends.solve_rows(hopeless, rows, solver, Budget.start(**TWO_CORES))
    with contextlib.closing(results):
        assert [row for row, _ in itertools.islice(results, 3)] == [1, 2, 3]
        assert next(rows) == 4


def test_ctrl_c_ends_the_workers(hopeless, workers, monkeypatch):
    monkeypatch.setattr(lanes, "_WARM_UP_SECONDS", 0)

    def rows():
        yield from (0, 1)
        assert workers() == 2
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        list(back_ends.solve_rows(hopeless, rows(), "sat", Budget.start(**TWO_CORES)))


def test_a_time_out_is_never_a_no(hopeless, workers):
    results = back_ends.solve_rows(hopeless, [0] * 5, "sat", Budget.start(1, **TWO_CORES))
    assert [error.limit for _, error in results] == ["time"] * 5


@pytest.mark.parametrize(("need", "fits"), [(3e9, True), (5e9, False)])
def test_a_row_too_large_for_its_share_gets_all_the_memory(need, fits, monkeypatch):
    monkeypatch.setattr(lanes, "_WARM_UP_SECONDS", 60)
    monkeypatch.setattr(sat.Session, "bytes_per_literal", need)
    form = normalize([[1]], {})
    [(_, outcome)] = back_ends.solve_rows(form, [0], "sat", Budget.start(**TWO_CORES))
    assert outcome.selectable if fits else isinstance(outcome, LimitExceeded)


def test_a_row_that_the_solver_gave_up_on_goes_last(hopeless, monkeypatch):
    monkeypatch.setattr(solving, "_CONFLICTS_PER_ROUND", 1)
    verdicts, failures = np.full(hopeless.native.rows, NO, np.int8), collections.Counter()
    verdicts[:3], order = UNKNOWN, []
    solve = back_ends._solve
    monkeypatch.setattr(
        back_ends, "_solve", lambda *given: order.append(given[-1]) or solve(*given)
    )
    for _ in range(2):
        verdicts[1] = UNKNOWN
        solving.solve_while_it_pays(hopeless, verdicts, 500, failures, Budget.start(threads=1), int)
    assert (order, failures) == ([0, 1, 2, 1, 0], {0: 2})
    assert (verdicts == UNKNOWN).nonzero()[0].tolist() == [0]


def test_a_worker_runs_out_of_patience_too(hopeless, workers, monkeypatch):
    monkeypatch.setattr(lanes, "_WARM_UP_SECONDS", 0)
    patience, budget = back_ends.Patience(conflicts=100), Budget.start(**TWO_CORES)
    results = back_ends.solve_rows(hopeless, [0, 0], "auto", budget, patience)
    assert [error.limit for _, error in results] == ["work", "work"]

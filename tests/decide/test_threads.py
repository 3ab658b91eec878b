"""Many rows at once: on threads, taken as they are due, and stopped with their caller."""

import contextlib
import itertools
import threading

import enumeration
import pytest
import systems
from solvers import populations, problems

import lexprob
from lexprob import LimitExceeded
from lexprob._decide.rows import Evidence, Prepared, Turn
from lexprob._decide.spreading import on_threads
from lexprob._form.normal import normalize
from lexprob._limits import Budget
from lexprob._solvers import process, sat

TWO_CORES = {"memory_limit": 4e9, "threads": 2}


def outcomes(form, rows, solver, budget, **limits):
    return on_threads(Prepared(form), Turn(solver, Evidence.NOTHING, **limits), rows, budget)


@pytest.fixture
def hopeless():
    """Return a form whose row 0 no solver settles, and whose other rows are easy."""
    return normalize(problems.compact_population(problems.pigeonhole(14)), {"epsilon": 1})


@pytest.fixture(autouse=True)
def nothing_is_left_running():
    before = set(systems.children())
    yield
    assert set(systems.children()) <= before
    assert not [thread for thread in threading.enumerate() if "lexprob-row" in thread.name]


@pytest.mark.parametrize("solver", ["sat", "cpsat", "kissat404"])
def test_threads_equal_enumeration(solver):
    [(scores, rule)] = populations.contested(3, 1, "truncated-madcap", rows=20)
    expected = [chance > 0 for chance in enumeration.probabilities(scores, **rule)]
    assert lexprob.selectable(scores, solver=solver, **TWO_CORES, **rule).tolist() == expected
    assert set(expected) == {True, False}


@pytest.mark.parametrize(("solver", "threads", "most"), [("sat", 2, 0), ("kissat404", 1, 1)])
def test_no_process_is_started_in_vain(solver, threads, most, monkeypatch):
    started = []
    monkeypatch.setattr(sat, "Worker", lambda *given: started.append(1) or process.Worker(*given))
    found = lexprob.selectable([[1, 0], [0, 1], [0, 0]], solver=solver, threads=threads)
    assert (found.tolist(), len(started)) == ([True, True, False], most)


@pytest.mark.parametrize("solver", ["sat", "cpsat"])
def test_a_hard_row_holds_up_no_other_and_ends_with_the_generator(solver, hopeless):
    rows = itertools.count()
    with contextlib.closing(outcomes(hopeless, rows, solver, Budget.start(**TWO_CORES))) as found:
        assert [row for row, _ in itertools.islice(found, 3)] == [1, 2, 3]
        assert next(rows) == 6


@pytest.mark.parametrize("limits", [{}, {"effort": 1e18}], ids=["solver", "search"])
def test_ctrl_c_ends_the_rows_under_way(hopeless, limits):
    def rows():
        yield from range(8)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        list(outcomes(hopeless, rows(), "auto", Budget.start(**TWO_CORES), **limits))


def test_a_time_out_is_never_a_no(hopeless):
    found = dict(outcomes(hopeless, [0, 1], "sat", Budget.start(1, **TWO_CORES)))
    assert found[0].limit == "time"


@pytest.mark.parametrize(("need", "fits"), [(3e9, True), (5e9, False)])
def test_a_row_too_large_for_its_share_gets_all_the_memory(need, fits, monkeypatch):
    monkeypatch.setattr(sat.Session, "bytes_per_literal", need)
    [(_, outcome)] = outcomes(normalize([[1]], {}), [0], "sat", Budget.start(**TWO_CORES))
    assert outcome.witness if fits else isinstance(outcome, LimitExceeded)


def test_the_search_takes_the_rows_whose_model_does_not_fit(monkeypatch):
    scores = problems.compact_population([[1, 2], [-1], [-2]])
    expected = lexprob.selectable(scores, epsilon=1).tolist()
    monkeypatch.setattr(lexprob._decide.stages.Settling, "descend", lambda *_: None)
    monkeypatch.setattr(sat.Session, "bytes_per_literal", 10**15)
    assert lexprob.selectable(scores, epsilon=1).tolist() == expected
    assert not expected[0]


@pytest.mark.parametrize("limits", [{"conflicts": 100}, {"conflicts": 3000}, {"rounds": 2}])
def test_a_turn_ends_when_its_patience_does(hopeless, limits):
    found = dict(outcomes(hopeless, [0, 1], "auto", Budget.start(**TWO_CORES), **limits))
    assert found[0].limit == "work"

"""What a solver does when it cannot answer: bad names and rules, limits and Ctrl-C."""

import contextlib
import os
import subprocess
import sys
import time
import tracemalloc

import numpy as np
import pysat.solvers
import pytest
import systems

import lexprob
from lexprob import _kernel, _system
from lexprob._decide import rows
from lexprob._form.normal import normalize
from lexprob._limits import Budget
from lexprob._solvers import cpsat, process, sat, worker
from lexprob._solvers.back_ends import SOLVERS
from lexprob._solvers.export import export_model

from . import problems

SMALL = [[2, 1], [0, 2], [1, 0]]
HOPELESS = problems.compact_population(problems.pigeonhole(14))
HELPERS = [os.path.dirname(module.__file__) for module in (problems, systems)]
WITH_HELPERS = os.environ | {
    "PYTHONPATH": os.pathsep.join(HELPERS),
    # OR-Tools turns the GIL of a free-threaded Python on.
    "PYTHONWARNINGS": "ignore:The global interpreter lock",
}


def test_an_unknown_solver_lists_the_known_ones():
    with pytest.raises(ValueError, match="unknown solver 'z3'") as error:
        lexprob.selectable(SMALL, solver="z3")
    assert str(error.value).endswith(", ".join(SOLVERS))
    with pytest.raises(TypeError, match=r"solver must be a name.*cpsat"):
        lexprob.decide(SMALL, 0, solver=None)


def test_a_solver_that_this_pysat_lacks_says_how_to_get_it(monkeypatch):
    monkeypatch.delattr(pysat.solvers.SolverNames, "glucose4")
    with pytest.raises(ValueError, match=r"no solver 'glucose4'.*upgrade python-sat"):
        lexprob.decide(SMALL, 0, solver="glucose4")


def test_a_solver_that_this_system_lacks_is_refused_by_name(monkeypatch):
    monkeypatch.setattr(_system, "LACKING_SOLVERS", ("kissat404",))
    with pytest.raises(ValueError, match=r'"kissat404" is not available on \w+; use solver="sat"'):
        lexprob.selectable(SMALL, solver="Kissat404")


def test_without_or_tools_only_cpsat_is_missing(monkeypatch):
    monkeypatch.setitem(sys.modules, "ortools", None)
    with pytest.raises(ImportError, match=r'"cpsat" needs OR-Tools.*use solver="sat"'):
        lexprob.selectable(SMALL, solver="cpsat")
    assert lexprob.selectable(SMALL, solver="sat").tolist() == [True, True, False]


@pytest.mark.parametrize("solver", ["sat", "cpsat", "glucose4"])
def test_a_rule_without_a_model_names_a_solver_that_can(solver):
    rule = {"epsilon": "mad", "epsilon_mode": "dynamic"}
    with pytest.raises(ValueError, match=f'solver="{solver}" has no model for dynamic.*"auto"'):
        lexprob.selectable(SMALL, solver=solver, **rule)
    expected = lexprob.probabilities(SMALL, **rule) > 0
    assert lexprob.selectable(SMALL, solver="auto", **rule).tolist() == expected.tolist()


@pytest.mark.parametrize("solver", ["auto", "sat", "glucose4", "cpsat"])
@pytest.mark.parametrize("time_limit", [1e-6, 1], ids=["while-encoding", "while-solving"])
def test_a_time_out_is_never_a_no(solver, time_limit):
    before = set(systems.children())
    options = {"epsilon": 1, "solver": solver, "time_limit": time_limit}
    decision = lexprob.decide(HOPELESS, 0, **options)
    assert (decision.selectable, decision.order) == (None, None)
    assert "time limit" in decision.reason
    with pytest.raises(lexprob.LimitExceeded, match="time limit") as caught:
        lexprob.selectable(HOPELESS, **options)
    assert caught.value.limit == "time"
    assert caught.value.partial.mask[0]
    assert set(systems.children()) <= before


def test_a_solver_that_fails_is_an_error_and_no_answer():
    with (
        contextlib.closing(process.Worker("nonesuch", Budget.start())) as failing,
        pytest.raises(RuntimeError, match=r"(?s)ended with code 1.*NoSuchSolverError"),
    ):
        failing.ask("load", "nonesuch", [1, 0])


@pytest.mark.parametrize("solver", ["sat", "kissat404"])
def test_a_worker_is_ended_at_the_memory_limit(solver):
    with pytest.raises(lexprob.LimitExceeded, match=r"the solver \w+ did not fit the memory limit"):
        lexprob.decide(HOPELESS, 0, epsilon=1, solver=solver, memory_limit=1e7)


def tangled():
    """Return a cycle of criteria, each blocked by rivals that about half of the others remove."""
    rivals = np.random.default_rng(0).integers(0, 4, (60, 300))
    return np.vstack([np.full(300, 2), rivals, 5 * np.eye(300, dtype=int)])


@pytest.mark.parametrize("kind", ["dimacs", "cpsat"])
def test_a_whole_model_too_large_is_refused_before_it_is_allocated(kind):
    form, limit = normalize(tangled(), {"epsilon": 1}), 30_000_000
    tracemalloc.start()
    try:
        with pytest.raises(lexprob.LimitExceeded, match=r"[\d,]+ literals needs about \d"):
            export_model(form, 0, kind, Budget.start(None, limit))
        assert tracemalloc.get_traced_memory()[1] < limit
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("solver", ["sat", "cpsat"])
def test_a_lazy_model_fits_where_the_whole_one_does_not(solver):
    decision = lexprob.decide(tangled(), 0, epsilon=1, solver=solver, memory_limit=30_000_000)
    assert decision.selectable is False


@pytest.mark.parametrize(("solver", "back_end"), [("sat", sat), ("cpsat", cpsat)])
def test_a_lazy_model_stops_growing_at_the_memory_limit(solver, back_end, monkeypatch):
    monkeypatch.setattr(back_end.Session, "bytes_per_literal", 10_000)
    with pytest.raises(lexprob.LimitExceeded, match=r"[\d,]+ literals needs about \d"):
        lexprob.decide(HOPELESS, 0, epsilon=1, solver=solver, memory_limit=1e7)


def test_auto_searches_when_the_model_does_not_fit(monkeypatch):
    monkeypatch.setattr(rows, "EFFORT", 1e-9)
    monkeypatch.setattr(rows, "_EFFORT_PER_CELL", 0)
    scores = problems.compact_population([[1], [-1]])
    roomy = lexprob.decide(scores, 0, epsilon=1)
    monkeypatch.setattr(sat.Session, "bytes_per_literal", 10**15)
    tight = lexprob.decide(scores, 0, epsilon=1)
    assert (roomy.selectable, roomy.solver) == (False, "sat")
    assert (tight.selectable, tight.solver) == (False, "search")


# It reports once a solver is at work, and shows that solvers still work after the interrupt.
INTERRUPTED = """
import signal, sys, threading, time
import numpy, lexprob, problems
from systems import available, children

def report():
    while sys.argv[1] != "cpsat" and not any(c.cpu_times().user > 0.5 for c in children()):
        time.sleep(0.02)
    while sys.argv[1] == "cpsat" and threading.active_count() < 3:
        time.sleep(0.02)
    time.sleep(0.3)
    print("solving", flush=True)

signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=report, daemon=True).start()
try:
    if sys.argv[1] == "ganak":
        lexprob.probability(numpy.random.default_rng(0).integers(0, 2, (40, 24)), 0, method="ganak")
    else:
        scores = problems.compact_population(problems.pigeonhole(14))
        lexprob.decide(scores, 0, epsilon=1, solver=sys.argv[1])
except KeyboardInterrupt:
    print("interrupted", children())
    for name in available("sat", "cpsat"):
        assert lexprob.decide([[1, 0], [0, 1]], 0, solver=name).order == [0, 1]
"""


@contextlib.contextmanager
def solving(solver):
    """Yield a process, the leader of its own group, in which `solver` is at work."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with systems.start_python("-c", INTERRUPTED, solver, env=WITH_HELPERS, **pipes) as child:
        try:
            assert child.stdout.readline() == "solving\n", child.stderr.read()
            yield child
        finally:
            child.kill()


@pytest.mark.parametrize("solver", ["sat", "cpsat", "ganak"])
def test_ctrl_c_inside_a_solver(solver):
    if solver == "ganak":
        pytest.importorskip("pyganak")
    with solving(solver) as child:
        systems.press_ctrl_c(child)
        assert child.communicate(timeout=30) == ("interrupted []\n", "")
        assert child.returncode == 0


@pytest.mark.parametrize("solver", ["sat", "ganak"])
def test_a_solver_does_not_outlive_a_killed_caller(solver):
    if solver == "ganak":
        pytest.importorskip("pyganak")
    with solving(solver) as child:
        [solver_process] = systems.children(child.pid)
    give_up = time.monotonic() + 30
    while systems.is_running(solver_process):
        if time.monotonic() > give_up:
            solver_process.kill()
            pytest.fail("the worker ran on")
        time.sleep(0.02)


def test_a_solver_ends_if_its_caller_died_while_it_started():
    with subprocess.Popen([sys.executable, "-c", ""]) as gone:
        gone.wait()
    command = [sys.executable, "-P", worker.__file__, _kernel.__file__, str(gone.pid)]
    with subprocess.Popen(command, stdin=subprocess.PIPE) as waiting:
        assert waiting.wait(30) == (1 if systems.WINDOWS else -9)


LATE = """
import contextlib, threading
from lexprob._limits import Budget
from lexprob._solvers.process import Worker

def solve():
    with contextlib.closing(Worker("sat", Budget.start())) as worker:
        worker.ask("load", "minisat22", [1, 0])
        threading.main_thread().join()
        print(worker.ask("solve"))

threading.Thread(target=solve).start()
"""


@pytest.mark.skipif((3, 12) <= sys.version_info < (3, 12, 3), reason="it starts no thread so late")
def test_a_solver_answers_a_thread_that_outlives_the_main_one():
    assert subprocess.check_output([sys.executable, "-c", LATE], text=True) == "(True, [1])\n"


ALARMED = """
import signal, lexprob, pysat.solvers, problems, systems
from lexprob._solvers.back_ends import SOLVERS

scores = problems.compact_population(problems.pigeonhole(3))
rung = []
signal.signal(signal.SIGALRM, lambda *_: rung.append(solver))
for solver in systems.available(*SOLVERS):
    if solver in ("auto", "sat", "cpsat") or hasattr(pysat.solvers.SolverNames, solver):
        signal.alarm(1000)
        assert lexprob.decide(scores, 0, epsilon=1, solver=solver).selectable is False
        assert 500 < signal.alarm(0) <= 1000, solver
        signal.raise_signal(signal.SIGALRM)
        assert rung.pop() == solver
"""


@systems.unix_only("SIGALRM")
def test_no_solver_takes_over_the_callers_alarm():
    command = [sys.executable, "-c", ALARMED]
    done = subprocess.run(command, env=WITH_HELPERS, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")


def test_solvers_are_imported_on_first_use():
    loaded = "[name for name in ('pysat', 'ortools', 'pyganak') if name in sys.modules]"
    script = f"import sys, lexprob._solvers.export, lexprob.reductions; print({loaded})"
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"

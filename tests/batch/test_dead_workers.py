"""What each kind of executor does once a population has killed its worker."""

import importlib
import multiprocessing
import os
import subprocess
import sys
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor

import pytest
import systems
from systems import DIE

from lexprob import map_populations
from lexprob._batch.processes import Processes, pools_like

# A worker cannot import this file, so the function is `eval`, and each population is its code.
DIED = f"died (exit code {9 if systems.WINDOWS else -9})"
MARK = b"__import__('os').environ.get('MARK')"
SET_MARK = {"initializer": exec, "initargs": ("import os; os.environ['MARK'] = 'set'",)}
SPAWN = multiprocessing.get_context("spawn")


def around_a_death(executor, code, function=eval):
    """Return the values of five populations, having checked that only the deadly ones failed."""
    with executor:
        inputs = [code, DIE, code, code, DIE, code, code]
        outcomes = list(map_populations(function, inputs, executor=executor))
    for outcome, given in zip(outcomes, inputs, strict=True):
        assert (DIED in str(outcome.error)) == (given == DIE), outcome.error
    assert not multiprocessing.active_children()
    return [outcome.value for outcome in outcomes if outcome.error is None]


@pytest.mark.parametrize("start", multiprocessing.get_all_start_methods())
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_standard_pool_keeps_its_initializer(start):
    executor = ProcessPoolExecutor(2, multiprocessing.get_context(start), **SET_MARK)
    assert around_a_death(executor, MARK) == ["set"] * 5


def test_a_standard_pool_keeps_its_fresh_workers():
    executor = ProcessPoolExecutor(2, SPAWN, max_tasks_per_child=1)
    assert len(set(around_a_death(executor, b"__import__('os').getpid()"))) == 5


def test_workers_may_still_have_children():
    code = b"__import__('multiprocessing').current_process().daemon"
    assert around_a_death(ProcessPoolExecutor(2, SPAWN), code) == [False] * 5


def test_a_subclass_keeps_its_methods():
    class Counting(ProcessPoolExecutor):
        def __init__(self, log):
            super().__init__(2, SPAWN)
            self.log = log

        def submit(self, *arguments):
            self.log.append(self._max_workers)
            return super().submit(*arguments)

    log = []
    assert around_a_death(Counting(log), b"1") == [1] * 5
    assert log.count(1) >= 5


@pytest.mark.parametrize("module", ["loky", "joblib.externals.loky"])
@pytest.mark.parametrize("kind", ["ProcessPoolExecutor", "get_reusable_executor"])
def test_loky_keeps_its_closures_and_settings(module, kind):
    class Word(str):
        pass

    word, reducers = Word("pickled"), {Word: lambda _: (str, ("reduced",))}
    make = getattr(importlib.import_module(module), kind)
    executor = make(2, env={"OTHER": "too"}, job_reducers=reducers, **SET_MARK)
    found = around_a_death(executor, MARK, lambda code: (eval(code), os.environ["OTHER"], word))
    assert found == [("set", "too", "reduced")] * 5


def test_an_unknown_executor_is_never_replaced():
    class Broken(Executor):
        def submit(self, *arguments):
            future = Future()
            future.set_exception(BrokenExecutor("for good"))
            return future

    outcomes = map_populations(eval, [b"1", b"2"], executor=Broken())
    assert [str(outcome.error) for outcome in outcomes] == ["for good"] * 2


def test_our_workers_die_alone():
    assert around_a_death(Processes(2), b"1") == [1] * 5


@systems.unix_only("pipe that can carry half a message")
@pytest.mark.parametrize("start", ["spawn", "fork"])
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_death_in_the_middle_of_a_reply(start):
    half = f"lambda self, data: (__import__('os').write(self._handle, data[:9]), {DIE.decode()})"
    code = f"setattr(__import__('multiprocessing').connection.Connection, '_send', {half})"
    make = pools_like(ProcessPoolExecutor(1, multiprocessing.get_context(start)))
    with Processes(2, make) as executor:
        cut, whole = map_populations(eval, [code.encode(), b"1"], executor=executor)
    assert "died" in str(cut.error)
    assert whole.value == 1


SCRIPT = """
import concurrent.futures, multiprocessing, sys, lexprob
pool = concurrent.futures.ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
list(lexprob.map_populations(eval, map(str.encode, sys.argv[1:]), executor=pool, look_ahead=1))
"""


def output_after_a_death(code):
    """Return all that was printed, which ends only once every worker has."""
    command = [sys.executable, "-E", "-c", SCRIPT, DIE.decode(), code]
    return subprocess.run(command, capture_output=True, text=True, timeout=60).stdout


def test_new_workers_flush_their_output():
    assert output_after_a_death("print('kept')") == "kept\n"


def test_new_workers_do_not_outlive_a_killed_parent():
    kill = "__import__('os').kill(__import__('multiprocessing').parent_process().pid, 9)"
    wait = "__import__('time').sleep(90)"
    assert output_after_a_death(f"print('busy', flush=True), {kill}, {wait}") == "busy\n"


def test_a_reply_that_cannot_be_read_is_not_called_a_death():
    code = b"type('Odd', (), {'__reduce__': lambda self: (int, ('odd',))})()"
    with Processes(1) as executor:
        odd, good = map_populations(eval, [code, b"1"], executor=executor)
    assert "invalid literal" in str(odd.error)
    assert "died" not in str(odd.error)
    assert good.value == 1

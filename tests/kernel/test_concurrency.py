import multiprocessing
import subprocess
import sys
import sysconfig
import threading
from concurrent.futures import ThreadPoolExecutor

import cases
import numpy as np
import pytest
import systems

import lexprob


def everything(seed):
    scores = np.random.default_rng(seed).integers(0, 3, (120, 14))
    answers = [
        lexprob.probabilities(scores, threads=2),
        lexprob.probabilities(scores, threads=2, depth=5),
        np.array(lexprob.probability(scores, 0, threads=2)),
        lexprob.selectable(scores, threads=2, epsilon=1),
        lexprob.select(scores, 3000, seed=seed, threads=2),
        lexprob.estimate(scores, samples=50, seed=seed, threads=2, try_exact=False).value,
    ]
    return [answer.tobytes() for answer in answers]


def test_calls_from_several_threads_at_once():
    expected = list(map(everything, range(8)))
    with ThreadPoolExecutor(4) as executor:
        assert list(executor.map(everything, range(8))) == expected


def test_one_selector_serves_several_threads():
    scores = np.random.default_rng(0).integers(0, 4, (200, 30))
    possible = lexprob.selectable(scores, epsilon="mad")
    for seed in range(20):
        selector = lexprob.Selector(scores, epsilon="mad", seed=seed)
        with ThreadPoolExecutor(4) as executor:
            for parents in executor.map(selector.select, [50] * 8):
                assert possible[parents].all()


def test_lists_that_another_thread_keeps_replacing():
    rows = [[float(i == c) for c in range(8)] for i in range(8)]
    done = threading.Event()

    def replace_with_equals():
        while not done.is_set():
            for i, row in enumerate(rows):
                row[i] = float("1")
                rows[i] = list(row)

    with ThreadPoolExecutor(1) as executor:
        executor.submit(replace_with_equals)
        try:
            for _ in range(20_000):
                assert lexprob._kernel.read_lists(rows, 2).trace() == 8
        finally:
            done.set()


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="this Python has a GIL")
def test_a_free_threaded_python_keeps_the_gil_off(monkeypatch):
    monkeypatch.delenv("PYTHON_GIL", raising=False)
    code = (
        "import sys, lexprob\n"
        "lexprob.estimate([[2, 0], [0, 2], [1, 1]], try_exact=False, samples=9)\n"
        "lexprob.decide([[2, 0], [0, 2], [1, 1]], 2, epsilon=1, solver='sat')\n"
        "print(sys._is_gil_enabled())"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"


@systems.unix_only("fork")
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_calls_after_a_fork():
    expected = everything(0)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(everything, [0]).get(timeout=300) == expected


def test_python_runs_while_the_kernel_counts(monkeypatch):
    inside, seen = threading.Event(), threading.Event()
    count = lexprob._kernel.count_floats

    def watched(*arguments):
        threading.Timer(0.1, lambda: inside.is_set() and seen.set()).start()
        inside.set()
        try:
            return count(*arguments)
        finally:
            inside.clear()

    monkeypatch.setattr(lexprob._kernel, "count_floats", watched)
    with pytest.raises(lexprob.LimitExceeded):
        lexprob.probabilities(cases.hopeless(), time_limit=1.5)
    assert seen.is_set()

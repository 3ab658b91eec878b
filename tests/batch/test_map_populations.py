import functools
import multiprocessing
import subprocess
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
import systems

import lexprob
from lexprob import map_populations
from lexprob._batch.processes import Processes
from lexprob._machine import usable_cores, usable_memory

POPULATIONS = [np.random.default_rng(seed).integers(3, size=(12, 6)) for seed in range(6)]
SAMPLING = {"samples": 100, "try_exact": False}
SPAWN = multiprocessing.get_context("spawn")
POOLS = {
    "threads": lambda: ThreadPoolExecutor(2),
    "standard": lambda: ProcessPoolExecutor(2, SPAWN),
    "ours": lambda: Processes(2),
}


def limits(scores, *, threads=None, memory_limit=None):
    return threads, memory_limit


def estimates(executor, seed):
    outcomes = map_populations(
        lexprob.estimate, POPULATIONS, executor=executor, seed=seed, **SAMPLING
    )
    return [(o.value.value.tolist(), o.value.low.tolist(), o.value.high.tolist()) for o in outcomes]


@pytest.mark.parametrize("pool", POOLS)
def test_equals_the_serial_run(pool):
    with POOLS[pool]() as executor:
        assert estimates(executor, 7) == estimates(None, 7) != estimates(None, 8)
        assert estimates(executor, np.random.default_rng(7)) == estimates(
            None, np.random.default_rng(7)
        )


def test_a_seed_means_what_it_means_in_a_single_call():
    alone = lexprob.estimate(POPULATIONS[3], seed=7, **SAMPLING)
    assert estimates(None, 7)[3][0] == alone.value.tolist()


def test_order_holds_when_the_first_finishes_last():
    last_done = threading.Event()

    def work(scores):
        if scores == 0:
            assert last_done.wait(10)
        if scores == 3:
            last_done.set()
        return scores

    with ThreadPoolExecutor(2) as executor:
        outcomes = list(map_populations(work, range(4), executor=executor))
    assert [(o.index, o.value) for o in outcomes] == [(i, i) for i in range(4)]


def test_input_is_read_no_further_than_the_look_ahead():
    read = []

    def endless():
        while True:
            read.append(None)
            yield 0.002

    with ThreadPoolExecutor(2) as executor:
        outcomes = map_populations(time.sleep, endless(), executor=executor, look_ahead=3)
        for taken in range(20):
            next(outcomes)
            assert len(read) <= taken + 3
        outcomes.close()


@pytest.mark.parametrize("pool", [None, "ours"])
def test_failures_are_reported_and_the_rest_go_on(pool, tmp_path):
    hopeless = np.random.default_rng(0).integers(2, size=(1000, 100))
    inputs = [[[1], [2, 3]], hopeless, tmp_path / "missing.csv", [[1], [0]]]
    with Processes(2) as executor:
        outcomes = list(
            map_populations(
                lexprob.probabilities, inputs, executor=pool and executor, time_limit=0.3
            )
        )
    kinds = [ValueError, lexprob.LimitExceeded, (OSError, ValueError), type(None)]
    assert all(isinstance(o.error, kind) for o, kind in zip(outcomes, kinds, strict=True))
    assert outcomes[-1].value.tolist() == [1, 0]


def test_a_log_gives_each_generation_and_its_direction(tmp_path):
    log = tmp_path / "log.csv"
    log.write_text("generation,location,total-error,TC0\n0,0,1,1\n0,1,2,2\n1,0,5,5\n1,1,4,4\n")
    found = list(map_populations(lexprob.selectable, [log]))
    assert [(o.index, o.population.group, o.value.tolist()) for o in found] == [
        (0, "0", [True, False]),
        (0, "1", [False, True]),
    ]
    (flipped,) = map_populations(lexprob.selectable, [found[0].population], maximize=True)
    assert flipped.value.tolist() == [False, True]


@pytest.mark.parametrize("pool", ["standard", "ours"])
def test_a_population_that_kills_its_worker_costs_no_other(pool):
    # A worker cannot import this file, so the deadly function is a built-in one.
    codes = [b"1", systems.DIE, *[b"1"] * 4]
    with POOLS[pool]() as executor:
        outcomes = list(map_populations(eval, codes, executor=executor))
    assert [o.error is None for o in outcomes] == [True, False, True, True, True, True]
    assert "worker process died" in str(outcomes[1].error)
    assert not multiprocessing.active_children()


def test_what_cannot_be_sent_is_an_error_of_that_population():
    with Processes(1) as executor:
        bad, good = map_populations(len, [[threading.Lock()], [1, 2]], executor=executor)
    assert isinstance(bad.error, TypeError)
    assert good.value == 2


def test_an_interrupt_yields_what_is_finished():
    release = threading.Event()

    def work(scores):
        if scores == 0:
            release.wait(10)
        if scores == 3:
            systems.interrupt_main_thread()
            release.wait(10)

    def inputs():
        yield from range(4)
        # On Windows, one long wait would hold the interrupt back.
        for _ in range(1000):
            release.wait(0.01)

    seen = []
    with ThreadPoolExecutor(2) as executor:
        with pytest.raises(KeyboardInterrupt):
            seen.extend(o.index for o in map_populations(work, inputs(), executor=executor))
        release.set()
    assert seen == [1, 2]


def test_a_failing_input_first_delivers_what_came_before():
    def inputs():
        yield from [0.05, 0.05]
        raise KeyError("no more")

    seen = []
    with ThreadPoolExecutor(1) as executor, pytest.raises(KeyError):
        seen.extend(o.index for o in map_populations(time.sleep, inputs(), executor=executor))
    assert seen == [0, 1]


def test_workers_share_the_cores_and_memory():
    with ThreadPoolExecutor(2) as executor:
        (shared,) = map_populations(limits, [0], executor=executor)
        (chosen,) = map_populations(limits, [0], executor=executor, threads=9)
        (preset,) = map_populations(functools.partial(limits, threads=5), [0], executor=executor)
    (serial,) = map_populations(limits, [0])
    assert shared.value == (max(1, usable_cores() // 2), usable_memory() // 4)
    assert serial.value == (usable_cores(), usable_memory() // 2)
    assert (chosen.value[0], preset.value[0]) == (9, 5)


@pytest.mark.parametrize(
    ("arguments", "options", "error"),
    [
        (([[1]], len), {}, TypeError),
        ((len, "scores.csv"), {}, TypeError),
        ((len, []), {"executor": 4}, TypeError),
        ((len, []), {"look_ahead": 0}, ValueError),
    ],
)
def test_bad_arguments_raise_at_once(arguments, options, error):
    with pytest.raises(error):
        map_populations(*arguments, **options)


def test_importing_the_package_loads_no_executor():
    code = "import sys, lexprob; sys.exit('multiprocessing' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0

"""A real Dask cluster on loopback."""

import itertools
import logging
import os
import signal
import socket
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import dask
import numpy as np
import psutil
import pytest
import systems
from distributed import Client, LocalCluster

import lexprob
from lexprob import map_populations
from lexprob._batch.cluster import Cluster
from lexprob._cli.entry import main
from lexprob._decide.remote import Remote

pytestmark = systems.unix_only("SIGALRM, which keeps these tests from waiting for ever")

POPULATIONS = [np.random.default_rng(seed).integers(3, size=(12, 6)) for seed in range(8)]
SAMPLING = {"samples": 100, "seed": 1, "try_exact": False}
WORKER_MEMORY = 2 * 10**9


def start_cluster(workers, **options):
    # With no dashboard Dask still serves its health routes, so those are tied to loopback too.
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        silence_logs=logging.CRITICAL,
        **options,
    )


@pytest.fixture(autouse=True)
def no_endless_wait():
    """A batch waits for as long as its cluster has no workers, which a test must not."""
    before = signal.signal(signal.SIGALRM, lambda *_: pytest.fail("the cluster did not answer"))
    signal.alarm(120)
    yield
    signal.alarm(0)
    signal.signal(signal.SIGALRM, before)


@pytest.fixture(scope="module")
def client():
    with (
        start_cluster(2, memory_limit=WORKER_MEMORY) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client


def values(outcomes):
    return [outcome.value.value.tolist() for outcome in outcomes]


# Workers cannot import this file, so their functions are local ones, which Dask sends by value.
def test_each_task_gets_one_thread_and_half_its_workers_memory(client):
    def limits(scores, *, threads, memory_limit):
        return threads, memory_limit

    (outcome,) = map_populations(limits, [0], executor=client.get_executor())
    assert outcome.value == (1, WORKER_MEMORY // 2)


def test_the_cluster_listens_on_loopback_alone(client):
    processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
    sockets = [each for process in processes for each in process.net_connections()]
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}


def test_equal_populations_are_separate_tasks(client):
    first, second = map_populations(os.urandom, [16, 16], executor=client.get_executor())
    assert first.value != second.value


def test_a_client_serves_as_an_executor(client):
    assert [o.value for o in map_populations(len, [[1], [2, 3]], executor=client)] == [1, 2]


def test_the_options_of_an_executor_hold(client):
    worker = min(client.nthreads())
    executor = client.get_executor(workers=[worker])
    outcomes = map_populations(lambda _: os.getpid(), range(6), executor=executor)
    assert {o.value for o in outcomes} == {client.run(os.getpid)[worker]}


def test_an_interrupt_fetches_what_is_finished(client):
    def inputs():
        yield from [2, 0]
        time.sleep(1)
        raise KeyboardInterrupt

    seen = []
    with pytest.raises(KeyboardInterrupt):
        seen.extend(o.index for o in map_populations(time.sleep, inputs(), executor=client))
    assert seen == [1]


def test_the_command_equals_its_serial_run(client, tmp_path, capsys):
    files = [str(tmp_path / f"{n}.csv") for n in range(4)]
    for file, scores in zip(files[:3], POPULATIONS, strict=False):
        np.savetxt(file, scores, fmt="%d", delimiter=",")
    flags = ["--method", "sampling", "--samples", "100", "--seed", "1", "--format", "json"]
    command = ["probabilities", *reversed(files), *flags]
    assert main(command) == 1
    serial = capsys.readouterr().out
    assert main([*command, "--scheduler", client.scheduler.address]) == 1
    assert capsys.readouterr().out == serial
    assert serial.count('"individuals": [') == 3


def test_summarize_equals_its_serial_run(client):
    serial = lexprob.summarize(POPULATIONS, **SAMPLING)
    assert lexprob.summarize(POPULATIONS, executor=client, **SAMPLING).equals(serial)
    assert not serial["exact"].any()


def test_the_summarize_command_equals_its_serial_run(client, tmp_path, capsys):
    for seed, scores in enumerate(POPULATIONS[:3]):
        np.savetxt(tmp_path / f"{seed}.csv", scores, fmt="%d", delimiter=",")
    (tmp_path / "3.csv").write_text("")
    command = ["summarize", f"{tmp_path}/{{seed}}.csv", "--rule-for", "seed=1 --epsilon 1"]
    command += ["--format", "csv"]
    assert main(command) == 1
    serial = capsys.readouterr().out
    assert main([*command, "--scheduler", client.scheduler.address]) == 1
    assert capsys.readouterr().out == serial
    assert [line[0] for line in serial.splitlines()[1:]] == list("0123")


def test_a_worker_killed_midway_changes_nothing(client, tmp_path):
    marker = tmp_path / "pid"

    def estimate(scores, **options):
        if np.array_equal(scores, fatal) and not marker.exists():
            marker.with_suffix(".new").write_text(str(os.getpid()))
            marker.with_suffix(".new").rename(marker)
            time.sleep(60)
        return lexprob.estimate(scores, **options)

    def inputs():
        yield from POPULATIONS[:4]
        deadline = time.monotonic() + 30
        while not marker.exists() and time.monotonic() < deadline:
            time.sleep(0.02)
        os.kill(int(marker.read_text()), signal.SIGKILL)
        yield from POPULATIONS[4:]

    fatal = POPULATIONS[3]
    found = map_populations(estimate, inputs(), executor=client.get_executor(), **SAMPLING)
    assert values(found) == values(map_populations(lexprob.estimate, POPULATIONS, **SAMPLING))


@pytest.fixture
def unforgiving():
    """The executor of one worker, where a single death fails every task that it holds."""
    settings = {"allowed-failures": 0, "worker-saturation": float("inf")}
    with (
        dask.config.set({f"distributed.scheduler.{key}": to for key, to in settings.items()}),
        start_cluster(1) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        yield client.get_executor()


def test_a_deadly_population_is_reported_and_those_behind_it_are_not_lost(unforgiving):
    signals = [signal.SIGKILL, signal.SIGCONT, signal.SIGCONT]
    outcomes = list(map_populations(signal.raise_signal, signals, executor=unforgiving))
    assert [type(o.error).__name__ for o in outcomes] == ["KilledWorker", "NoneType", "NoneType"]


def test_a_result_that_is_lost_on_its_way_back(unforgiving, tmp_path):
    class DiesWhenSent:
        def __reduce__(self):
            signal.raise_signal(signal.SIGKILL)

    def work(scores):
        tries = len(list(tmp_path.iterdir()))
        (tmp_path / str(tries)).touch()
        if tries == 1:
            signal.raise_signal(signal.SIGKILL)
        return scores if tries else DiesWhenSent()

    (outcome,) = map_populations(work, [7], executor=unforgiving)
    assert outcome.value == 7


def test_a_lost_scheduler_ends_the_batch_with_errors():
    with (
        start_cluster(0) as cluster,
        Client(cluster.scheduler_address, timeout=1, set_as_default=False) as client,
    ):

        def inputs():
            yield [1]
            cluster.close()
            yield [2]

        outcomes = list(map_populations(len, inputs(), executor=client.get_executor()))
    assert [bool(outcome.error and str(outcome.error)) for outcome in outcomes] == [True, True]


def test_a_lost_scheduler_costs_no_result_that_waits_its_turn(tmp_path):
    arrived = tmp_path / "arrived"

    class MarksItsArrival:
        def __reduce__(self):
            return Path.touch, (arrived,)

    def work(scores):
        time.sleep(scores)
        return MarksItsArrival()

    with (
        start_cluster(2) as cluster,
        Client(cluster.scheduler_address, timeout=2, set_as_default=False) as client,
        ThreadPoolExecutor(1) as batch,
    ):
        outcomes = batch.submit(list, map_populations(work, [20, 0], executor=client))
        while not (arrived.exists() or outcomes.done()):
            time.sleep(0.05)
        assert not outcomes.done()
        cluster.close()
        assert [outcome.error is None for outcome in outcomes.result()] == [False, True]


def test_no_scheduler_at_the_address(tmp_path, capsys):
    (tmp_path / "a.csv").write_text("1,2\n2,1\n")
    with socket.socket() as ours, dask.config.set({"distributed.comm.timeouts.connect": "0.3s"}):
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        assert main(["filter", str(tmp_path / "a.csv"), "--scheduler", address]) == 1
    assert f"no Dask scheduler answers at {address}" in capsys.readouterr().err


def test_hard_rows_go_to_a_cluster_and_outlive_a_worker(client, monkeypatch):
    scores = np.random.default_rng(0).integers(0, 9, (60, 5))
    kept, keep, submit, rows = [], Cluster.keep, Remote._submit, itertools.count()
    monkeypatch.setattr(Cluster, "keep", lambda *given: kept.append(1) or keep(*given))
    monkeypatch.setattr("lexprob._decide.remote._ROWS_ON_A_CLUSTER", 4)
    victim = next(iter(client.run(os.getpid).values()))

    def submit_and_kill(*given):
        if next(rows) == 30:
            os.kill(victim, signal.SIGKILL)
        return submit(*given)

    monkeypatch.setattr(Remote, "_submit", submit_and_kill)
    found = lexprob.selectable(scores, epsilon=2, solver="sat", executor=client)
    assert found.tolist() == (lexprob.probabilities(scores, epsilon=2) > 0).tolist()
    assert (len(kept), next(rows) > 50) == (1, True)

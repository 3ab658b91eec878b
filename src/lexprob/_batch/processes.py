"""Worker processes that die alone.

One dead worker breaks a process pool for good and fails every task in it, in the standard library
and in loky alike. So each worker here is a whole pool of one, which is replaced if it breaks.
"""

import contextlib
import copy
import functools
import itertools
import multiprocessing
import os
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import (
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
    wait,
)
from typing import Any, Literal

from lexprob import _kernel, _system

_POLL_SECONDS = 0.1
_SECONDS_TO_ANSWER = 30

PoolOfOne = Callable[[], Any]


@functools.cache
def _work_for(parent: int) -> None:
    _system.become_worker()
    _kernel.end_with_parent(parent)


def _run(parent: int, call: Callable[[], Any]) -> Any:
    """Start the watch with a task, so that a user's initializer still runs before any import."""
    _work_for(parent)
    return call()


def _our_pool() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _work_for, (os.getpid(),))


def pools_like(executor: Any) -> PoolOfOne | None:
    """Return what makes pools of one with the class and settings of `executor`, if that is known.

    Neither library has a public way to read the settings back.
    """
    loky = [sys.modules.get(name) for name in ("loky", "joblib.externals.loky")]
    kinds = [ProcessPoolExecutor, *(module.ProcessPoolExecutor for module in loky if module)]
    kind: Any = next((kind for kind in kinds if isinstance(executor, kind)), None)
    if kind is None:
        return None
    try:
        settings = {"initializer": executor._initializer, "initargs": executor._initargs}
        if kind is ProcessPoolExecutor:
            settings["mp_context"] = executor._mp_context
            settings["max_tasks_per_child"] = executor._max_tasks_per_child
        else:
            settings |= {
                name: getattr(executor, f"_{name}") for name in ("context", "timeout", "env")
            }
            settings["job_reducers"] = executor._call_queue._reducers
            settings["result_reducers"] = executor._result_queue._reducers
    except AttributeError:
        return None
    return functools.partial(_twin, executor, kind, settings)


def _twin(executor: Executor, kind: Any, settings: dict[str, Any]) -> Executor:
    """Start from a copy, which keeps whatever a subclass has added."""
    twin = copy.copy(executor)
    kind.__init__(twin, 1, **settings)
    return twin


class Processes(ThreadPoolExecutor):
    """An executor of `workers` processes. Leaving its `with` block stops the busy ones at once."""

    def __init__(self, workers: int, make: PoolOfOne = _our_pool) -> None:
        super().__init__(workers)
        self._make = make
        # Both go by the thread that drives the pool.
        self._pools: dict[int, Any] = {}
        self._busy: dict[int, list[Any]] = {}
        self._unfinished: set[Future[Any]] = set()
        self._lock = threading.Lock()
        self._stopped = False

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future = super().submit(self._call, functools.partial(function, *args, **kwargs))
        self._unfinished.add(future)
        future.add_done_callback(self._unfinished.discard)
        return future

    def _call(self, call: Callable[[], Any]) -> Any:
        thread, workers, cut_short = threading.get_ident(), [], False
        try:
            with self._lock:
                if self._stopped:
                    raise RuntimeError("the workers were stopped")
                pool = self._pools[thread] = self._pools.get(thread) or self._make()
                # The first task starts the worker.
                with _system.shielding_children():
                    future = pool.submit(_run, os.getpid(), call)
                workers = self._busy[thread] = list(pool._processes.values())
            while not wait([future], _POLL_SECONDS).done:
                # A pool would wait for ever for the rest of a reply that a death cut short.
                if cut_short := any(worker.exitcode for worker in workers):
                    with contextlib.suppress(OSError):
                        pool._result_queue._writer.close()
                    raise BrokenExecutor
            return future.result()
        except BrokenExecutor as error:
            with self._lock:
                del self._pools[thread]
            pool.shutdown(wait=not cut_short)
            raise RuntimeError(_describe(error, workers)) from error.__cause__
        finally:
            self._busy.pop(thread, None)

    def _stop(self, end: Callable[[int], None]) -> None:
        """Start no more tasks, and call `end` with the process ID of each busy worker."""
        with self._lock:
            self._stopped = True
            for worker in itertools.chain(*self._busy.copy().values()):
                end(worker.pid)

    def interrupt(self) -> None:
        """End the running tasks by SIGTERM, and wait for those that catch it to answer."""
        give_up = time.perf_counter() + _SECONDS_TO_ANSWER
        self._stop(_system.terminate)
        while self._unfinished and time.perf_counter() < give_up:
            wait(self._unfinished.copy(), _POLL_SECONDS)
            # A task that had only just been handed over may have missed the signal.
            self._stop(_system.terminate)

    def __exit__(self, *exception: object) -> Literal[False]:
        self._stop(_system.kill)
        self.shutdown(cancel_futures=True)
        # The idle ones end as usual, and so flush what they have written.
        for pool in self._pools.values():
            pool.shutdown()
        return False


def _describe(error: BrokenExecutor, workers: list[Any]) -> str:
    """Return why a pool broke."""
    # From Python 3.15 on, a death has a cause too, but none with a traceback.
    if "Traceback" in str(error.__cause__):
        lines = [line for line in str(error.__cause__).splitlines() if line.strip("'\"")]
        return f"a task or its result failed to unpickle: {lines[-1]}"
    code = next((worker.exitcode for worker in workers), None)
    advice = "; if it ran out of memory, use fewer workers or a lower memory limit"
    return f"the worker process died (exit code {code}){advice if (code or 0) < 0 else ''}"

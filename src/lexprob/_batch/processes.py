"""Worker processes that die alone.

One dead worker breaks a process pool for good and fails every task in it, in the standard library
and in loky alike. So each worker here is a whole pool of one, which is replaced if it breaks.
"""

import contextlib
import copy
import functools
import multiprocessing
import os
import signal
import sys
import threading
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

from lexprob import _kernel

_POLL_SECONDS = 0.1

PoolOfOne = Callable[[], Any]


def _end_with(parent: int) -> None:
    _kernel.end_with_parent(parent)


def _our_pool() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _end_with, (os.getpid(),))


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
    """An executor of `workers` processes. Leaving its `with` block stops them at once."""

    def __init__(self, workers: int, make: PoolOfOne = _our_pool) -> None:
        super().__init__(workers)
        self._make = make
        self._pools: dict[int, Any] = {}  # By the thread that drives each.
        self._lock = threading.Lock()
        self._stopped = False

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return super().submit(self._call, functools.partial(function, *args, **kwargs))

    def _call(self, call: Callable[[], Any]) -> Any:
        thread, workers, cut_short = threading.get_ident(), [], False
        try:
            with self._lock:
                if self._stopped:
                    raise RuntimeError("the workers were stopped")
                pool = self._pools[thread] = self._pools.get(thread) or self._make()
                # Ctrl-C reaches every process of a terminal, and is the parent's to handle. The
                # first task starts the worker, which inherits this thread's mask.
                signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
                future, workers = pool.submit(call), list(pool._processes.values())
                replies = pool._result_queue
            while not wait([future], _POLL_SECONDS).done:
                # A pool would wait for ever for the rest of a reply that a death cut short.
                if cut_short := any(worker.exitcode for worker in workers):
                    replies._writer.close()
            return future.result()
        except BrokenExecutor as error:
            with self._lock:
                broken = self._pools.pop(thread)
            broken.shutdown()
            if error.__cause__ and not cut_short:
                reason = str(error.__cause__).strip("\n'\"").rpartition("\n")[2]
                raise RuntimeError(f"a task or its result failed to unpickle: {reason}") from error
            code = next((worker.exitcode for worker in workers), None)
            raise RuntimeError(
                f"the worker process died (exit code {code}); if it ran out of memory, use fewer "
                "workers or a lower memory limit"
            ) from None

    def __exit__(self, *exception: object) -> Literal[False]:
        with self._lock:
            self._stopped = True
            for pool in self._pools.values():
                for worker in list(pool._processes.values()):
                    with contextlib.suppress(ProcessLookupError):
                        os.kill(worker.pid, signal.SIGKILL)
        self.shutdown(cancel_futures=True)
        for pool in self._pools.values():
            pool.shutdown()
        return False

"""Run worker.py in a process of its own, and end it at a limit or on Ctrl-C."""

import contextlib
import os
import pickle
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import Future, wait
from typing import Any

import psutil

from lexprob import _kernel, _system
from lexprob._limits import Budget
from lexprob._solvers import worker
from lexprob._solvers.stopping import POLL_SECONDS


class Worker:
    """A process for the solver `name`."""

    def __init__(self, name: str, budget: Budget) -> None:
        self._name, self.budget = name, budget
        self.is_waiting = True
        """Whether it has answered all that it was asked."""
        # A file, unlike a pipe, never fills up and stalls the worker.
        self._log = tempfile.TemporaryFile("w+", errors="replace")  # noqa: SIM115
        module_path = os.pathsep.join(map(str, sys.path))
        python, environment = _system.python({**os.environ, "PYTHONPATH": module_path})
        with _system.shielding_children() as flags:
            self._process: Any = subprocess.Popen(
                [python, "-P", worker.__file__, _kernel.__file__, str(os.getpid())],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._log,
                env=environment,
                creationflags=flags,
            )
        self._messenger: threading.Thread | None = None

    def ask(self, method: str, *arguments: Any) -> Any:
        """Return what a method of `worker.Work` does there, or raise at a limit."""
        self.is_waiting = False
        exchange: Future[Any] = Future()
        # Another thread waits on the pipes, while this one minds the limits.
        messenger = threading.Thread(
            target=self._exchange, args=((method, arguments), exchange), daemon=True
        )
        messenger.start()
        self._messenger = messenger
        while not wait([exchange], POLL_SECONDS).done:
            self._check_limits()
        try:
            answer = exchange.result()
        except (OSError, EOFError, pickle.UnpicklingError):
            code = self._process.wait()
            self._log.seek(0)
            last_words = self._log.read()[-500:]
            raise RuntimeError(
                f"the solver {self._name} ended with code {code}\n{last_words}"
            ) from None
        self.is_waiting = True
        return answer

    def close(self) -> None:
        """End the process, whatever it is doing."""
        self._process.kill()
        self._process.wait()
        if self._messenger is not None:
            self._messenger.join()
        for file in (self._process.stdin, self._process.stdout, self._log):
            with contextlib.suppress(OSError):
                file.close()

    def _exchange(self, request: tuple[str, Any], answer: Future[Any]) -> None:
        try:
            pickle.dump(request, self._process.stdin, pickle.HIGHEST_PROTOCOL)
            self._process.stdin.flush()
            answer.set_result(pickle.load(self._process.stdout))
        except BaseException as error:
            answer.set_exception(error)

    def _check_limits(self) -> None:
        self.budget.check_time()
        with contextlib.suppress(psutil.Error):
            if psutil.Process(self._process.pid).memory_info().rss > self.budget.memory:
                what = f"the solver {self._name}"
                raise self.budget.exceeded("memory", what, *self.budget.purpose.remedies)

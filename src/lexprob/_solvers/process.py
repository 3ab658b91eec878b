"""Hand formulas to worker.py in a process of its own, and end it at a limit or on Ctrl-C."""

import contextlib
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from lexprob import _kernel
from lexprob._limits import Budget
from lexprob._solvers.cnf import Cnf
from lexprob._solvers.stopping import POLL_SECONDS, check_time


def ask(name: str, formulas: Iterable[Cnf], budget: Budget, way_on: str) -> list[Any]:
    """Return the answers of the solver `name`. `way_on` ends the message of any error."""
    # Files, unlike pipes, never fill up, so this thread is free to watch the limits.
    with (
        tempfile.TemporaryFile() as questions,
        tempfile.TemporaryFile("w+") as answers,
        tempfile.TemporaryFile("w+", errors="replace") as log,
    ):
        for cnf in formulas:
            for run in (np.array([cnf.variables, cnf.clauses], np.int32), *cnf.runs):
                check_time(budget)
                questions.write(run.tobytes())
        questions.seek(0)
        command = [sys.executable, "-P", str(Path(__file__).with_name("worker.py")), name]
        command += [_kernel.__file__, str(os.getpid())]
        environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))}
        worker = subprocess.Popen(
            command, stdin=questions, stdout=answers, stderr=log, env=environment
        )
        try:
            if not _stays_within_memory(worker, budget):
                raise budget.exceeded("memory", f"the solver {name}", way_on)
        finally:
            worker.kill()
            worker.wait()
        if worker.returncode:
            log.seek(0)
            raise RuntimeError(
                f"the solver {name} ended with code {worker.returncode}; {way_on}\n"
                f"{log.read()[-500:]}"
            )
        answers.seek(0)
        return [json.loads(line) for line in answers]


def _stays_within_memory(worker: "subprocess.Popen[bytes]", budget: Budget) -> bool:
    """Wait for the worker to end or to pass the memory limit. At the time limit, raise."""
    while True:
        with contextlib.suppress(subprocess.TimeoutExpired):
            worker.wait(POLL_SECONDS)
            return True
        check_time(budget)
        with contextlib.suppress(psutil.NoSuchProcess):
            if psutil.Process(worker.pid).memory_info().rss > budget.memory:
                return False

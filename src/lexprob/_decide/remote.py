"""Give rows their turns on the caller's executor, whose workers each get the population once.

An executor cannot be asked for a certain worker. So a task names the population by a token, and a
worker that does not know the token says so. The next task then brings the population along, and
that worker takes it, since it is the one with nothing to do. Dask does all this by itself.
"""

import collections
import contextlib
import math
import os
import uuid
import weakref
from collections.abc import Iterable
from concurrent.futures import CancelledError, Executor, Future
from dataclasses import dataclass
from typing import Any

from lexprob._batch.cluster import Cluster, adapt
from lexprob._batch.task import Reply, Task, run_task
from lexprob._decide.findings import Finding
from lexprob._decide.rows import Decider, Prepared, Turn
from lexprob._decide.spreading import Outcome, Outcomes, as_finished, on_threads, outcome_of
from lexprob._limits import Budget, LimitExceeded, Purpose
from lexprob._warnings import warn

# So many rows are under way for each worker, or on an executor that does not tell its size.
_ROWS_PER_WORKER, _ROWS_ON_A_CLUSTER = 2, 256
# A worker cannot know when a call is over, so it keeps the populations of the latest few.
_RECEIVED: collections.deque[Prepared] = collections.deque(maxlen=2)
_BY_TOKEN: weakref.WeakValueDictionary[str, Prepared] = weakref.WeakValueDictionary()
# With the process's ID, this tells workers apart, on whatever machines they run.
_IMPORT_ID = uuid.uuid4().hex


@dataclass(frozen=True)
class _Request:
    token: str | None
    turn: Turn
    row: int
    seconds: float
    most_memory: int
    purpose: Purpose


@dataclass(frozen=True)
class _Unknown:
    """The answer of a worker that does not have the population."""

    worker: tuple[str, int]


def _serve(prepared: Prepared | None, request: _Request, memory_limit: int) -> Outcome | _Unknown:
    if request.token is not None and request.token in _BY_TOKEN:
        prepared = _BY_TOKEN.get(request.token, prepared)
    elif request.token is not None and prepared is not None:
        _RECEIVED.append(_BY_TOKEN.setdefault(request.token, prepared))
    if prepared is None:
        return _Unknown((_IMPORT_ID, os.getpid()))
    seconds = None if request.seconds == math.inf else request.seconds
    budget = Budget.start(
        seconds, min(memory_limit, request.most_memory), 1, False, request.purpose
    )
    return outcome_of(Decider(prepared, budget), request.turn, request.row)


def _run(prepared: Prepared | None, request: _Request, workers: int | None) -> Reply:
    return run_task(Task(_serve, prepared, {"request": request}), workers)


class Remote:
    """One population on one executor, for all the turns of a call."""

    def __init__(self, prepared: Prepared, executor: Executor) -> None:
        self._prepared, self._executor = prepared, adapt(executor)
        # The standard pools have no public way to tell their size.
        self._workers: int | None = getattr(executor, "_max_workers", None)
        self._token = uuid.uuid4().hex
        # Workers that share this process, or are forked from it, need nothing sent.
        _BY_TOKEN[self._token] = prepared
        self._on_cluster: Any = None
        self._asking: list[object] = []
        """The workers that wait for the population."""
        self._sent_for: dict[int, object] = {}
        """The rows that are on their way with it, each with the worker that asked."""
        self._has_warned = False

    def take(self, turn: Turn, rows: Iterable[int], budget: Budget) -> Outcomes:
        """Yield each row with its outcome as it comes. What the executor loses is done here."""
        at_once = _ROWS_PER_WORKER * self._workers if self._workers else _ROWS_ON_A_CLUSTER
        again, lost = collections.deque[int](), []
        futures = as_finished(
            lambda row: self._submit(turn, row, budget), rows, at_once, again, budget
        )
        with contextlib.closing(futures):
            for row, future in futures:
                answer = self._answer(future)
                if isinstance(answer, _Unknown):
                    if answer.worker not in [*self._asking, *self._sent_for.values()]:
                        self._asking.append(answer.worker)
                    again.append(row)
                    continue
                self._sent_for.pop(row, None)
                if isinstance(answer, LimitExceeded) and answer.limit == "time":
                    # The worker's own message would name the seconds that were left for it.
                    yield row, budget.exceeded("time")
                elif isinstance(answer, Finding) or (answer is not None and answer.limit == "work"):
                    yield row, answer
                else:
                    lost.append(row)
        yield from on_threads(self._prepared, turn, lost, budget)

    def _submit(self, turn: Turn, row: int, budget: Budget) -> Any:
        budget.check_time()
        try:
            token: str | None = self._token
            parcel = None
            if isinstance(self._executor, Cluster):
                if self._on_cluster is None:
                    self._on_cluster = self._executor.keep(self._prepared)
                token, parcel = None, self._on_cluster
            elif self._asking:
                self._sent_for[row], parcel = self._asking.pop(), self._prepared
            seconds = max(budget.remaining(), math.ulp(0))
            request = _Request(token, turn, row, seconds, budget.memory_limit, budget.purpose)
            return self._executor.submit(_run, parcel, request, self._workers)
        except Exception as error:
            refused: Future[Reply] = Future()
            refused.set_exception(error)
            return refused

    def _answer(self, future: Any) -> Outcome | _Unknown | None:
        """Return a worker's answer, or None if there is none."""
        try:
            reply: Reply = future.result()
        except (Exception, CancelledError) as error:
            reply = Reply(error=error)
        if reply.error is not None and not self._has_warned:
            self._has_warned = True
            why = f"{type(reply.error).__name__}: {reply.error}".removesuffix(": ")
            warn(f"the executor lost some work ({why}), which is done in this process instead")
        answer: Outcome | _Unknown | None = reply.value
        return answer

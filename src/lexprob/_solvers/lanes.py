"""Decide many rows at once: in this process at first, and in workers once that pays.

Building a model holds the GIL, so each core needs a process. A thread minds each of them.
"""

import contextlib
import math
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from dataclasses import replace
from functools import partial

from lexprob._limits import Budget, LimitExceeded
from lexprob._solvers.process import Worker
from lexprob._solvers.stopping import WAY_ON, OutOfTime
from lexprob._solvers.verdict import Verdict

Outcome = Verdict | LimitExceeded
# It takes a budget, whether its process is expendable, and a row. It can be pickled.
Task = Callable[[Budget, bool, int], Outcome]

# About what it takes to start a worker. Rows that are done sooner than this start none.
_WARM_UP_SECONDS = 0.25


class _Lane:
    """A core's worker, which is started when it gets its first row."""

    def __init__(self, task: Task, name: str, budget: Budget) -> None:
        self._task, self._name, self._budget = task, name, budget
        self._worker: Worker | None = None

    def solve(self, row: int) -> Outcome:
        """Return the worker's answer, or the limit at which it was ended."""
        try:
            if self._budget.expired():
                raise OutOfTime
            if not self._worker:
                self._worker = Worker(self._name, self._budget, WAY_ON)
                self._worker.ask("remember", partial(self._task, self._budget, True))
            outcome: Outcome = self._worker.ask("apply", row)
        except LimitExceeded as error:
            self.close()
            return Verdict(None, None, self._name) if isinstance(error, OutOfTime) else error
        return outcome

    def close(self) -> None:
        """End the worker."""
        if self._worker:
            self._worker.close()
            self._worker = None


def solve_in_lanes(
    task: Task, name: str, rows: Iterable[int], count: int, budget: Budget
) -> Iterator[tuple[int, Outcome]]:
    """Yield each row with its outcome as it comes, with up to `count` rows under way.

    Each gets an equal share of the memory. A row that needs more is tried again at the end, alone.
    """
    share = replace(budget, memory=budget.memory // count)
    lanes = [_Lane(task, name, share) for _ in range(count)]
    free, due, too_large = lanes.copy(), iter(rows), []
    running: dict[Future[Outcome], tuple[int, _Lane]] = {}
    warm = time.monotonic() + _WARM_UP_SECONDS
    with contextlib.ExitStack() as stack:
        for lane in lanes:
            stack.callback(lane.close)
        threads = stack.enter_context(ThreadPoolExecutor(count, "lexprob-lane"))
        # However this generator ends, the rows under way then run out of time at once.
        stack.callback(setattr, share, "deadline", -math.inf)
        while True:
            wait_left = warm - time.monotonic()
            cold = wait_left > 0
            while free and not (cold and running) and (row := next(due, None)) is not None:
                lane = free.pop()
                solve = partial(task, share, False) if cold else lane.solve
                running[threads.submit(solve, row)] = row, lane
            if not running:
                break
            for future in wait(running, wait_left if cold else None, FIRST_COMPLETED).done:
                row, lane = running.pop(future)
                free.append(lane)
                if isinstance(outcome := future.result(), LimitExceeded):
                    too_large.append(row)
                else:
                    yield row, outcome
    for row in too_large:
        yield row, task(budget, False, row)

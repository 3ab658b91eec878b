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
from lexprob._solvers.result import SolverResult

ResultOrLimit = SolverResult | LimitExceeded
# It takes a budget, whether its process is expendable, and a row. It can be pickled.
RowSolver = Callable[[Budget, bool, int], ResultOrLimit]

# About what it takes to start a worker. Rows that are done sooner than this start none.
_WARM_UP_SECONDS = 0.25


class _Lane:
    """A core's worker, which is started when it gets its first row."""

    def __init__(self, solve_row: RowSolver, name: str, budget: Budget) -> None:
        self._solve_row, self._name, self._budget = solve_row, name, budget
        self._worker: Worker | None = None

    def solve(self, row: int) -> ResultOrLimit:
        """Return the worker's answer, or the limit at which it was ended."""
        try:
            self._budget.check_time()
            if not self._worker:
                self._worker = Worker(self._name, self._budget)
                self._worker.ask("remember", partial(self._solve_row, self._budget, True))
            outcome: ResultOrLimit = self._worker.ask("apply", row)
        except LimitExceeded as error:
            self.close()
            return error
        return outcome

    def close(self) -> None:
        """End the worker."""
        if self._worker:
            self._worker.close()
            self._worker = None


def solve_in_lanes(
    solve_row: RowSolver, name: str, rows: Iterable[int], count: int, budget: Budget
) -> Iterator[tuple[int, ResultOrLimit]]:
    """Yield each row with its outcome as it comes, with up to `count` rows under way.

    Each gets an equal share of the memory. A row that needs more is tried again at the end, alone.
    """
    share = replace(budget, memory=budget.memory // count)
    lanes = [_Lane(solve_row, name, share) for _ in range(count)]
    free, due, too_large = lanes.copy(), iter(rows), []
    running: dict[Future[ResultOrLimit], tuple[int, _Lane]] = {}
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
                solve = partial(solve_row, share, False) if cold else lane.solve
                running[threads.submit(solve, row)] = row, lane
            if not running:
                break
            for future in wait(running, wait_left if cold else None, FIRST_COMPLETED).done:
                row, lane = running.pop(future)
                free.append(lane)
                outcome = future.result()
                if isinstance(outcome, LimitExceeded) and outcome.limit == "memory":
                    too_large.append(row)
                else:
                    yield row, outcome
    for row in too_large:
        yield row, solve_row(budget, False, row)

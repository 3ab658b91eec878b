"""Give many rows a turn at once, on threads or on the caller's executor."""

import collections
import contextlib
import math
import queue
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from lexprob._decide.findings import Finding
from lexprob._decide.rows import Decider, Prepared, Turn
from lexprob._limits import Budget, LimitExceeded
from lexprob._messages import message_of

if TYPE_CHECKING:
    from lexprob._solvers.process import Worker

Outcome = Finding | LimitExceeded
Outcomes = Generator[tuple[int, Outcome], None, None]

# A thread is started only for so much memory. A model of a hard row takes about that.
_BYTES_PER_THREAD = 50_000_000
_POLL_SECONDS = 0.05


def outcome_of(decider: Decider, turn: Turn, row: int) -> Outcome:
    """Return what a turn finds out, or the limit at which it ended."""
    try:
        return decider.take(turn, row)
    except LimitExceeded as error:
        # A traceback would keep the whole model alive.
        return LimitExceeded(message_of(error), limit=error.limit)


@contextlib.contextmanager
def idle_workers() -> Iterator["list[Worker]"]:
    """Yield a list for solvers' processes between rows, and end those in the end."""
    idle: list[Worker] = []
    try:
        yield idle
    finally:
        for worker in idle:
            worker.close()


def on_threads(prepared: Prepared, turn: Turn, rows: Iterable[int], budget: Budget) -> Outcomes:
    """Yield each row with its outcome as it comes. Rows are taken only as they are due.

    Each thread gets an equal share of the memory, and a row that needs more is tried again at the
    end, alone. Closing the generator stops the rows that are under way.
    """
    shared = prepared.form.nbytes
    count = min(budget.threads, (budget.memory - shared) // (_BYTES_PER_THREAD + shared))
    with idle_workers() as idle:
        if count > 1:
            share = replace(budget.alone(), memory=shared + (budget.memory - shared) // count)
            rows = yield from _side_by_side(Decider(prepared, share, idle), turn, rows, count)
        alone = Decider(prepared, budget.alone(), idle)
        yield from ((row, outcome_of(alone, turn, row)) for row in rows)


def _side_by_side(
    decider: Decider, turn: Turn, rows: Iterable[int], count: int
) -> Generator[tuple[int, Outcome], None, list[int]]:
    """Return the rows that did not fit their share of the memory."""
    too_large = []
    with ThreadPoolExecutor(count, "lexprob-row") as threads:

        def submit(row: int) -> Any:
            return threads.submit(outcome_of, decider, turn, row)

        try:
            # With a row in wait for each thread, none idles while this one takes an outcome.
            for row, future in as_finished(submit, rows, 2 * count, collections.deque()):
                outcome = future.result()
                if isinstance(outcome, LimitExceeded) and outcome.limit == "memory":
                    too_large.append(row)
                else:
                    yield row, outcome
        finally:
            # However this generator ends, the rows under way then run out of time at once.
            decider.budget.deadline = -math.inf
    return too_large


def as_finished(
    submit: Callable[[int], Any],
    rows: Iterable[int],
    at_once: int,
    again: collections.deque[int],
    budget: Budget | None = None,
) -> Generator[tuple[int, Any], None, None]:
    """Submit rows, and yield each with its future once that is done, or raise at the deadline.

    The caller may put a row into `again` at any time. Dask's futures do as well as standard ones.
    """
    due = iter(rows)
    running: dict[int, Any] = {}
    finished = queue.SimpleQueue[int]()
    try:
        while True:
            while len(running) < at_once:
                row = again.popleft() if again else next(due, None)
                if row is None:
                    break
                running[row] = submit(row)
                running[row].add_done_callback(lambda _, row=row: finished.put(row))
            if not running:
                return
            try:
                row = finished.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                if budget is not None:
                    budget.check_time()
            else:
                yield row, running.pop(row)
    finally:
        for future in running.values():
            with contextlib.suppress(Exception):  # Dask raises once its scheduler is gone.
                future.cancel()

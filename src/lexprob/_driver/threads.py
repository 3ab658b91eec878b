"""Many small tasks on threads. The kernel releases the GIL, so they overlap."""

import collections
import itertools
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from dataclasses import replace
from typing import TypeVar

from lexprob._limits import LimitExceeded
from lexprob._meter import Grant
from lexprob._system import result_of

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

# A call of the kernel that is shorter than this spends more on waiting for the GIL than it gains.
_SECONDS_WORTH_A_THREAD = 4e-4
# The tasks run alone for this long, which shows how long a call takes.
_SECONDS_ALONE = 0.02
# malloc keeps what a thread has freed for that thread. So the threads share only this much of the
# memory, and what they leave behind stays small beside a task that is then run alone.
_SHARED_MEMORY = 1 / 4


def in_order(
    task: Callable[[_Item, Grant], _Result],
    items: Iterable[_Item],
    grant: Grant,
    calls: int = 1,
) -> Generator[_Result, None, None]:
    """Yield `task(item, its_grant)`, which is not None, for each item. Closing this stops them.

    No result depends on how many threads there are. Each task has one, and a share of the memory.
    Once a task does not fit its share, it and all later ones are run alone, with all the memory.
    A task makes about so many `calls` of the kernel, and holds the GIL between them.
    """
    items, start = iter(items), time.perf_counter()
    alone = replace(grant, budget=grant.budget.alone())
    for done, item in enumerate(items, 1):
        yield task(item, alone)
        long = max(_SECONDS_ALONE, done * calls * _SECONDS_WORTH_A_THREAD)
        if grant.budget.threads > 1 and time.perf_counter() - start > long:
            unfinished = yield from _side_by_side(task, items, grant)
            yield from (task(item, alone) for item in itertools.chain(unfinished, items))
            return


def _side_by_side(
    task: Callable[[_Item, Grant], _Result], items: Iterator[_Item], grant: Grant
) -> Generator[_Result, None, list[_Item]]:
    """Yield results until a task runs out of memory. Return the items that were then under way."""
    # Most calls never get here, and are spared the memory of this import.
    from concurrent.futures import CancelledError, Future, ThreadPoolExecutor

    threads, closed = grant.budget.threads, threading.Event()

    def poll(_: int) -> None:
        if closed.is_set():
            raise CancelledError

    memory = int(_SHARED_MEMORY * grant.budget.memory) // threads
    budget = replace(grant.budget.alone(), memory=memory)
    share = replace(grant, budget=budget, poll=poll, shares_memory=True)

    def if_it_fits(item: _Item) -> _Result | None:
        # The error ends here, since its traceback would keep the task's memory alive.
        try:
            return task(item, share)
        except LimitExceeded as error:
            if error.limit != "memory":
                raise
            return None

    running = collections.deque[tuple[_Item, Future[_Result | None]]]()
    pool = ThreadPoolExecutor(threads, "lexprob")
    try:
        while True:
            # Each thread has its next task waiting, so that none idles while a result is used.
            for item in itertools.islice(items, 2 * threads - len(running)):
                running.append((item, pool.submit(if_it_fits, item)))
            if not running:
                return []
            if (result := result_of(running[0][1])) is None:
                return [item for item, _ in running]
            running.popleft()
            yield result
    finally:
        closed.set()
        pool.shutdown(cancel_futures=True)

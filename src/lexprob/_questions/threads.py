"""Many small tasks on threads. The kernel releases the GIL, so they overlap."""

import collections
import itertools
import threading
import time
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from dataclasses import replace
from typing import TypeVar

from lexprob._limits import Budget, Poll

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")

# Shorter parts would spend more on waiting for the GIL than they gain.
_SECONDS_WORTH_A_THREAD = 4e-4
_SECONDS_ALONE = 0.02


def in_order(
    task: Callable[[_Item, Budget, Poll], _Result],
    items: Iterable[_Item],
    budget: Budget,
    parts: int = 1,
) -> Generator[_Result, None, None]:
    """Yield `task(item, own, poll)` for each item. Closing this makes `poll` raise.

    Each task has one thread in its `own` budget, so that no result depends on how many there are.
    It works on so many `parts`, and holds the GIL between them.
    """
    items, start = iter(items), time.monotonic()
    alone = budget.alone()
    for done, item in enumerate(items, 1):
        yield task(item, alone, int)
        spent = time.monotonic() - start
        if budget.threads > 1 and spent > max(
            _SECONDS_ALONE, done * parts * _SECONDS_WORTH_A_THREAD
        ):
            break
    else:
        return
    own, closed = replace(alone, memory=budget.memory // budget.threads), threading.Event()

    def poll(_: int) -> None:
        if closed.is_set():
            raise CancelledError

    running = collections.deque[Future[_Result]]()
    pool = ThreadPoolExecutor(budget.threads, "lexprob")
    try:
        while True:
            for item in itertools.islice(items, 2 * budget.threads - len(running)):
                running.append(pool.submit(task, item, own, poll))
            if not running:
                return
            yield running.popleft().result()
    finally:
        closed.set()
        pool.shutdown(cancel_futures=True)

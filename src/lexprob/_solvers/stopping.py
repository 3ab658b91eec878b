"""Hold the time limit and Ctrl-C inside a solver's native code."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from lexprob._limits import Budget

_Result = TypeVar("_Result")

POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.3


def run_stoppable(
    work: Callable[[threading.Event], _Result], interrupt: Callable[[], None], budget: Budget
) -> _Result:
    """Return `work(stopped)`, run in a thread of its own while this one minds the clock.

    Python only sees Ctrl-C in the main thread, between calls into native code. On Ctrl-C or
    a time-out, `stopped` is set and `interrupt` is called. A solver that is slow to notice is left
    to wind down by itself.
    """
    stopped = threading.Event()
    outcome: Future[_Result] = Future()

    def run() -> None:
        try:
            outcome.set_result(work(stopped))
        except BaseException as error:
            outcome.set_exception(error)

    try:
        threading.Thread(target=run, name="lexprob-solver").start()
        while not wait([outcome], POLL_SECONDS).done:
            budget.check_time()
        return outcome.result()
    finally:
        stopped.set()
        give_up = time.perf_counter() + _GRACE_SECONDS
        # An interrupt is lost if the search has not begun yet, so it is repeated.
        while not outcome.done() and time.perf_counter() < give_up:
            interrupt()
            wait([outcome], POLL_SECONDS)

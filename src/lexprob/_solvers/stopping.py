"""Hold the time limit and Ctrl-C, in our own loops and inside a solver's native code."""

import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from lexprob._limits import Budget, LimitExceeded

_Result = TypeVar("_Result")

WAY_ON = 'use solver="auto", which seldom needs a model, or raise the memory limit'

POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.3


class OutOfTime(LimitExceeded):
    """The time ran out. `solve` turns this into a verdict of None."""


def check_time(budget: Budget) -> None:
    """Raise OutOfTime if the time is up."""
    if budget.expired():
        raise OutOfTime(
            f"the model was not finished within the time limit of {budget.time_limit:g} s; raise it"
        )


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
            check_time(budget)
        return outcome.result()
    finally:
        stopped.set()
        give_up = time.monotonic() + _GRACE_SECONDS
        # An interrupt is lost if the search has not begun yet, so it is repeated.
        while not outcome.done() and time.monotonic() < give_up:
            interrupt()
            wait([outcome], POLL_SECONDS)

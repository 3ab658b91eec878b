"""Ctrl-C, and the SIGTERM that a job scheduler sends when time is up."""

import contextlib
import multiprocessing
import signal
import threading
import time
from collections.abc import Callable, Iterator


class Terminated(KeyboardInterrupt):
    """SIGTERM arrived. It unwinds as Ctrl-C does, so that finished work is kept."""


_RAISES: dict[int, type[KeyboardInterrupt]] = {
    signal.SIGINT: KeyboardInterrupt,
    signal.SIGTERM: Terminated,
}

# `timeout` signals both the command and its group, and that must not count as a second Ctrl-C.
_ECHO_SECONDS = 0.05

# When each interrupt of the running command came.
_arrivals: list[float] = []


def _may_handle(number: int) -> bool:
    in_main_thread = threading.current_thread() is threading.main_thread()
    return in_main_thread and signal.getsignal(number) not in (signal.SIG_IGN, None)


@contextlib.contextmanager
def _handling(on_first: Callable[[KeyboardInterrupt], None]) -> Iterator[None]:
    """Hand the command's first interrupt to `on_first`. Any later one is raised at once."""

    def handle(number: int, _: object) -> None:
        _arrivals.append(time.perf_counter())
        if len(_arrivals) == 1:
            on_first(_RAISES[number]())
        elif _arrivals[-1] - _arrivals[0] > _ECHO_SECONDS:
            raise _RAISES[number]

    with contextlib.ExitStack() as restore:
        for number in filter(_may_handle, _RAISES):
            restore.callback(signal.signal, number, signal.signal(number, handle))
        yield


def raising_interrupts() -> contextlib.AbstractContextManager[None]:
    """Return the context of a whole command, in which SIGTERM raises `Terminated`."""

    def raise_it(interrupt: KeyboardInterrupt) -> None:
        raise interrupt

    _arrivals.clear()
    return _handling(raise_it)


@contextlib.contextmanager
def holding_interrupt() -> Iterator[list[KeyboardInterrupt]]:
    """Yield a list that takes the command's first interrupt in place of its being raised.

    A second one gets through, because a write to a full pipe may never end.
    """
    held: list[KeyboardInterrupt] = []
    with _handling(held.append):
        yield held


@contextlib.contextmanager
def interruptible_in_worker() -> Iterator[None]:
    """Return a context in which SIGTERM interrupts a worker of --jobs, and does not end it."""
    if multiprocessing.parent_process() is None or not _may_handle(signal.SIGTERM):
        yield
        return

    def handle(*_: object) -> None:
        # The signal is repeated until the reply has arrived, and must not cost that reply.
        signal.signal(signal.SIGTERM, lambda *_: None)
        raise Terminated

    signal.signal(signal.SIGTERM, handle)
    try:
        yield
    finally:
        if signal.getsignal(signal.SIGTERM) is handle:
            signal.signal(signal.SIGTERM, signal.SIG_DFL)

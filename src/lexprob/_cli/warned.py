"""Collect the library's warnings, so that the command can say them in its own terms.

`warnings.catch_warnings` acts on a whole process, and a Dask worker runs tasks on several threads.
So the threads share one such context, from the first one's start to the last one's end. Only in a
free-threaded Python does each thread have filters of its own.
"""

import contextlib
import sys
import threading
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from lexprob._cli.spelling import spell
from lexprob._cli.streams import say
from lexprob._messages import Message, message_of

_FILTERS_ARE_SHARED = not getattr(sys.flags, "context_aware_warnings", False)

_lock = threading.Lock()
_shared_context = contextlib.ExitStack()
_by_thread: dict[int, list[Message]] = {}


def _collect(show: Callable[..., None], warning: Any, *details: Any) -> None:
    collected = _by_thread.get(threading.get_ident())
    if collected is not None and type(warning) is UserWarning:
        collected.append(message_of(warning))
    else:
        show(warning, *details)


@contextlib.contextmanager
def _warning_every_time() -> Iterator[None]:
    """Give each population its own warning, unless the user's filters say otherwise."""
    with warnings.catch_warnings():
        warnings.simplefilter("always", UserWarning, append=True)
        yield


@contextlib.contextmanager
def collecting_warnings() -> Iterator[list[Message]]:
    """Yield a list that takes this thread's warnings in place of their being shown."""
    collected: list[Message] = []
    with _lock:
        if not _by_thread:
            if _FILTERS_ARE_SHARED:
                _shared_context.enter_context(_warning_every_time())
            _shared_context.callback(setattr, warnings, "showwarning", warnings.showwarning)
            warnings.showwarning = partial(_collect, warnings.showwarning)
        _by_thread[threading.get_ident()] = collected
    try:
        with contextlib.nullcontext() if _FILTERS_ARE_SHARED else _warning_every_time():
            yield collected
    finally:
        with _lock:
            del _by_thread[threading.get_ident()]
            if not _by_thread:
                _shared_context.close()


def say_warnings(collected: list[Message], title: str, args: Namespace) -> None:
    """Say each warning about the population `title` once."""
    for warning in dict.fromkeys(collected):
        say(f"Warning: {title}: {spell(warning, args)}")

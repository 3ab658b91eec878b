"""The time, memory and threads that one call may spend, and its progress bar."""

import contextlib
import math
import numbers
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from lexprob._machine import usable_cores, usable_memory

if TYPE_CHECKING:
    import numpy as np

# The kernel calls this every so often with the amount done. It may raise. `int` does nothing.
Poll = Callable[[int], object]

_MOST_THREADS = 256
_MOST_BYTES = 2**62


class LimitExceeded(RuntimeError):
    """The whole answer did not fit the time or memory limit. The message names the way on.

    Attributes:
        partial: From `selectable`, a masked bool array with the undecided masked. Else None.
    """

    __module__ = "lexprob"

    partial: "np.ma.MaskedArray[Any, np.dtype[np.bool_]] | None" = None


def whole_number(name: str, value: Any, least: int) -> int:
    """Return the argument `name` as an int, or raise if it is none or is below `least`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be a whole number, not {value!r}")
    if int(value) < least:
        raise ValueError(f"{name} must be at least {least}, not {value}")
    return int(value)


def real_number(name: str, value: Any) -> float:
    """Return the argument `name` as a float, or raise if it is no number."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, not {value!r}")
    try:
        return float(value)
    except OverflowError:
        return -math.inf if value < 0 else math.inf


def positive_number(name: str, value: Any) -> float:
    """Return the argument `name` as a float, or raise if it is not a number above zero."""
    if not (number := real_number(name, value)) > 0:
        raise ValueError(f"{name} must be above zero, not {value}")
    return number


def describe_bytes(size: float) -> str:
    """Return a size such as '1.5 GB'."""
    for unit, scale in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6), ("kB", 1e3)):
        if size >= scale:
            return f"{size / scale:,.1f} {unit}"
    return f"{size:.0f} bytes"


@dataclass(slots=True)
class Budget:
    """Limits shared by all the stages of one call. The kernel reads these fields too."""

    time_limit: float
    deadline: float
    memory: int
    threads: int
    progress: bool

    @classmethod
    def start(
        cls,
        time_limit: float | None = None,
        memory_limit: float | None = None,
        threads: int | None = None,
        progress: bool = False,
    ) -> "Budget":
        """Check a caller's limits, fill in the defaults and start the clock."""
        seconds = math.inf if time_limit is None else positive_number("time_limit", time_limit)
        if memory_limit is None:
            memory = usable_memory() // 2
        else:
            memory = int(min(positive_number("memory_limit", memory_limit), _MOST_BYTES))
        cores = usable_cores() if threads is None else whole_number("threads", threads, 1)
        deadline = time.monotonic() + seconds
        return cls(seconds, deadline, memory, min(cores, _MOST_THREADS), bool(progress))

    def remaining(self) -> float:
        """Return the seconds left, which are infinite without a time limit."""
        return self.deadline - time.monotonic()

    def expired(self) -> bool:
        """Return whether the time is up."""
        return self.remaining() <= 0

    def unhurried(self) -> "Budget":
        """Return a budget for work that is done however late it is."""
        return Budget(self.time_limit, math.inf, self.memory, self.threads, self.progress)

    def alone(self) -> "Budget":
        """Return a budget for one small task of many, with one thread and no bar."""
        return replace(self, threads=1, progress=False)

    def portion(self, share: float) -> "Budget":
        """Return a budget for one stage, which ends after `share` of the time left."""
        return replace(self, deadline=time.monotonic() + share * self.remaining())

    def require_memory(self, size: float, what: str, way_on: str) -> None:
        """Refuse `what` before it is allocated, if its `size` in bytes is over the limit."""
        if size > self.memory:
            raise LimitExceeded(
                f"{what} needs about {describe_bytes(size)} of memory, over the limit of "
                f"{describe_bytes(self.memory)}; {way_on}"
            )

    def exceeded(self, limit: str, what: str, way_on: str) -> LimitExceeded:
        """Return the error for `what` having reached the "time" or the "memory" limit."""
        size = f"{self.time_limit:g} s" if limit == "time" else describe_bytes(self.memory)
        return LimitExceeded(f"{what} did not fit the {limit} limit of {size}; {way_on}")

    @contextlib.contextmanager
    def bar(self, task: str, unit: str = "", total: int | None = None) -> Iterator[Poll]:
        """Yield a function that takes the amount done so far, and shows it if progress is on."""
        if not self.progress:
            yield lambda done: None
            return
        from lexprob._progress import bar

        with bar(task, unit, total) as show:
            yield show

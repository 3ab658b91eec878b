"""The time, memory and threads that one call may spend, and the error for running out."""

import contextlib
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal

from lexprob._arguments import positive_number, switch, whole_number
from lexprob._machine import usable_cores, usable_memory
from lexprob._messages import Message, Option, Phrase

if TYPE_CHECKING:
    import numpy as np

# The kernel calls this every so often with the amount done. It may raise. `int` does nothing.
Poll = Callable[[int], object]
Limit = Literal["time", "memory", "work"]

# More than any machine has cores. It keeps a mistyped number from exhausting the system's threads.
_MOST_THREADS = 256
# The kernel adds to a size in 64 bits, which must not overflow.
_MOST_BYTES = 2**62


class LimitExceeded(RuntimeError):
    """The whole answer did not fit a limit. The message says what would help.

    Attributes:
        limit: Which one it was: "time", "memory", or "work" for a number of draws or steps.
        partial: From `selectable`, a masked bool array with the undecided masked. Else None.
    """

    __module__ = "lexprob"

    partial: "np.ma.MaskedArray[Any, np.dtype[np.bool_]] | None" = None

    def __init__(self, *args: object, limit: Limit = "work") -> None:
        super().__init__(*args)
        self.limit = limit


def describe_bytes(size: float) -> str:
    """Return a size such as '1.5 GB'."""
    for unit, scale in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6), ("kB", 1e3)):
        if size >= scale:
            return f"{size / scale:,.1f} {unit}"
    return f"{size:.0f} bytes"


@dataclass(frozen=True)
class Purpose:
    """What a budget is spent on, and what helps if it runs out. An error is made of these."""

    what: str
    remedies: tuple[Phrase, ...] = ()
    has_limits: bool = True
    """Whether the caller can raise the limits, which is then the first remedy."""


_ANY_WORK = Purpose("the work")


@dataclass(slots=True)
class Budget:
    """Limits shared by all the stages of one call.

    The kernel reads `remaining`, `memory` and `threads`, and raises what `exceeded` returns.
    """

    time_limit: float
    """As the caller gave it, and so is `memory_limit`. A stage has its own part of each."""
    memory_limit: int
    deadline: float
    """By `time.perf_counter`, since `time.monotonic` ticks only every 16 ms on some systems."""
    memory: int
    """The bytes that are free for this stage."""
    threads: int
    progress: bool
    purpose: Purpose

    @classmethod
    def start(
        cls,
        time_limit: float | None = None,
        memory_limit: float | None = None,
        threads: int | None = None,
        progress: bool = False,
        purpose: Purpose = _ANY_WORK,
    ) -> "Budget":
        """Check a caller's limits, fill in the defaults and start the clock."""
        seconds = math.inf if time_limit is None else positive_number("time_limit", time_limit)
        if memory_limit is None:
            memory = usable_memory() // 2
        else:
            memory = int(min(positive_number("memory_limit", memory_limit), _MOST_BYTES))
        cores = usable_cores() if threads is None else whole_number("threads", threads, 1)
        cores = min(cores, _MOST_THREADS)
        progress = progress is not False and switch("progress", progress)
        return cls(seconds, memory, time.perf_counter() + seconds, memory, cores, progress, purpose)

    def remaining(self) -> float:
        """Return the seconds left, which are infinite without a time limit."""
        return self.deadline - time.perf_counter()

    def expired(self) -> bool:
        """Return whether the time is up."""
        return self.remaining() <= 0

    def check_time(self) -> None:
        """Raise if the time is up."""
        if self.expired():
            raise self.exceeded("time")

    def poll(self, done: int) -> None:
        """Check the time for the kernel, which would miss a deadline that another thread moves."""
        self.check_time()

    def until(self, deadline: float) -> "Budget":
        """Return the same budget with another deadline."""
        # Small calls come by here, and `dataclasses.replace` takes several times as long.
        return Budget(
            self.time_limit,
            self.memory_limit,
            deadline,
            self.memory,
            self.threads,
            self.progress,
            self.purpose,
        )

    def without_deadline(self) -> "Budget":
        """Return a budget for work that is done however late it is."""
        return self.until(math.inf)

    def lasting(self, seconds: float) -> "Budget":
        """Return a budget that has at least so many seconds left, however late it is."""
        return self.until(max(self.deadline, time.perf_counter() + seconds))

    def portion(self, share: float) -> "Budget":
        """Return a budget for one stage, which ends after `share` of the time left."""
        return self.until(time.perf_counter() + share * self.remaining())

    def alone(self) -> "Budget":
        """Return a budget for one small task of many, with one thread and no bar."""
        return replace(self, threads=1, progress=False)

    def spent_on(self, purpose: Purpose) -> "Budget":
        """Return the same budget, whose errors tell of another purpose."""
        return replace(self, purpose=purpose)

    def holding(self, size: float, what: str, *remedies: Phrase) -> "Budget":
        """Return the budget that is left while `what` holds `size` bytes, or refuse that."""
        self.require_memory(size, what, *remedies)
        left = self.until(self.deadline)
        left.memory -= math.ceil(size)
        return left

    def require_memory(self, size: float, what: str, *remedies: Phrase) -> None:
        """Refuse `what` before it is allocated, if its `size` in bytes is more than is free."""
        if size <= self.memory:
            return
        limit = f"the limit of {describe_bytes(self.memory_limit)}"
        if size <= self.memory_limit:
            limit = f"the {describe_bytes(self.memory)} left of {limit}"
        fact = f"{what} needs about {describe_bytes(size)} of memory, over {limit}"
        raise self._error("memory", fact, remedies)

    def exceeded(self, limit: Limit, what: str | None = None, *remedies: Phrase) -> LimitExceeded:
        """Return the error for having reached a limit. `what` replaces the budget's purpose."""
        bounds = {
            "time": f"the time limit of {self.time_limit:g} s",
            "memory": f"the memory limit of {describe_bytes(self.memory_limit)}",
            "work": "the work that was allowed for it",
        }
        fact = f"{what or self.purpose.what} did not fit {bounds[limit]}"
        return self._error(limit, fact, remedies if what else self.purpose.remedies)

    def _error(self, limit: Limit, fact: str, remedies: tuple[Phrase, ...]) -> LimitExceeded:
        if self.purpose.has_limits and limit != "work":
            remedies = (("raise ", Option(f"{limit}_limit")), *remedies)
        return LimitExceeded(Message(fact, *remedies), limit=limit)

    @contextlib.contextmanager
    def bar(self, task: str, unit: str = "", total: int | None = None) -> Iterator[Poll]:
        """Yield a function that takes the amount done so far, and shows it if progress is on."""
        if not self.progress:
            yield lambda done: None
            return
        from lexprob._progress import bar

        with bar(task, unit, total) as show:
            yield show

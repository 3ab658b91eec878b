"""One call on one population, run within a worker's share of its machine."""

import inspect
import sys
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from lexprob._machine import usable_cores, usable_memory


@dataclass(frozen=True, eq=False)
class Task:
    """The call `function(scores, **options)`."""

    function: Callable[..., Any]
    scores: Any
    options: dict[str, Any]


@dataclass(frozen=True, eq=False)
class Reply:
    """What a task returned or raised. An exception from a future is thus always the executor's.

    With an `interrupt`, the value is as far as the task had come by then.
    """

    value: Any = None
    error: Exception | None = None
    interrupt: KeyboardInterrupt | None = None


class CutShort(KeyboardInterrupt):
    """What a task raises in place of `interrupt`, if it has a `value` to show for its work."""

    def __init__(self, value: Any, interrupt: KeyboardInterrupt) -> None:
        self.reply = Reply(value, interrupt=interrupt)


def accepts(function: Callable[..., Any], keyword: str, *, by_name: bool) -> bool:
    """Return whether `function` takes `keyword`; unless `by_name`, `**keywords` counts too."""
    try:
        parameters = inspect.signature(function).parameters
    except ValueError:
        return False
    takes_any = any(p.kind is p.VAR_KEYWORD for p in parameters.values())
    return keyword in parameters or (takes_any and not by_name)


def with_own_seed(options: dict[str, Any]) -> dict[str, Any]:
    """Return the options of one task, with a seed drawn from any generator that stands for it.

    Workers would each get a copy of the generator, where a serial run advances the one.
    """
    if not isinstance(options.get("seed"), np.random.Generator | np.random.BitGenerator):
        return options
    return options | {"seed": int(np.random.default_rng(options["seed"]).integers(2**63))}


def _dask_worker() -> Any:
    """Return the Dask worker that runs this thread, if there is one."""
    if "distributed" not in sys.modules:
        return None
    try:
        return sys.modules["distributed"].get_worker()
    except ValueError:
        return None


def _share(workers: int | None) -> dict[str, int]:
    """Return the limits of one of `workers` calls on this machine; None means one per core."""
    cores, memory = usable_cores(), usable_memory()
    calls = workers or cores
    threads, share = max(1, cores // calls), memory // calls
    if worker := _dask_worker():
        # Dask counts one core per running task. It pauses a worker at 80% of the worker's own
        # memory limit and kills it at 95%.
        threads, allowed = 1, worker.memory_manager.memory_limit
        if allowed:
            share = min(allowed, memory) // worker.state.nthreads
        else:
            share = memory // max(cores, worker.state.nthreads)
    return {"threads": threads, "memory_limit": share // 2}


def run_task(task: Task, workers: int | None) -> Reply:
    """Run `task` as one of `workers` that share this machine."""
    try:
        options = dict(task.options)
        preset = getattr(task.function, "keywords", {})  # What functools.partial has fixed.
        for name, limit in _share(workers).items():
            unset = options.get(name) is None and name not in preset
            if unset and accepts(task.function, name, by_name=True):
                options[name] = limit
        return Reply(task.function(task.scores, **options))
    except CutShort as cut:
        return cut.reply
    except Exception as error:
        # The frames would keep a hopeless population's working memory alive.
        traceback.clear_frames(error.__traceback__)
        return Reply(error=error)

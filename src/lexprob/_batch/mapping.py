"""`map_populations`. Its helpers load on first use, which keeps its import cheap."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from lexprob._arguments import whole_number
from lexprob._population import Population

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from lexprob._batch.task import Task


@dataclass(frozen=True, eq=False)
class Outcome:
    """What became of one population of a batch.

    Attributes:
        index: The position in the input. The populations of one file share theirs.
        population: The `Population` that was given or read. It is None for bare scores, and for a
            file that could not be read.
        value: What the function returned, or None if it failed.
        error: The exception that stopped this population, or None.
    """

    __module__ = "lexprob"

    index: int
    population: Population | None
    value: Any
    error: Exception | None


def map_populations(
    function: Callable[..., Any],
    populations: Iterable[Any],
    /,
    *,
    executor: Executor | None = None,
    look_ahead: int | None = None,
    **options: Any,
) -> Iterator[Outcome]:
    """Call `function(scores, **options)` on each population, and yield outcomes in input order.

    A population that fails is reported in its outcome, and the rest go on. That holds too for one
    that kills its worker, in the process pools of the standard library and loky, and on Dask.
    On Ctrl-C the outcomes that are already finished are yielded before `KeyboardInterrupt` is
    raised. If `function` has the parameters `threads` and `memory_limit` and `options` does not set
    them, each call gets its share of the machine that it runs on.

    Args:
        function: `lexprob.estimate`, `lexprob.selectable`, or any function of scores.
        populations: Score matrices, `Population` objects or file names; an iterator is consumed
            lazily. Files are read by the calling process, and give one outcome per generation.
        executor: Any `concurrent.futures.Executor` or a Dask client, which is left open. None runs
            serially.
        look_ahead: The most populations that may be submitted and not yet yielded. The default is
            8 per worker of a standard pool, and 256 for other executors.
        **options: For `function`. A direction given by a file is the default of `maximize`. A
            `seed` goes unchanged to every call, except that a `numpy.random.Generator` gives each
            population a seed of its own.

    >>> import lexprob
    >>> for outcome in map_populations(lexprob.probabilities, [[[1, 0], [0, 1]], [[1], [2, 3]]]):
    ...     print(outcome.index, outcome.value, type(outcome.error).__name__)
    0 [0.5 0.5] NoneType
    1 None ValueError
    """
    from lexprob._batch.cluster import check_executor
    from lexprob._batch.stream import stream

    if not callable(function):
        raise TypeError("the first argument must be a function, such as lexprob.estimate")
    if isinstance(populations, str | bytes | os.PathLike | Population):
        raise TypeError("populations must be a list or an iterator; put a single one in a list")
    check_executor(executor)
    if look_ahead is not None:
        look_ahead = whole_number("look_ahead", look_ahead, 1)
    results = stream(_tasks(function, iter(populations), options), executor, look_ahead)
    return (Outcome(*label, reply.value, reply.error) for label, reply in results)


def _labels_fit(population: Population) -> bool:
    """A caller may have replaced the scores by a part of them, and left the labels."""
    return getattr(population.scores, "shape", None) == (
        len(population.names),
        len(population.criteria),
    )


def _tasks(
    function: Callable[..., Any], populations: Iterator[Any], options: dict[str, Any]
) -> Iterator[tuple[tuple[int, Population | None], Task | Exception]]:
    from lexprob._batch.task import Task, accepts, with_own_seed
    from lexprob._files.read import read_populations

    # Our own functions take a population with its labels. Any other gets the bare matrix.
    module = getattr(getattr(function, "func", function), "__module__", None)
    ours = str(module).startswith("lexprob._")

    def task(scores: Any) -> Task:
        own = dict(options)
        if isinstance(scores, Population) and not (ours and _labels_fit(scores)):
            if scores.maximize is not None and accepts(function, "maximize", by_name=False):
                own.setdefault("maximize", scores.maximize)
            scores = scores.scores
        return Task(function, scores, with_own_seed(own))

    for index, item in enumerate(populations):
        if isinstance(item, Population):
            yield (index, item), task(item)
        elif isinstance(item, str | os.PathLike):
            try:
                found = read_populations(item, nan=options.get("nan", "raise"))
            except Exception as error:
                yield (index, None), error
                continue
            for population in found:
                yield (index, population), task(population)
        else:
            yield (index, None), task(item)

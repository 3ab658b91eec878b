"""Take a command through all the populations of its files."""

import contextlib
import itertools
import sys
from argparse import Namespace
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from typing import Any, Protocol

from lexprob import Population
from lexprob._batch.cluster import connect
from lexprob._batch.processes import Processes
from lexprob._batch.progress import Progress
from lexprob._batch.stream import stream
from lexprob._batch.task import Reply, Task
from lexprob._cli import status
from lexprob._cli.parsing.inputs import Input, read_inputs
from lexprob._cli.signals import holding_interrupt
from lexprob._cli.spelling import error_text, spell
from lexprob._cli.streams import say
from lexprob._cli.warned import collecting_warnings, say_warnings
from lexprob._cli.writing.output import Output, publish_all
from lexprob._cli.writing.report import Result
from lexprob._cli.writing.stored import Failure
from lexprob._files.keys import File
from lexprob._machine import usable_cores
from lexprob._results.text import counted

Options = dict[str, Any]
# It takes a population, the rule keywords and the other flags.
Analysis = Callable[[Population, Options, Options], Result]
_Tasks = Iterator[tuple[Input | File, Task | Exception]]


class Document(Protocol):
    """What a batch writes its results to."""

    count: int
    """How many populations have a result."""

    @property
    def is_empty(self) -> bool: ...

    def add(self, item: Input, result: Result) -> None: ...

    def add_failure(self, failure: Failure) -> None: ...

    def close(self, *, interrupted: bool) -> None: ...


@contextlib.contextmanager
def _executor(args: Namespace) -> Iterator[tuple[Executor | None, int | None]]:
    """Yield the executor that the flags ask for, and how far to read ahead."""
    if args.scheduler is not None:
        say(f"Connecting to the Dask scheduler at {args.scheduler}")
        with connect(args.scheduler) as (executor, slots):
            say(f"  It runs {counted(slots, 'task')} at once" if slots else "  Waiting for workers")
            # The floor leaves work for a cluster that is still growing.
            yield executor, max(256, 4 * slots)
        return
    jobs = min(args.jobs or 1, max(1, usable_cores() // (args.threads or 1)))
    if jobs < (args.jobs or 1):
        say(f"Running {counted(jobs, 'job')} at once, on {counted(usable_cores(), 'core')}")
    if jobs == 1:
        yield None, None
        return
    with Processes(jobs) as processes:
        yield processes, None


def _work(
    analyse: Analysis,
    population: Population,
    *,
    rule: Options,
    memory_limit: int | None,
    threads: int | None,
    **flags: Any,
) -> Result:
    """The part that a worker runs. It sets the two limits to its share, since they are named."""
    with collecting_warnings() as warnings:
        limits = {"memory_limit": memory_limit, "threads": threads}
        return replace(analyse(population, rule, flags | limits), warnings=warnings)


def _tasks(args: Namespace, analyse: Analysis, options: Options, progress: Progress) -> _Tasks:
    """Yield each population with its task, or an unreadable file with its error."""
    work = partial(_work, analyse)
    for file in args.inputs:
        yield from _tasks_of(file, args, work, options, progress)


def _tasks_of(
    file: File, args: Namespace, work: Callable[..., Result], options: Options, progress: Progress
) -> _Tasks:
    """Yield those of one file, whose populations are dropped before the next is read."""
    try:
        with progress.hidden():
            inputs = read_inputs(file, args)
    except status.EXPECTED as error:
        progress.file_read(1)
        yield file, error
        return
    progress.file_read(len(inputs))
    for item in inputs:
        if item.fault is not None:
            yield item, ValueError(item.fault)
        else:
            yield item, Task(work, item.population, options | {"rule": item.rule})


def _lending_to_only_task(tasks: _Tasks, executor: Executor) -> tuple[_Tasks, Executor | None]:
    """Return the tasks and their executor. A task that is the only one gets it to itself."""
    first = list(itertools.islice(tasks, 2))
    if len(first) != 1 or not isinstance(task := first[0][1], Task):
        return itertools.chain(first, tasks), executor
    options = task.options | {"executor": executor, "progress": sys.stderr.isatty()}
    return iter([(first[0][0], replace(task, options=options))]), None


def _report_failure(
    item: Input | File, error: Exception, report: Document, args: Namespace
) -> None:
    message = error_text(error, args)
    kind = "limit" if status.of(error) == status.OVER_LIMIT else "error"
    if isinstance(item, File):
        say(f"lexprob: error: {message}")
        report.add_failure(Failure(item.path, None, item.keys, kind, message))
    else:
        # The reader's own message names the place already.
        say(f"lexprob: error: {message if item.fault else f'{item.title}: {message}'}")
        failed = item.population
        report.add_failure(Failure(failed.source, failed.group, failed.keys, kind, message))


def _keep_partial(outputs: Sequence[Output], finished: int, unfinished: int) -> None:
    parts = [f"the {counted(finished, 'finished population')}"] if finished else []
    if unfinished:
        parts.append(f"what was decided of {counted(unfinished, 'unfinished population')}")
    names = [name for output in outputs if (name := output.keep_partial())]
    say(f"Kept {' and '.join(parts)}" + (f", in {' and '.join(names)}" if names else ""))


def run_batch(
    args: Namespace,
    analyse: Analysis,
    options: Options,
    report: Document,
    outputs: Sequence[Output],
    also: Callable[[Input, Result], None],
    takes_executor: bool = False,
) -> int:
    """Report `analyse(population, rule, options)` for each, and return the status.

    `also` sees each result after it is written. `outputs` are published unless the report is
    empty, and kept under their temporary names if the run is interrupted. If `analyse`
    `takes_executor`, a population that is the only one is analysed here, with that option.
    """
    code, failed, unfinished = status.OK, 0, 0
    progress = Progress(len(args.inputs), sys.stderr.isatty())

    def handle(item: Input | File, reply: Reply) -> None:
        nonlocal code, failed, unfinished
        if reply.error is not None:
            _report_failure(item, reply.error, report, args)
            code, failed = status.worst(code, status.of(reply.error)), failed + 1
        else:
            assert isinstance(item, Input)
            report.add(item, reply.value)
            unfinished += reply.interrupt is not None
            say_warnings(reply.value.warnings, item.title, args)
            if reply.value.note:
                say(f"{item.title}: {spell(reply.value.note, args)}")
            also(item, reply.value)

    with _executor(args) as (executor, look_ahead):
        options = options | {"progress": executor is None and sys.stderr.isatty()}
        tasks = _tasks(args, analyse, options, progress)
        if executor is not None and takes_executor:
            tasks, executor = _lending_to_only_task(tasks, executor)
        replies = stream(tasks, executor, look_ahead)
        held: list[KeyboardInterrupt] = []
        writing = False
        try:
            with contextlib.closing(progress), contextlib.closing(replies):
                # An interrupt waits for the population being written, and then goes to the
                # stream, which answers with whatever else has a result.
                while answer := replies.throw(held[0]) if held else next(replies, None):
                    with holding_interrupt() as held, progress.hidden():
                        writing = True
                        handle(*answer)
                        writing = False
                    progress.advance()
        except KeyboardInterrupt:
            if report.count and not writing:
                report.close(interrupted=True)
                _keep_partial(outputs, report.count - unfinished, unfinished)
            raise
        report.close(interrupted=False)
        if not report.is_empty:
            publish_all(outputs)
    if failed and failed + report.count > 1:
        say(f"lexprob: {failed:,} of {failed + report.count:,} populations have no result")
    return code

"""Feed tasks to an executor, and hand back the replies in input order."""

import contextlib
from collections import deque
from collections.abc import Generator, Iterable
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from dataclasses import dataclass
from typing import Generic, TypeVar

from lexprob._batch.cluster import adapt
from lexprob._batch.processes import Processes, pools_like
from lexprob._batch.task import Reply, Task, run_task

Label = TypeVar("Label")

_AHEAD_PER_WORKER = 8
_AHEAD_ON_A_CLUSTER = 256
_SECONDS_BETWEEN_FETCHES = 1
_SECONDS_TO_FETCH = 10


@dataclass(eq=False)
class _Pending(Generic[Label]):
    label: Label
    task: Task | Exception
    future: Future[Reply]
    retried: bool = False

    def answered(self) -> bool:
        return self.future.done() and not self.future.cancelled() and not self.future.exception()


class _Queue(Generic[Label]):
    """The tasks that were submitted and not yet handed back, oldest first."""

    def __init__(self, executor: Executor, cleanup: contextlib.ExitStack) -> None:
        self.executor = executor
        self.cleanup = cleanup
        # The standard pools have no public way to tell their size.
        self.workers: int | None = getattr(executor, "_max_workers", None)
        self.pending: deque[_Pending[Label]] = deque()

    def add(self, label: Label, task: Task | Exception) -> None:
        self.pending.append(_Pending(label, task, self._submit(task)))

    def take(self) -> tuple[Label, Reply]:
        """Wait for the oldest task, and remove it."""
        oldest = self.pending[0]
        while True:
            try:
                self._wait(oldest)
                reply = oldest.future.result()
                break
            except Exception as error:
                if not self._try_again(oldest, error):
                    reply = Reply(error=_explained(error))
                    break
        self.pending.popleft()
        return oldest.label, reply

    def _submit(self, task: Task | Exception) -> Future[Reply]:
        if isinstance(task, Exception):
            return _settled(Reply(error=task))
        try:
            return self.executor.submit(run_task, task, self.workers)
        except Exception as error:
            refused: Future[Reply] = Future()
            refused.set_exception(error)
            return refused

    def _try_again(self, oldest: _Pending[Label], error: Exception) -> bool:
        """Resubmit what the executor lost through `error`, and return whether that was done."""
        if isinstance(error, BrokenExecutor) and (make := pools_like(self.executor)):
            self.executor = self.cleanup.enter_context(Processes(self.workers or 1, make))
            for entry in self.pending:
                if not entry.answered():
                    entry.future = self._submit(entry.task)
            return True
        # Dask retries too, but it blames a death on every task that waits at the worker. Second
        # tries go one at a time, which parts the bystanders from the culprit.
        if isinstance(error, CancelledError) or oldest.retried:
            return False
        oldest.future, oldest.retried = self._submit(oldest.task), True
        return True

    def _wait(self, entry: _Pending[Label]) -> None:
        while not entry.future.done():
            try:
                entry.future.exception(_SECONDS_BETWEEN_FETCHES)
            except TimeoutError:
                self._fetch()

    def _fetch(self) -> None:
        """Bring finished replies here. A cluster leaves them on workers, which may yet be lost."""
        for entry in self.pending:
            with contextlib.suppress(Exception):
                if entry.answered():
                    entry.future = _settled(entry.future.result(_SECONDS_TO_FETCH))

    def salvage(self) -> list[tuple[Label, Reply]]:
        """Return the replies that need no more work."""
        self._fetch()
        here = (entry for entry in self.pending if isinstance(entry.future, Future))
        return [(entry.label, entry.future.result()) for entry in here if entry.answered()]

    def cancel(self) -> None:
        while self.pending:
            with contextlib.suppress(Exception):  # Dask raises once its scheduler is gone.
                self.pending.pop().future.cancel()


def _settled(reply: Reply) -> Future[Reply]:
    future: Future[Reply] = Future()
    future.set_result(reply)
    return future


def _explained(error: Exception) -> Exception:
    """Give a message to the one failure that has none."""
    if isinstance(error, CancelledError):
        return CancelledError("the executor cancelled the work, or its scheduler was lost")
    return error


def stream(
    tasks: Iterable[tuple[Label, Task | Exception]],
    executor: Executor | None,
    look_ahead: int | None = None,
) -> Generator[tuple[Label, Reply], None, None]:
    """Yield each label with the reply to its task. An exception in place of a task is passed on."""
    if executor is None:
        for label, task in tasks:
            reply = Reply(error=task) if isinstance(task, Exception) else run_task(task, 1)
            yield label, reply
            if reply.interrupt is not None:
                raise reply.interrupt
        return
    with contextlib.ExitStack() as cleanup:
        queue: _Queue[Label] = _Queue(adapt(executor), cleanup)
        if look_ahead is None:
            look_ahead = _AHEAD_PER_WORKER * (queue.workers or 0) or _AHEAD_ON_A_CLUSTER
        pending, source = queue.pending, iter(tasks)
        try:
            while True:
                try:
                    label, task = next(source)
                except StopIteration:
                    break
                except Exception:
                    # A serial run would have delivered everything before the input's own failure.
                    while pending:
                        yield queue.take()
                    raise
                queue.add(label, task)
                while len(pending) >= look_ahead or (pending and pending[0].future.done()):
                    yield queue.take()
            while pending:
                yield queue.take()
        except KeyboardInterrupt:
            if isinstance(executor, Processes):
                executor.interrupt()
            finished = queue.salvage()
            queue.cancel()
            yield from finished
            raise
        finally:
            queue.cancel()

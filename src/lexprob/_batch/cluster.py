"""An executor for a running Dask cluster."""

import contextlib
import pickle
import sys
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from typing import Any, cast

from lexprob._extras import import_extra


class Cluster(Executor):
    """Hands out Dask's own futures, which have every method that a batch calls.

    Those of `Client.get_executor` never finish if a result is lost on its way back and its task
    then fails, as happens beside a population that kills workers.
    """

    def __init__(self, client: Any, options: dict[str, Any]) -> None:
        self._client = client
        # Dask merges "pure" calls with equal arguments. That would give equal populations the
        # same draws, and a second try the failure of the first.
        self._options = options | {"pure": False}

    def submit(self, function: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        return cast("Future[Any]", self._client.submit(function, *args, **kwargs, **self._options))

    def keep(self, value: object) -> Any:
        """Return a stand-in for `value` as an argument. Each worker gets the value itself once.

        Unlike scattered data, it outlives its workers, since the scheduler keeps the task.
        """
        with _sending_much():
            return self.submit(pickle.loads, pickle.dumps(value, pickle.HIGHEST_PROTOCOL))


@contextlib.contextmanager
def _sending_much() -> Iterator[None]:
    with warnings.catch_warnings():
        # Each population is sent once, so scattering it as Dask advises would save nothing,
        # and scattered data is lost with its worker.
        warnings.filterwarnings("ignore", "Sending large graph")
        yield


def check_executor(executor: Any) -> None:
    """Raise unless this is None, or something that takes tasks."""
    if executor is not None and not hasattr(executor, "submit"):
        raise TypeError(f"executor must be a concurrent.futures.Executor, not {executor!r}")


def adapt(executor: Executor) -> Executor:
    """Return the executor to use for a Dask client or its executor, and any other as it is."""
    if "distributed" not in sys.modules:
        return executor
    if isinstance(executor, sys.modules["distributed"].Client):
        return Cluster(executor, {})
    if type(executor).__name__ == "ClientExecutor" and hasattr(executor, "_client"):
        return Cluster(executor._client, getattr(executor, "_kwargs", {}))
    return executor


@contextlib.contextmanager
def connect(address: str) -> Iterator[tuple[Executor, int]]:
    """Yield an executor for the scheduler at `address`, and how many tasks it can run at once."""
    distributed = import_extra("distributed", "dask", "--scheduler")
    try:
        client = distributed.Client(address, set_as_default=False)
    except (OSError, ValueError) as error:
        raise ConnectionError(f"no Dask scheduler answers at {address}: {error}") from None
    try:
        with _sending_much():
            yield Cluster(client, {}), sum(client.nthreads().values())
    finally:
        client.close()

"""A progress bar on standard error, whose clock runs even while nothing gets done."""

import contextlib
import threading
from collections.abc import Callable, Iterator

from tqdm import tqdm
from tqdm.std import TqdmDefaultWriteLock  # type: ignore[attr-defined]

_SECONDS_PER_TICK = 0.5
# The last few items can take the longest, so there is no rounded share and no forecast.
_WITH_TOTAL = "{desc}: |{bar}| {n:,} of {total:,}{unit} [{elapsed}]"
_CLOCK_ONLY = "{desc} [{elapsed}]"


class Bar(tqdm):  # type: ignore[type-arg]
    """A tqdm bar that leaves the caller free to choose a start method for multiprocessing."""

    # tqdm's default lock is partly a multiprocessing one, and making that fixes the start method
    # for good. This is its other part, which the caller's own bars take too.
    _lock = TqdmDefaultWriteLock.th_lock


@contextlib.contextmanager
def bar(task: str, unit: str, total: int | None) -> Iterator[Callable[[int], object]]:
    """Yield a function that takes the amount done so far. No `unit` means only a clock."""
    layout = _WITH_TOTAL if total else None if unit else _CLOCK_ONLY
    over = threading.Event()
    with Bar(
        desc=task, unit=f" {unit}", total=total, unit_scale=True, bar_format=layout, leave=False
    ) as shown:

        def tick() -> None:
            while not over.wait(_SECONDS_PER_TICK):
                shown.refresh()

        ticker = threading.Thread(target=tick, name="lexprob-bar", daemon=True)
        ticker.start()
        try:
            yield lambda done: shown.update(done - shown.n)
        finally:
            over.set()
            ticker.join()

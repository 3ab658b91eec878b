"""A solver's answer, and what it cost."""

import contextlib
import time
from collections.abc import Iterator
from dataclasses import dataclass, field

Steps = tuple[tuple[int, bool], ...]


def _no_time() -> dict[str, float]:
    return dict.fromkeys(("building", "loading", "solving"), 0.0)


@dataclass(frozen=True)
class Verdict:
    """A solver's answer, which is None if the time or its patience ran out.

    For a yes, `steps` is a witness: columns of the normal form, and whether each uses epsilon.
    """

    selectable: bool | None
    steps: Steps | None
    solver: str
    seconds: dict[str, float] = field(default_factory=_no_time, compare=False)
    """The time spent on "building" models, "loading" them into the solver, and "solving"."""
    rounds: int = 0
    """How often the solver was asked."""
    literals: int = 0
    """The size of the last model."""


class Meter:
    """Tallies the cost of one verdict. All time that is not the solver's counts as building."""

    def __init__(self) -> None:
        self.rounds = self.literals = 0
        self._seconds = _no_time()
        self._start = time.perf_counter()

    @contextlib.contextmanager
    def timing(self, part: str) -> Iterator[None]:
        """Book the time of a block under "loading" or "solving"."""
        start = time.perf_counter()
        try:
            yield
        finally:
            self._seconds[part] += time.perf_counter() - start

    def verdict(self, selectable: bool | None, steps: Steps | None, solver: str) -> Verdict:
        """Return an answer with its cost so far."""
        building = time.perf_counter() - self._start - sum(self._seconds.values())
        seconds = self._seconds | {"building": building}
        return Verdict(selectable, steps, solver, seconds, self.rounds, self.literals)

"""A solver's result for one row, and what it cost."""

import contextlib
import time
from collections.abc import Iterator
from dataclasses import dataclass, field

Steps = tuple[tuple[int, bool], ...]


@dataclass(frozen=True)
class SolverResult:
    """Whether a row is selectable, or None if the solver ran out of patience.

    For a yes, `steps` is a witness: columns of the normal form, and whether each uses epsilon.
    """

    selectable: bool | None
    steps: Steps
    solver: str
    seconds: dict[str, float] = field(compare=False)
    """The time spent on "building" models, "loading" them into the solver, and "solving"."""
    rounds: int
    """How often the solver was asked."""
    literals: int
    """The size of the last model."""


class Statistics:
    """Tallies the cost of one result. All time that is not the solver's counts as building."""

    def __init__(self) -> None:
        self.rounds = self.literals = 0
        self._seconds = {"loading": 0.0, "solving": 0.0}
        self._start = time.perf_counter()

    @contextlib.contextmanager
    def timing(self, part: str) -> Iterator[None]:
        """Book the time of a block under "loading" or "solving"."""
        start = time.perf_counter()
        try:
            yield
        finally:
            self._seconds[part] += time.perf_counter() - start

    def result(self, selectable: bool | None, witness: Steps, solver: str) -> SolverResult:
        """Return a verdict with its cost so far."""
        building = time.perf_counter() - self._start - sum(self._seconds.values())
        seconds = {"building": building} | self._seconds
        return SolverResult(selectable, witness, solver, seconds, self.rounds, self.literals)

"""What a scheme is: it can list the parts that a generation may have, or draw those of one."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple, TypeVar

import numpy as np

from lexprob._limits import Budget, LimitExceeded
from lexprob._matrix import Indices
from lexprob._messages import Message

_State = TypeVar("_State", bound=Hashable)

# Listing more than so many would take minutes, and counting them far longer.
_MOST_HELD = 2_000_000
# A state in a dict with its chance, apart from its entries, and each entry.
_BYTES_PER_STATE, _BYTES_PER_ENTRY = 500, 32


class Part(NamedTuple):
    """Which individuals and criteria are taken. None stands for all."""

    individuals: Indices | None = None
    criteria: Indices | None = None
    is_batched: bool = False
    """Whether the criteria are cut into the rule's batches in this order."""

    def size(self, everyone: int) -> int:
        """Return the number of its individuals, in a population of so many."""
        return everyone if self.individuals is None else len(self.individuals)


# The parts of one generation. Each individual is in exactly one of them.
Generation = list[Part]


class Listing(NamedTuple):
    """Each distinct part, with the chance that a generation has it or one just like it."""

    size: float
    parts: Iterable[tuple[Part, Fraction]]


@dataclass(frozen=True)
class Room:
    """What a listing may take. It is of no use if it has more than `most` parts."""

    budget: Budget
    most: float

    def require(self, parts: float) -> None:
        """Raise if there are too many parts."""
        if parts > self.most:
            raise self.refusal("there are too many distinct samples, cohorts or batchings to list")

    def hold(self, states: float, entries: int) -> None:
        """Raise unless there is time and memory for so many states, of so many entries each."""
        self.require(states if states <= _MOST_HELD else np.inf)
        size = states * (_BYTES_PER_STATE + _BYTES_PER_ENTRY * entries)
        if size > self.budget.memory:
            raise self.budget.exceeded("memory")
        self.budget.check_time()

    def refusal(self, fact: str) -> LimitExceeded:
        """Return the error for a scheme that no higher limit would get listed."""
        return LimitExceeded(Message(fact, *self.budget.purpose.remedies), limit="work")


class Scheme(ABC):
    """How a generation splits a population into parts, each of which selects by itself."""

    parts_per_generation = 1

    @property
    def ways(self) -> float:
        """A bound on the size of the listing. It is infinite if that is vast, or not known."""
        return np.inf

    @abstractmethod
    def listed(self, room: Room) -> Listing:
        """Return all the distinct parts, or raise LimitExceeded."""

    def generations(self, room: Room) -> Iterable[tuple[Generation, Fraction]]:
        """Return all the distinct generations with their chances, or raise LimitExceeded."""
        return (([part], chance) for part, chance in self.listed(room).parts)

    def balanced(self, most: int) -> int:
        """Return how many generations, up to `most`, are best drawn together."""
        return most

    @abstractmethod
    def draw(self, rng: "np.random.Generator", count: int = 1) -> list[Generation]:
        """Return one generation, or as many as `balanced` says.

        Each is as likely as in a real run. Where it can, a scheme balances them, so that their mean
        varies less than that of independent ones.
        """


def spread(
    states: dict[_State, Fraction],
    steps: int,
    onward: Callable[[_State], Iterable[tuple[_State, Fraction]]],
    room: Room,
    entries: int,
) -> dict[_State, Fraction]:
    """Return the chance of each state after some random steps. Each state has so many `entries`.

    `onward` yields where one step leads, with the chances. Equal states are followed only once.
    """
    for _ in range(steps):
        reached: defaultdict[_State, Fraction] = defaultdict(Fraction)
        for state, chance in states.items():
            for successor, share in onward(state):
                reached[successor] += chance * share
                room.hold(len(reached), 2 * entries)
        states = reached
    return states

"""Down-samples: everyone selects on some of the criteria, chosen at random or by a function."""

from abc import abstractmethod
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

import numpy as np

from lexprob._keywords import SampleFunction
from lexprob._limits import Budget
from lexprob._matrix import Array, Indices
from lexprob._messages import Message, Option
from lexprob._schemes.kinds import Kinds, tallies, ways_by_kind
from lexprob._schemes.scheme import Generation, Listing, Part, Room, Scheme

# An error shows so many characters of what a function returned.
_MOST_SHOWN = 120
# A first generation is drawn even past the deadline, and its samples may then take this long.
_GRACE_SECONDS = 1.0


class RandomSample(Scheme):
    """Any `kept` of the criteria are as likely as any others."""

    def __init__(self, criteria: int, kept: int, find_kinds: Callable[[], Indices]) -> None:
        self._criteria, self._kept, self._find_kinds = criteria, kept, find_kinds

    @cached_property
    def _kinds(self) -> Kinds:
        return Kinds(self._find_kinds())

    @cached_property
    def ways(self) -> float:
        return ways_by_kind(self._kinds.sizes, self._kept)

    def listed(self, room: Room) -> Listing:
        room.require(self.ways)
        kinds = self._kinds
        each = tallies(kinds.sizes, self._kept)
        parts = ((Part(None, kinds.take(tally)), chance) for tally, chance in each)
        return Listing(self.ways, parts)

    def balanced(self, most: int) -> int:
        return min(most, self._criteria // min(self._kept, self._criteria - self._kept))

    def draw(self, rng: "np.random.Generator", count: int = 1) -> list[Generation]:
        """The samples come from one shuffle, so each criterion is in about equally many."""
        places = np.arange(count * self._kept).reshape(count, -1)
        samples = rng.permutation(self._criteria).take(places, mode="wrap")
        return [[Part(None, sample)] for sample in samples]


class ChosenSample(Scheme):
    """A sample that depends on the scores. The kernel's shuffle cannot stand in for it."""

    def __init__(self, budget: Budget) -> None:
        self._budget = budget

    def draw(self, rng: "np.random.Generator", count: int = 1) -> list[Generation]:
        samples = self.samples(count, rng, self._budget.lasting(_GRACE_SECONDS))
        return [[Part(None, sample)] for sample in samples]

    @abstractmethod
    def samples(self, count: int, rng: "np.random.Generator", budget: Budget) -> Indices:
        """Return a row of criteria for each of `count` independent samples."""


class OwnSample(ChosenSample):
    """A caller's function chooses the criteria."""

    def __init__(self, scores: Array, kept: int, choose: SampleFunction, budget: Budget) -> None:
        super().__init__(budget)
        self._scores, self._kept, self._choose = scores.view(), kept, choose
        self._scores.flags.writeable = False

    def listed(self, room: Room) -> Listing:
        raise room.refusal("the samples that a function chooses can be drawn, but not listed")

    def balanced(self, most: int) -> int:
        # The function may be slow, and there is nothing to balance.
        return 1

    def samples(self, count: int, rng: "np.random.Generator", budget: Budget) -> Indices:
        samples = np.empty((count, self._kept), np.intp)
        for sample in samples:
            budget.check_time()
            sample[:] = self._checked(self._choose(self._scores, self._kept, rng))
        return samples

    def _checked(self, returned: Any) -> list[int]:
        """Return the function's result as a list, or raise and say what is wrong with it."""
        found = returned.tolist() if hasattr(returned, "tolist") else returned
        if isinstance(found, Iterable) and not isinstance(found, str | bytes | dict):
            found = list(found)
        criteria = self._scores.shape[1]
        if not isinstance(found, list):
            raise TypeError(self._fault(found, "that is no list"))
        if not all(map(_is_integer, found)):
            raise TypeError(self._fault(found, "these are not all integers"))
        if len(found) != self._kept:
            raise ValueError(self._fault(found, f"its length is {len(found):,}"))
        if outside := [c for c in found if not 0 <= c < criteria]:
            raise ValueError(self._fault(found, f"there is no criterion {outside[0]}"))
        if len(set(found)) < len(found):
            raise ValueError(self._fault(found, "it repeats a criterion"))
        return found

    def _fault(self, found: Any, reason: str) -> Message:
        shown = repr(found)
        if len(shown) > _MOST_SHOWN:
            shown = shown[:_MOST_SHOWN] + "..."
        last = self._scores.shape[1] - 1
        return Message(
            ("the function for ", Option("downsample_by"), f" returned {shown}, but {reason}"),
            f"return {self._kept:,} of the indices from 0 to {last}, each once",
        )


def _is_integer(value: Any) -> bool:
    return not isinstance(value, bool) and isinstance(value, int | np.integer)

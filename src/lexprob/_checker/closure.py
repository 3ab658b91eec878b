"""A closure under a fixed epsilon or none. If it is stuck, no witness meets its assumptions.

It errs on the individual's side. A step removes all whom it could, and is repeated as soon as it
could remove more. So by induction over the steps of any such witness, the closure takes each of
them, and its pool is a part of the witness's pool. Sets of individuals are the bits of an integer.
"""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from .reading import Flaw, at, index, items, member, require
from .selection import Selection


@dataclass
class Assumptions:
    """What is taken to hold of a witness. Cuts and ceilings are ranks."""

    ceilings: dict[int, int]
    """Per criterion, the highest cut of its step."""
    lenient_cuts: dict[int, tuple[int, int]] = field(default_factory=dict)
    """Per criterion, the lowest and the highest cut of its step, if that is lenient."""
    barred: set[tuple[int, bool]] = field(default_factory=set)
    """Steps that are not taken, each a criterion and whether it is lenient."""
    late: set[int] = field(default_factory=set)
    """Criteria that are not taken while anyone outranks the individual."""
    due: dict[int, dict[int, int]] = field(default_factory=dict)
    """Criteria that are taken, each with more ceilings, which hold until then."""


@dataclass
class Ending:
    """How far a closure got."""

    pool: int
    taken: set[int]
    reached: set[int]
    """The criteria of the phases that it began."""


class Contest:
    """One individual against all the others."""

    def __init__(
        self, selection: Selection, i: int, argument: Any, tick: Callable[[], None]
    ) -> None:
        self.selection, self.i, self.tick = selection, i, tick
        repeats = _repeats(selection, member(argument, "repeats"))
        self.phases = [[c for c in phase if c not in repeats] for phase in selection.phases]
        self.own = {c: selection.criterion(c).ranks[i] for phase in self.phases for c in phase}
        self.outranking = sum(1 << j for j in selection.outranking(i, selection.everyone))
        self.bearable = cache(self._bearable)

    def criterion(self, value: Any) -> int:
        """Return a criterion that a proof names."""
        c = index(value, len(self.selection.columns), "criterion")
        require(c in self.own, f"criterion {c} is a repeat, or is never reached")
        return c

    def rank(self, c: int, value: Any) -> int:
        """Return the rank of an individual that a proof names."""
        j = index(value, len(self.selection.everyone), "individual")
        return self.selection.criterion(c).ranks[j]

    def causing_above(self, c: int, lenient: bool, ceiling: int) -> int:
        """Return those who make a step cut above `ceiling`, if they are in its pool."""
        return self.selection.criterion(c).at_least(self.bearable(c, lenient, ceiling) + 1)

    def _bearable(self, c: int, lenient: bool, ceiling: int) -> int:
        """Return the highest rank that causes no cut above `ceiling`."""
        ranks = range(len(self.selection.criterion(c).values))
        return bisect_right(ranks, ceiling, key=lambda r: self.selection.floor(c, lenient, r)) - 1

    def close(self, assumed: Assumptions) -> Ending:
        """Take every step that is possible, phase by phase."""
        self.tick()
        end = Ending((1 << len(self.selection.everyone)) - 1, set(), set())
        for phase in self.phases:
            end.reached.update(phase)
            before = None
            while before != (before := (end.pool, len(end.taken))):
                for c in phase:
                    for lenient in self.selection.kinds:
                        self._try_step(c, lenient, assumed, end)
            if not end.taken.issuperset(phase):
                break
        return end

    def _try_step(self, c: int, lenient: bool, assumed: Assumptions, end: Ending) -> None:
        if (c, lenient) in assumed.barred or (c in assumed.late and end.pool & self.outranking):
            return
        lowest, ceiling = 0, assumed.ceilings[c]
        if lenient and c in assumed.lenient_cuts:
            lowest, highest = assumed.lenient_cuts[c]
            ceiling = min(ceiling, highest)
        for waiting, ceilings in assumed.due.items():
            if waiting not in end.taken:
                ceiling = min(ceiling, ceilings[c])
        # The individual is in the pool, so this also asks about the cut that it causes itself.
        if lowest > ceiling or end.pool & self.causing_above(c, lenient, ceiling):
            return
        cut = self.selection.floor(c, lenient, self.bearable(c, lenient, ceiling))
        end.pool &= self.selection.criterion(c).at_least(cut)
        end.taken.add(c)

    def is_stuck(self, assumed: Assumptions) -> bool:
        """Return whether no witness can meet the assumptions."""
        end = self.close(assumed)
        too_few = len(end.taken) < len(self.own) - self.selection.spare
        return too_few or bool(end.pool & self.outranking) or not end.taken.issuperset(assumed.due)


def check_closure(contest: Contest, argument: Any) -> None:
    """See that no witness cuts above the argument's reaches, and that none keeps to them."""
    ceilings = dict(contest.own)
    with at("reaches"):
        reaches = items(member(argument, "reaches"))
        require(len(reaches) <= len(ceilings), "there are more of them than criteria")
        for pair in reaches:
            c = contest.criterion(items(pair, 2)[0])
            ceilings[c] = min(ceilings[c], contest.rank(c, pair[1]))
    require(contest.is_stuck(Assumptions(ceilings)), "the closure is not stuck")
    _check_reaches(contest, ceilings)


def _check_reaches(contest: Contest, ceilings: dict[int, int]) -> None:
    """Take the first step of a witness that cuts above its ceiling, and the best of its pool.

    All steps before it keep to the ceilings, and spare that helper. A closure that does so must
    not get to the step, whoever the helper is.
    """
    selection = contest.selection
    ranks = {c: selection.criterion(c).ranks for c in contest.own}
    for c, own in contest.own.items():
        for lenient in selection.kinds if ceilings[c] < own else ():
            # If a strict step spares the individual, the individual is a best one itself.
            for helper in selection.everyone if lenient else [contest.i]:
                if not ceilings[c] < selection.floor(c, lenient, ranks[c][helper]) <= own:
                    continue
                sparing = {d: min(ceilings[d], ranks[d][helper]) for d in ceilings}
                end = contest.close(Assumptions(sparing, barred={(c, True), (c, False)}))
                if c in end.reached and not end.pool & contest.causing_above(c, lenient, own):
                    raise Flaw(
                        f"reaches: criterion {c} may cut higher, with individual {helper} in"
                    )


def _repeats(selection: Selection, pairs: Any) -> set[int]:
    """Return criteria that repeat another. The later of two such steps removes no one."""
    phase_of = {c: k for k, phase in enumerate(selection.phases) for c in phase}
    effect = selection.effect
    repeats: set[int] = set()
    with at("repeats"):
        for pair in items(pairs):
            require(len(selection.kinds) == 1 and not selection.spare, "the rule allows none")
            c, first = (index(x, len(selection.columns), "criterion") for x in items(pair, 2))
            require(first < c and c not in repeats, f"criterion {c} is listed wrongly")
            is_alike = phase_of.get(c) == phase_of.get(first) and effect(c) == effect(first)
            require(is_alike, f"criterion {c} does not repeat criterion {first}")
            repeats.add(c)
    return repeats

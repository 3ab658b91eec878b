"""Under dynamic epsilon: every pool that the individual can get to, down to dead ends."""

from collections.abc import Callable
from typing import Any

from .criterion import Criterion, is_finite
from .reading import at, index, items, member, require
from .selection import Selection


class Place:
    """Where a selection has got to, with individual `i` still in the pool."""

    def __init__(self, selection: Selection, i: int, pool: list[int], unused: set[int]) -> None:
        self.selection, self.i, self.pool, self.unused = selection, i, pool, unused
        # A criterion on which the whole pool ties can do nothing but use up a step.
        phases = [[c for c in phase if self._can_split(c)] for phase in selection.phases]
        self.phases = phases or [[]]
        self.steps_left = len(unused.intersection(*selection.phases[-1:])) - selection.spare
        """In the last phase."""
        self.key = tuple(pool), self.phases, self.steps_left if selection.spare else None

    def _can_split(self, c: int) -> bool:
        if c not in self.unused:
            return False
        ranks = self.selection.criterion(c).ranks
        return any(ranks[j] != ranks[self.i] for j in self.pool)

    def can_win(self, pool: list[int], phases: list[list[int]]) -> bool:
        """Return whether a selection can end in a win, with these criteria left untaken."""
        can_end = not any(phases[:-1]) and len(phases[-1]) <= self.selection.spare
        return can_end and not self.selection.outranking(self.i, pool)

    def next_criteria(self) -> list[int]:
        """Return those that can be the next to remove anyone."""
        earlier = next(filter(None, self.phases[:-1]), None)
        return earlier or (self.phases[-1] if self.steps_left else [])

    def is_stuck(self) -> bool:
        """Return whether the closure is stuck. Each step in it removes all who are worse."""
        criterion = self.selection.criterion
        pool, left = self.pool, [phase.copy() for phase in self.phases]
        for phase in left:
            lowest = {c: min(map(criterion(c).ranks.__getitem__, self.pool)) for c in phase}
            before = None
            while before != (before := len(phase)):
                for c in phase.copy():
                    ranks = criterion(c).ranks
                    best = max(map(ranks.__getitem__, pool))
                    if not _is_out_of_range(criterion(c), lowest[c], ranks[self.i], best):
                        pool = [j for j in pool if ranks[j] >= ranks[self.i]]
                        phase.remove(c)
            if phase:
                break
        return not self.can_win(pool, left)

    def is_outnumbered(self, c: int) -> bool:
        """Return whether criterion `c` removes the individual from any pool that is still to come.

        A MAD is at most the gap from the median to the best. So to survive, the individual needs as
        many allies in the pool, who are not clearly better, as opponents, who are. But an opponent
        stays as long as an ally does, if it is nowhere worse than both the ally and the individual.
        """
        criterion = self.selection.criterion(c)
        ranks, values = criterion.ranks, criterion.values
        own, best = values[ranks[self.i]], max(values[ranks[j]] for j in self.pool)
        if self.selection.spare or not (is_finite(own) and is_finite(best)):
            return False
        bar = own + criterion.doubt(3 * (abs(own) + abs(best)))
        opponents = [j for j in self.pool if values[ranks[j]] > bar]
        staying = {
            j: self._staying_with(j, opponents) for j in self.pool if values[ranks[j]] <= bar
        }
        allies, before = list(staying), None
        while before != (before := len(allies)):
            allies = [j for j in allies if len(staying[j]) <= before]
        # One of the allies that are left has to be the worst of the pool.
        return all(
            _is_out_of_range(criterion, ranks[j], ranks[self.i], max(ranks[k] for k in staying[j]))
            if staying[j]
            else False
            for j in allies
            if ranks[j] <= ranks[self.i]
        )

    def _staying_with(self, ally: int, rivals: list[int]) -> list[int]:
        for phase in self.phases:
            for c in phase:
                ranks = self.selection.criterion(c).ranks
                lower = min(ranks[ally], ranks[self.i])
                rivals = [j for j in rivals if ranks[j] >= lower]
        return rivals


def _is_out_of_range(criterion: Criterion, lowest: int, own: int, best: int) -> bool:
    """Return whether `best` removes `own`, in any pool with no rank under `lowest`.

    A MAD is at most half of the pool's range, so it keeps no score in the lower half.
    """
    low, middle, high = (criterion.values[rank] for rank in (lowest, own, best))
    if best <= own:
        return False
    if own == lowest or not (is_finite(middle) and is_finite(high)):
        return True
    return is_finite(low) and high + low - 2 * middle > criterion.doubt(abs(high) + abs(low))


def check_tree(selection: Selection, i: int, argument: Any, tick: Callable[[], None]) -> None:
    """Follow each step that the individual survives. Every way must end at a dead end."""
    nodes = items(member(argument, "nodes"))
    reached = {c for phase in selection.phases for c in phase}
    due = [(index(0, len(nodes), "node"), list(selection.everyone), reached)]
    # Each step uses up a criterion, so no way leads back to a place that it has been.
    keys: dict[int, Any] = {}
    while due:
        tick()
        number, pool, unused = due.pop()
        place = Place(selection, i, pool, unused)
        with at(f"node {number}"):
            if number in keys:
                require(keys[number] == place.key, "it stands for two different pools")
                continue
            keys[number] = place.key
            due += _check_node(place, nodes[number], len(nodes))


def _check_node(place: Place, node: Any, count: int) -> list[tuple[int, list[int], set[int]]]:
    """Return the nodes that come next, each with its pool and its unused criteria."""
    selection = place.selection
    kind, detail = items(node, 2)
    if kind == "stuck":
        require(place.is_stuck(), "the closure is not stuck")
        return []
    if kind == "outnumbered":
        c = index(detail, len(selection.columns), "criterion")
        require(c in place.unused and place.is_outnumbered(c), "the individual is not outnumbered")
        return []
    require(kind == "steps", "there is no such kind")
    require(not place.can_win(place.pool, place.phases), "the individual can win here")
    onward, listed = [], iter(items(detail))
    for c in place.next_criteria():
        for lenient in selection.kinds:
            pool = selection.step(place.pool, c, lenient)
            if place.i in pool:
                entry = items(next(listed, [None] * 3), 3)
                require(entry[:2] == [c, lenient], f"it leaves out a step on criterion {c}")
                onward.append((index(entry[2], count, "node"), pool, place.unused - {c}))
    return onward

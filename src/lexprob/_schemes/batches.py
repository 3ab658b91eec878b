"""Batch lexicase: the criteria are shuffled, and cut into batches."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cache

import numpy as np

from lexprob._matrix import Indices
from lexprob._schemes.kinds import Kinds, Tally, tallies, ways_by_kind, without
from lexprob._schemes.scheme import Generation, Listing, Part, Room, Scheme, spread

# The tallies of the full batches so far, which are sorted, of the short batch, and of the rest.
_Cut = tuple[tuple[Tally, ...], Tally, Tally]
_Batchings = list[tuple[tuple[Tally, ...], Fraction]]


class Batches(Scheme):
    """Each part of an `inner` scheme, or else the whole population, has its criteria in batches."""

    def __init__(
        self, criteria: int, size: int, find_kinds: Callable[[], Indices], inner: Scheme | None
    ) -> None:
        self._criteria, self._size, self._find_kinds = criteria, size, find_kinds
        self._inner = inner
        self.parts_per_generation = inner.parts_per_generation if inner else 1

    def listed(self, room: Room) -> Listing:
        whole = Listing(1, [(Part(), Fraction(1))])
        unbatched = self._inner.listed(room) if self._inner else whole
        room.hold(unbatched.size, 4 * self._criteria)
        cut = self._cutter(room)
        cuts, size = [], 0
        for part, chance in unbatched.parts:
            count, batched = cut(part)
            cuts.append((batched, chance))
            size += count
            room.require(size)
            room.budget.check_time()
        return Listing(size, ((part, chance * own) for each, chance in cuts for part, own in each))

    def generations(self, room: Room) -> Iterator[tuple[Generation, Fraction]]:
        unbatched = self._inner.generations(room) if self._inner else [([Part()], Fraction(1))]
        cut, size = self._cutter(room), 0
        for generation, chance in unbatched:
            counts, batched = zip(*map(cut, generation), strict=True)
            size += math.prod(counts)
            room.require(size)
            for each in itertools.product(*batched):
                yield [part for part, _ in each], chance * math.prod(own for _, own in each)

    def balanced(self, most: int) -> int:
        return self._inner.balanced(most) if self._inner else most

    def draw(self, rng: "np.random.Generator", count: int = 1) -> list[Generation]:
        def shuffled(part: Part) -> Part:
            criteria = np.arange(self._criteria) if part.criteria is None else part.criteria
            return Part(part.individuals, rng.permutation(criteria), is_batched=True)

        generations = self._inner.draw(rng, count) if self._inner else [[Part()]] * count
        return [list(map(shuffled, generation)) for generation in generations]

    def _cutter(self, room: Room) -> Callable[[Part], tuple[int, Iterable[tuple[Part, Fraction]]]]:
        """Return a function that gives the distinct batchings of a part, and their number."""
        kind_of = self._find_kinds()
        batchings = cache(lambda sizes: _batchings(sizes, self._size, room))

        def cut(part: Part) -> tuple[int, Iterable[tuple[Part, Fraction]]]:
            kinds = Kinds(kind_of, part.criteria)
            found = batchings(kinds.sizes)
            orders = ((np.concatenate(kinds.deal(batches)), chance) for batches, chance in found)
            parts = ((Part(part.individuals, order, True), chance) for order, chance in orders)
            return len(found), parts

        return cut


def _batchings(sizes: Tally, size: int, room: Room) -> _Batchings:
    """Return each way to cut criteria of some kinds into batches, with the short batch last."""
    full, remainder = divmod(sum(sizes), size)
    entries = (full + 2) * len(sizes)
    if full:
        room.hold(_fewest_batchings(sizes, size), entries)

    def onward(cut: _Cut) -> Iterator[tuple[_Cut, Fraction]]:
        """Fill the batch of the first criterion that is left."""
        batches, short, left = cut
        kind = next(kind for kind, count in enumerate(left) if count)
        others = (*left[:kind], left[kind] - 1, *left[kind + 1 :])
        for mates, chance in tallies(others, size - 1):
            rest = without(others, mates)
            yield (tuple(sorted((*batches, without(left, rest)))), short, rest), chance

    shorts = tallies(sizes, remainder)
    starts: dict[_Cut, Fraction] = {
        ((), own, without(sizes, own)): chance for own, chance in shorts
    }
    cuts = spread(starts, full, onward, room, entries)
    return [((*batches, short), chance) for (batches, short, _), chance in cuts.items()]


def _fewest_batchings(sizes: Tally, size: int) -> float:
    """Return a bound from below, which spares starting a listing that cannot be finished."""
    full, remainder = divmod(sum(sizes), size)
    # Some batching has each possible batch, and each short one.
    by_batch = max(ways_by_kind(sizes, size) / full, ways_by_kind(sizes, remainder))
    # A batching stays the same if batches, the criteria in one, or those of one kind change places.
    changes = [*[size] * full, full, remainder, *sizes]
    log_ways = math.lgamma(1 + sum(sizes)) - sum(math.lgamma(1 + count) for count in changes)
    return max(by_batch, math.floor(math.exp(min(log_ways, 100))))

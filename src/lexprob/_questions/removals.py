"""Sampled interactions: the same orderings are run with and without an individual.

Both samplers work on classes of clones. `draw(each, until)` runs `each` more orderings per class,
or goes on `until` that time; the other is infinite. `effects` yields, for each class, what one of
its individuals does to one of each class.
"""

import contextlib
import math
import time
from collections.abc import Iterator

import numpy as np

from lexprob import _kernel
from lexprob._form.normal import NormalForm
from lexprob._limits import Budget, Poll
from lexprob._matrix import Floats
from lexprob._questions.means import mean_ends
from lexprob._questions.parts import Indices, Whole
from lexprob._questions.threads import in_order
from lexprob._results.summary import Mask
from lexprob._sample.request import Ends, Request
from lexprob._sample.seeds import kernel_seed
from lexprob._sample.selection import members
from lexprob._warnings import warn

# A batch of draws holds at least and at most so many. It grows until it takes this long.
_FEW, _MANY, _BATCH_SECONDS = 64, 2**18, 0.05
# The pilot ends with the first batch after this share of the time, or after so long.
_PILOT_SHARE, _PILOT_SECONDS = 0.02, 0.1


def _others(copies: Indices, c: int) -> Indices:
    """Return how many of each class are left without one of `c`, but at least one."""
    left = copies.copy()
    left[c] = max(left[c] - 1, 1)
    return left


class RunnersUp:
    """Where only winners matter, i takes from j the orderings that i wins with j as runner-up.

    So each ordering serves the whole matrix. The rows of such a form are the classes.
    """

    def __init__(self, whole: Whole, harmless: Mask, request: Request) -> None:
        self._whole, self._request, size = whole, request, len(whole.copies)
        self._class_of = np.zeros(size, np.intp)
        self._class_of[whole.form.row_of] = whole.clones
        self._harmless = harmless
        self._pairs, self._draws = np.zeros((size, size)), 0

    def draw(self, each: float, until: float, show: Poll) -> None:
        """Run more orderings."""
        request, native = self._request, self._whole.form.native
        most, budget = self._draws + each * len(self._pairs), request.budget.without_deadline()
        count = _MANY if request.samples else _FEW
        while self._draws < most:
            start, count = time.monotonic(), int(min(count, most - self._draws))
            rows = _kernel.draw_orderings(
                native, count, kernel_seed(request.rng), True, budget, int
            )
            # NumPy adds at flat indices ten times as fast.
            cells = self._class_of[rows[::2]] * len(self._pairs) + self._class_of[rows[1::2]]
            np.add.at(self._pairs.reshape(-1), cells, 1.0)
            self._draws += count
            show(self._draws)
            took = time.monotonic() - start
            if time.monotonic() + took > until:
                return
            count = min(2 * count, _MANY) if took < _BATCH_SECONDS else count

    def effects(self) -> Iterator[Ends]:
        """Yield each class's effects."""
        copies = self._whole.copies
        for c, pairs in enumerate(self._pairs):
            value, low, high = mean_ends(pairs, pairs, self._draws, 0, self._request.confidence)
            scale = (0 if self._harmless[c] else 1 / copies[c]) / _others(copies, c)
            # Subtracting from zero leaves no negative zero.
            yield 0 - value * scale, 0 - high * scale, 0 - low * scale

    def chances(self) -> Floats:
        """Return each individual's share of the wins."""
        shares: Floats = self._pairs.sum(axis=1) / self._whole.copies / self._draws
        return shares[self._whole.clones]

    def warn_of_gaps(self) -> None:
        """Every class has had every draw."""


class Replays:
    """Under epsilon anyone's removal may move a cut, so each class is ranked out and replayed."""

    def __init__(self, whole: Whole, request: Request) -> None:
        self._whole, self._request, size = whole, request, len(whole.copies)
        # For each class that leaves: the sums of each class's changes, and of their squares.
        self._sums, self._draws = np.zeros((2, size, size)), np.zeros(size, int)
        # A pilot tells who is likely, and how long one thread takes to rank and to draw.
        alone, start = request.budget.without_deadline().alone(), time.monotonic()
        whole.form_of(whole.without(0), alone)
        self._ranking, start = time.monotonic() - start, time.monotonic()
        until = start + min(_PILOT_SHARE * request.budget.remaining(), _PILOT_SECONDS)
        wins, most = np.zeros(size), min(request.samples or 0, _FEW) * size
        while not wins.any() or (
            wins.sum() < most if request.samples else time.monotonic() < until
        ):
            count, seed = max(int(wins.sum()), _FEW), kernel_seed(request.rng)
            winners = _winners(whole.form, whole.clones, count, seed, alone, int)
            wins += np.bincount(winners, minlength=size)
        self._drawing, self._shares = (time.monotonic() - start) / wins.sum(), wins / wins.sum()

    def draw(self, each: float, until: float, show: Poll) -> None:
        """Run more orderings, in rounds that are small enough to hold."""
        weights = self._shares + 1 / len(self._shares)
        weights /= weights.sum()
        while each > 0:
            some = min(each, _MANY / len(weights) / weights.max())
            self._round(some * len(weights), until, weights, show)
            each -= some
            if time.monotonic() > until:
                return

    def _round(self, total: float, until: float, weights: Floats, show: Poll) -> None:
        """Share up to `total` draws by `weights`. The likeliest classes go first."""
        whole, budget, size = self._whole, self._request.budget, len(weights)
        seed = kernel_seed(self._request.rng)
        # Those that an earlier round left out go before them.
        order = np.lexsort((-weights, self._draws > 0)).tolist()

        def draws(c: int, rest: float, classes: int) -> int:
            """Return the draws for class `c`, if so many are left and have this much weight."""
            weight, seconds = float(weights[c]), (until - time.monotonic()) * budget.threads
            spare = max(seconds - 1.5 * classes * self._ranking, seconds / 3)
            return math.ceil(min(total * weight, max(spare * weight / rest / self._drawing, _FEW)))

        most = draws(int(weights.argmax()), 1, size)
        before = _winners(whole.form, whole.clones, most, seed, budget.without_deadline(), int)

        def turns() -> Iterator[tuple[int, int]]:
            rests = np.cumsum(weights[order[::-1]])[::-1]
            for k, c in enumerate(order):
                if k and time.monotonic() > until:
                    return
                yield c, min(draws(c, rests[k], size - k), most)

        def replay(turn: tuple[int, int], own: Budget, poll: Poll) -> tuple[int, Indices]:
            part = whole.without(whole.firsts[turn[0]])
            form, clones = whole.form_of(part, own), whole.clones[part.individuals]
            return turn[0], _winners(form, clones, turn[1], seed, own, poll)

        with contextlib.closing(in_order(replay, turns(), budget.without_deadline())) as replays:
            for c, after in replays:
                self._add(c, before[: len(after)], after)
                show(int(self._draws.sum()))

    def _add(self, c: int, before: Indices, after: Indices) -> None:
        size, copies = len(self._draws), self._whole.copies[c]
        had, has, kept = (
            np.bincount(wins, minlength=size) for wins in (before, after, after[after == before])
        )
        # The one who leaves takes its own part of its class's wins along.
        part = np.where(np.arange(size) == c, 1 - 1 / copies, 1)
        self._sums[:, c] += part * had - has, part * part * had + has - 2 * part * kept
        self._draws[c] += len(after)

    def effects(self) -> Iterator[Ends]:
        """Yield each class's effects."""
        for c, draws in enumerate(self._draws.tolist()):
            sums, squares = self._sums[:, c]
            value, low, high = mean_ends(sums, squares, draws, -1, self._request.confidence)
            others = _others(self._whole.copies, c)
            yield value / others, low / others, high / others

    def chances(self) -> Floats:
        """Return each individual's share of the wins."""
        shares: Floats = (self._shares / self._whole.copies)[self._whole.clones]
        return shares

    def warn_of_gaps(self) -> None:
        """Warn if the time ran out before every class had its turn."""
        if missed := int(self._whole.copies[self._draws == 0].sum()):
            warn(
                f"the time ran out before the removal of {missed:,} of the least likely "
                "was tried; their effects are given as 0, with intervals that hold any effect"
            )


def _winners(
    form: NormalForm, clones: Indices, count: int, seed: int, budget: Budget, poll: Poll
) -> Indices:
    """Return the classes that win the first `count` orderings of `seed`."""
    rows = _kernel.draw_orderings(form.native, count, seed, False, budget, poll)
    return clones[members(form, rows, np.random.default_rng(seed))]

"""Sampled interactions: the same orderings are run with and without an individual.

Both samplers work on classes of clones. One of the caller's `samples` is an ordering per class.
"""

import contextlib
import math
from abc import ABC, abstractmethod
from collections.abc import Iterator

import numpy as np

from lexprob import _kernel
from lexprob._driver.threads import in_order
from lexprob._matrix import Floats, Indices
from lexprob._meter import STEP, Grant, whole_count
from lexprob._problem import Problem
from lexprob._results.summary import Mask
from lexprob._sample.draws import FEW_SELECTIONS, FIRST_SELECTIONS, GRACE_SECONDS
from lexprob._sample.intervals import Interval, interval_of_means
from lexprob._sample.rounds import Sampling, Shortfall
from lexprob._sample.seeds import kernel_seed
from lexprob._schemes.scheme import Part
from lexprob._selecting.parents import Parents
from lexprob._selecting.ranked import winners_of_orderings

# A batch of orderings doubles until it takes this long, so that the last overruns by little.
_BATCH_SECONDS = 0.05
# It holds at most so many, or as many as a quarter of the memory allows at so many bytes each.
_MOST_IN_A_BATCH, _BYTES_PER_ORDERING = 2**18, 64
# Writing a pair's interval takes about this long.
_SECONDS_PER_PAIR = 5e-8
# Before a first look, each class gets about so many orderings. Fewer say little of the spread.
_FIRST_LOOK = 64
# The pilot gets this share of the work, and at most so many seconds.
_PILOT_SHARE, _PILOT_SECONDS = 0.02, 0.1
# Its first batch may take this long, however little time is left.
_FIRST_BATCH_SECONDS = 2.0
# The time for ranking each class out is set aside with this margin. Drawing keeps a third anyway.
_RANKING_MARGIN, _LEAST_DRAWING_SHARE = 1.5, 1 / 3


def winners(problem: Problem, count: int, seed: int, grant: Grant) -> Indices:
    """Return the individuals who win the first `count` orderings of `seed`."""
    if problem.has_scheme:
        parents = Parents.of(problem, grant.budget)
        return parents.draw([(Part(), count)], np.random.default_rng(seed), grant)
    return winners_of_orderings(problem.form, count, seed, grant)


class Removals(ABC):
    """What the two samplers share."""

    unit = "draws"

    def __init__(self, problem: Problem, sampling: Sampling) -> None:
        self._problem, self._sampling, self._meter = problem, sampling, sampling.meter
        self._classes = len(problem.copies)
        self._meter.set_sample_size(self._classes)
        self._meter.hold_back(_SECONDS_PER_PAIR * problem.size**2)
        affordable = self._meter.budget.memory // (4 * _BYTES_PER_ORDERING)
        self._most_in_a_batch = min(max(affordable, FEW_SELECTIONS), _MOST_IN_A_BATCH)
        self._began = self._meter.spent()
        self._found = Interval(*np.zeros((3, 0, 0)))

    @abstractmethod
    def start(self) -> None:
        """Run the first orderings."""

    @abstractmethod
    def draw(self, work: float, shortfall: Shortfall | None) -> None:
        """Run more orderings."""

    @abstractmethod
    def chances(self) -> Floats:
        """Return each individual's share of the wins."""

    @abstractmethod
    def untried(self) -> int:
        """Return how many individuals are in classes that have had no turn."""

    @abstractmethod
    def _effects(self, c: int, confidence: float) -> Interval:
        """Return what an individual of class `c` does to one of each class."""

    def work_for(self, shortfall: Shortfall) -> float:
        """Return about the work that would meet the goal."""
        spent = self._meter.spent() - self._began
        return max((shortfall.growth(shortfall.open) - 1) * spent, STEP)

    def interval(self, confidence: float) -> Interval:
        """Return the effects of everyone on everyone. Each call writes to the same arrays."""
        clones, size = self._problem.clones, self._problem.size
        if not self._found.value.size:
            self._found = Interval(*(np.zeros((size, size)) for _ in Interval._fields))
        for c in range(self._classes):
            for matrix, effects in zip(self._found, self._effects(c, confidence), strict=True):
                matrix[clones == c] = effects[clones]
        for matrix in self._found:
            np.fill_diagonal(matrix, 0)
        return self._found

    def _others(self, c: int) -> Indices:
        """Return how many of each class are left without one of `c`, but at least one."""
        left = self._problem.copies.copy()
        left[c] = max(left[c] - 1, 1)
        return left

    def _batches(self, grant: Grant, least: int = 0) -> Iterator[int]:
        """Yield the sizes of growing batches while the grant lasts, and of `least` orderings."""
        done, size = 0, FEW_SELECTIONS
        grace = self._meter.grant(0, at_least=GRACE_SECONDS)
        while done < max(grant.steps, least):
            size = min(size, self._most_in_a_batch, whole_count(max(grant.steps, least) - done))
            began = self._meter.spent()
            yield size
            done += size
            self._meter.charge(size)
            took = self._meter.spent() - began
            if took > grant.seconds and (done >= least or grace.budget.expired()):
                return
            size *= 2 if took < _BATCH_SECONDS else 1


class RunnersUp(Removals):
    """Where only winners matter, i takes from j the orderings that i wins with j as runner-up.

    So each ordering serves the whole matrix. The rows of such a form are the classes.
    """

    def __init__(self, problem: Problem, sampling: Sampling, harmless: Mask) -> None:
        super().__init__(problem, sampling)
        self._class_of = np.zeros(self._classes, np.intp)
        self._class_of[problem.form.row_of] = problem.clones
        self._harmless = harmless
        self._pairs, self._draws = np.zeros((self._classes, self._classes)), 0

    def start(self) -> None:
        first_look = _FIRST_LOOK * self._classes * STEP if self._sampling.has_goal else 0
        self._run(self._meter.grant(first_look), FIRST_SELECTIONS)

    def draw(self, work: float, shortfall: Shortfall | None) -> None:
        self._run(self._meter.grant(work))

    def chances(self) -> Floats:
        shares: Floats = self._pairs.sum(axis=1) / self._problem.copies / self._draws
        return shares[self._problem.clones]

    def untried(self) -> int:
        return 0

    def _run(self, grant: Grant, least: int = 0) -> None:
        native, budget = self._problem.form.native, grant.budget.without_deadline()
        for count in self._batches(grant, least):
            seed = kernel_seed(self._sampling.rng)
            rows = _kernel.draw_orderings(native, count, seed, True, budget, int)
            # NumPy adds at flat indices ten times as fast.
            cells = self._class_of[rows[::2]] * self._classes + self._class_of[rows[1::2]]
            np.add.at(self._pairs.reshape(-1), cells, 1.0)
            self._draws += count
            self._sampling.show(self._draws)

    def _effects(self, c: int, confidence: float) -> Interval:
        pairs = self._pairs[c]
        value, low, high = interval_of_means(pairs, pairs, self._draws, 0, confidence)
        scale = (0 if self._harmless[c] else 1 / self._problem.copies[c]) / self._others(c)
        # Subtracting from zero leaves no negative zero.
        return Interval(0 - value * scale, 0 - high * scale, 0 - low * scale)


class Replays(Removals):
    """Under epsilon or a scheme, any removal may matter. So each class is replayed without one."""

    def __init__(self, problem: Problem, sampling: Sampling, hold_epsilon: bool) -> None:
        super().__init__(problem, sampling)
        self._hold_epsilon = hold_epsilon
        # For each class that leaves: the sums of each class's changes, and of their squares.
        self._sums = np.zeros((2, self._classes, self._classes))
        self._draws = np.zeros(self._classes, int)

    def start(self) -> None:
        """Run a pilot, to see who is likely and how long one thread takes to rank and draw."""
        meter, problem = self._meter, self._problem
        began = meter.spent()
        problem.without(0, meter.budget.alone(), self._hold_epsilon)
        self._ranking = meter.spent() - began

        began, wins = meter.spent(), np.zeros(self._classes)
        pilot = meter.grant(min(_PILOT_SHARE * meter.left(), _PILOT_SECONDS))
        for count in self._batches(pilot, FIRST_SELECTIONS):
            # Under a scheme, even the first few selections may be out of reach.
            brief = Grant(meter.budget.lasting(_FIRST_BATCH_SECONDS).alone())
            won = winners(problem, count, kernel_seed(self._sampling.rng), brief)
            wins += np.bincount(problem.clones[won], minlength=self._classes)
        self._drawing = (meter.spent() - began) / wins.sum()
        self._shares = wins / wins.sum()
        if self._sampling.has_goal:
            self.draw(self._classes * (self._ranking + _FIRST_LOOK * self._drawing), None)

    def draw(self, work: float, shortfall: Shortfall | None) -> None:
        """Run more orderings, in passes over the classes that are small enough to hold."""
        # Half of the draws go by the chances, since the likely have the largest effects.
        weights = self._shares + 1 / self._classes
        weights /= weights.sum()
        grant = self._meter.grant(work)
        # Even if the pilot took all the steps, each class gets its turn.
        left = max(grant.steps, self._classes)
        while left > 0:
            total = min(left, self._most_in_a_batch / weights.max())
            self._replay_each(total, grant, weights)
            left -= total
            if grant.budget.expired():
                return

    def chances(self) -> Floats:
        shares: Floats = (self._shares / self._problem.copies)[self._problem.clones]
        return shares

    def untried(self) -> int:
        return int(self._problem.copies[self._draws == 0].sum())

    def _replay_each(self, total: float, grant: Grant, weights: Floats) -> None:
        """Share up to `total` draws by `weights`. The likeliest classes go first."""
        problem, seed = self._problem, kernel_seed(self._sampling.rng)
        to_the_end = Grant(grant.budget.without_deadline())
        # Those that an earlier pass left out go before them.
        order = np.lexsort((-weights, self._draws > 0)).tolist()

        def draws(c: int, rest: float, classes: int) -> int:
            """Return the draws for class `c`, if so many are left and have this much weight."""
            seconds = grant.seconds * self._meter.threads
            spare = seconds - _RANKING_MARGIN * classes * self._ranking
            spare = max(spare, _LEAST_DRAWING_SHARE * seconds)
            in_time = max(spare * weights[c] / rest / self._drawing, FEW_SELECTIONS)
            return math.ceil(min(total * weights[c], in_time))

        most = draws(int(weights.argmax()), 1, self._classes)
        before = problem.clones[winners(problem, most, seed, to_the_end)]

        def turns() -> Iterator[tuple[int, int]]:
            rests = np.cumsum(weights[order[::-1]])[::-1]
            for k, c in enumerate(order):
                if k and grant.budget.expired():
                    return
                yield c, min(draws(c, rests[k], self._classes - k), most)

        def replay(turn: tuple[int, int], own: Grant) -> tuple[int, Indices]:
            c, count = turn
            leaver = problem.firsts[c]
            rest = problem.without(leaver, own.budget, self._hold_epsilon)
            return c, np.delete(problem.clones, leaver)[winners(rest, count, seed, own)]

        with contextlib.closing(in_order(replay, turns(), to_the_end)) as replays:
            for c, after in replays:
                self._add(c, before[: len(after)], after)
                self._meter.charge(len(after))
                self._sampling.show(int(self._draws.sum()))

    def _add(self, c: int, before: Indices, after: Indices) -> None:
        """Count the winning classes of the same orderings, with and without one of class `c`."""
        had = np.bincount(before, minlength=self._classes)
        has = np.bincount(after, minlength=self._classes)
        kept = np.bincount(after[after == before], minlength=self._classes)
        # The one who leaves takes its own part of its class's wins along.
        part = np.where(np.arange(self._classes) == c, 1 - 1 / self._problem.copies[c], 1)
        self._sums[0, c] += part * had - has
        self._sums[1, c] += part * part * had + has - 2 * part * kept
        self._draws[c] += len(after)

    def _effects(self, c: int, confidence: float) -> Interval:
        sums, squares = self._sums[:, c]
        found = interval_of_means(sums, squares, int(self._draws[c]), -1, confidence)
        return Interval(*(each / self._others(c) for each in found))

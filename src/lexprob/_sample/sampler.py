"""Runs each kind of draw, and tries to count, by the clock or by the count.

A unit of *work* is one second of all threads or, with `samples`, one guided draw.
"""

import math
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from lexprob import _kernel
from lexprob._count.methods import engine_for
from lexprob._form.normal import NormalForm
from lexprob._limits import Budget
from lexprob._matrix import Floats
from lexprob._sample.evidence import Draws
from lexprob._sample.seeds import kernel_seed

Rows = NDArray[np.intp]

_ENDLESS = 2**50
_FEW_SELECTIONS = 64
# So many rows travel together in a round. More would share more pools, but keep one thread busy
# while the others wait.
_PARTY = 4096
# One guided draw per row is what keeps a rare row from zero, so the first round may take most of
# the time. It goes in small parties, and is given up unless the first come back soon.
_FIRST_PARTIES, _LEAST_PARTY = 16, 64
_PROBE_SHARE, _FIRST_ROUND_SHARE, _GRACE_SECONDS = 0.12, 0.8, 0.5
# A row's first learned draws: so many to learn from, and so many to tell how well that went.
_LESSON_DRAWS, _TEST_DRAWS = 450, 200
# Lessons come in small waves, so each of their draws costs as much as several others.
_LESSON_COST = 3
TRIAL_DRAWS = _LESSON_COST * _LESSON_DRAWS + _TEST_DRAWS
# From then on it spends a share on learning more. That rises with the variance of its draws, and
# is half of the most at this one.
_MOST_LEARNING, _HARD_VARIANCE = 0.5, 15


class Sampler:
    """The work on one form. Rates are in draws per unit of work, and measured by the clock."""

    def __init__(
        self, part: NormalForm, samples: int | None, rng: "np.random.Generator", budget: Budget
    ) -> None:
        self.part, self.samples, self.budget = part, samples, budget
        self.size = part.native.rows
        self.show: Callable[[int], object] = int
        self.plain_rate, self.guided_rate, self.learned_rate = 4.0, 1.0, 1.0
        self.rows_in_question = self.size
        self._rng, self._done, self._spent, self._start = rng, 0, 0.0, time.monotonic()
        self._pulls: dict[int, NDArray[np.float32]] = {}
        self._by_likeness = np.arange(self.size)

    def spent(self) -> float:
        """Return the work so far."""
        return self._spent if self.samples else time.monotonic() - self._start

    def left(self) -> float:
        """Return the work that is left, which may be infinite."""
        if self.samples:
            return max(self.samples * self.rows_in_question - self._spent, 0)
        return max(self.budget.remaining(), 0)

    def within(self, work: float) -> Budget:
        """Return the budget for `work`, which by the count has no deadline."""
        if self.samples:
            return self.budget
        return replace(self.budget, deadline=min(time.monotonic() + work, self.budget.deadline))

    def plain(self, work: float, most: int = _ENDLESS, pilot: bool = False) -> Floats:
        """Return each row's wins. A `pilot` sets the rate, and gets a few however late it is."""

        def run(count: int, budget: Budget) -> Floats:
            start, seed = time.monotonic(), kernel_seed(self._rng)
            wins = _kernel.count_wins(self.part.native, count, seed, budget, self._advance)
            self._record(int(wins.sum()), self.plain_rate)
            if pilot:
                self.plain_rate = self._rate(int(wins.sum()), start, self.plain_rate)
            return wins.astype(float)

        if self.samples:
            most = math.ceil(min(work * self.plain_rate, most))
        wins = run(most, self.within(work))
        if pilot and not wins.any():
            wins = run(_FEW_SELECTIONS, self.budget.without_deadline())
        return wins

    def first_round(self) -> Draws:
        """Return a guided draw for each row, or for as many as the time allows."""
        if self.size > _FIRST_PARTIES * _LEAST_PARTY:
            unhurried = self.budget.without_deadline()
            self._by_likeness = _kernel.rows_by_likeness(self.part.native, unhurried).astype(
                np.intp
            )
        rows, start = self._by_likeness, time.monotonic()
        if self.samples:
            return self._rounds(rows, _PARTY, 1, math.inf, self.budget)

        def run(rows: Rows, share: float) -> Draws:
            deadline = max(self.budget.portion(share).deadline, start + _GRACE_SECONDS)
            return self._rounds(rows, party, 1, math.inf, replace(self.budget, deadline=deadline))

        party = min(max(self.size // _FIRST_PARTIES, _LEAST_PARTY), _PARTY)
        probe = party * self.budget.threads
        draws = run(rows[:probe], _PROBE_SHARE)
        if draws.count.any() and probe < self.size:
            draws += run(rows[probe:], _FIRST_ROUND_SHARE)
        self.guided_rate = self._rate(int(draws.count.sum()), start, self.guided_rate)
        return draws

    def guided(self, rows: Rows, work: float, most: int = _ENDLESS, pilot: bool = False) -> Draws:
        """Return up to `most` rounds of draws for `rows`. A `pilot` sets the rate."""
        if self.samples:
            most = round(min(work / len(rows), most))
        rows, start = self._by_likeness[np.isin(self._by_likeness, rows)], time.monotonic()
        draws = self._rounds(rows, _PARTY, most, math.inf if self.samples else work, self.budget)
        if pilot:
            self.guided_rate = self._rate(int(draws.count.sum()), start, self.guided_rate)
        return draws

    def try_learning(self, rows: Rows, work: float) -> Draws:
        """Return the first learned draws of as many of `rows` as fit, which sets their rate."""
        room = self.budget.memory // (16 * self.size) - len(self._pulls)
        rows = rows[: max(int(min(room, work / TRIAL_DRAWS if self.samples else room)), 0)]
        start, orders = time.monotonic(), [(row, _TEST_DRAWS, math.inf) for row in rows.tolist()]
        draws = self._apart(orders, [_LESSON_DRAWS] * len(rows), self.within(work))
        made = TRIAL_DRAWS * np.count_nonzero(draws.count)
        self.learned_rate = self._rate(int(made), start, self.learned_rate)
        return draws

    def learned(self, own: Floats, variances: Floats) -> Draws:
        """Return learned draws for the rows that have `own` work, and had these `variances`."""
        rows = np.argsort(-own, kind="stable")[: np.count_nonzero(own)]
        work = own[rows]
        if not self.samples and len(rows):
            # A row with more than one thread's share is split among several.
            pieces = np.ceil(work / work.sum() * self.budget.threads - 1e-9).astype(np.intp)
            rows, work = np.repeat(rows, pieces), np.repeat(work / pieces, pieces)
        learning = work * _MOST_LEARNING / (1 + _HARD_VARIANCE / variances[rows])
        lessons = [int(min(own * self.learned_rate / _LESSON_COST, _ENDLESS)) for own in learning]
        counted = work - learning if self.samples else work
        return self._apart(self._orders(rows, counted), lessons, self.budget)

    def count(self, rows: Rows, work: Floats) -> Floats:
        """Return the exact chances of `rows`, and NaN where a row's `work` was not enough."""
        self._spent += float(work.sum())
        engine, orders = engine_for(self.part, "auto", 0), self._orders(rows, work)
        return _kernel.count_rows(self.part.native, engine, orders, self.budget)

    def _orders(self, rows: Rows, work: Floats) -> list[tuple[int, int, float]]:
        """Return each row with the draws or pools, and the seconds of one thread, that it gets."""
        pairs = zip(rows.tolist(), work.tolist(), strict=True)
        if self.samples:
            return [(row, math.ceil(own), math.inf) for row, own in pairs]
        threads = min(self.budget.threads, len(rows))
        return [(row, _ENDLESS, own * threads) for row, own in pairs]

    def _rounds(self, rows: Rows, party: int, rounds: int, seconds: float, budget: Budget) -> Draws:
        # The kernel numbers each party's part of each round.
        rounds, seed = min(rounds, _ENDLESS // len(rows)), kernel_seed(self._rng)
        table = _kernel.sample_rows(
            self.part.native, rows.tolist(), party, rounds, seconds, seed, budget, self._advance
        )
        draws = Draws.of_table(table, rows, self.size)
        self._record(int(draws.count.sum()), 1)
        return draws

    def _apart(
        self, orders: list[tuple[int, int, float]], lessons: list[int], budget: Budget
    ) -> Draws:
        rows, seed = [order[0] for order in orders], kernel_seed(self._rng)
        pulls = np.zeros((len(rows), self.size), np.float32)
        for own, row in zip(pulls, rows, strict=True):
            own[:] = self._pulls.get(row, 0)
        table = _kernel.sample_apart(
            self.part.native, orders, lessons, pulls.reshape(-1), seed, budget, self._advance
        )
        self._pulls.update(
            (row, own.copy()) for row, own in zip(rows, pulls, strict=True) if own.any()
        )
        draws = Draws.of_table(table, np.array(rows, np.intp), self.size)
        self._record(int(draws.count.sum()), 1)
        self._spent += _LESSON_COST * sum(lessons)
        return draws

    def _advance(self, draws: int) -> None:
        self.show(self._done + draws)

    def _record(self, draws: int, rate: float) -> None:
        self._done += draws
        self._spent += draws / rate

    def _rate(self, draws: int, start: float, otherwise: float) -> float:
        if self.samples or not draws:
            return otherwise
        return draws / max(time.monotonic() - start, 1e-9)

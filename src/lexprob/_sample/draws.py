"""Runs each kind of draw on one form, for as much work as it is given, and measures their rates."""

import math

import numpy as np
from numpy.typing import NDArray

from lexprob import _kernel
from lexprob._count.methods import engine_for
from lexprob._form.normal import NormalForm
from lexprob._matrix import Floats
from lexprob._meter import STEP, Grant, whole_count
from lexprob._sample.evidence import Draws
from lexprob._sample.rounds import Sampling
from lexprob._sample.seeds import kernel_seed

Rows = NDArray[np.intp]
# A row, the most draws or pools for it, and the most seconds of one thread.
_Order = tuple[int, int, float]

# So many plain selections know a chance of a tenth within a fifth of itself.
FIRST_SELECTIONS = 1000
# Work without which an answer would be poor may take this long, whatever the time limit.
GRACE_SECONDS = 0.5
# However slow they are, there are so many selections.
FEW_SELECTIONS = 64
# A plain selection follows one pool and weighs no options, so it costs this part of a step.
_PLAIN_COST = 1 / 4

# So many rows travel together in a round. More would share more pools, but keep one thread busy
# while the others wait.
_BATCH_SIZE = 4096
# One guided draw per row is what keeps a rare row from zero, so the first round may take most of
# the time. It goes in so many small batches, and is given up unless the first come back soon.
_FIRST_BATCHES, _LEAST_BATCH_SIZE = 16, 64
_PROBE_SHARE, _FIRST_ROUND_SHARE = 0.12, 0.8

# The figures for learning are empirical. gcd-g30 in `benchmarks/estimates.py precision` tests them.
# A row's first learned draws: so many to learn from, and so many to tell how well that went.
_LESSON_DRAWS, _TEST_DRAWS = 450, 200
# Lessons come in small waves, so each of their draws costs as much as several others.
_LESSON_COST = 3
TRIAL_DRAWS = _LESSON_COST * _LESSON_DRAWS + _TEST_DRAWS
# From then on it spends a share on learning more. That rises with the variance of its draws, and
# is half of the most at this one.
_MOST_LEARNING, _HARD_VARIANCE = 0.5, 15
# A row that learns keeps a float per rival, and a copy while it draws. Half the memory is for that.
_BYTES_PER_PROPOSAL_WEIGHT = 16


def wins_of_individuals(
    form: NormalForm, selections: int, rng: "np.random.Generator", grant: Grant
) -> NDArray[np.int64]:
    """Return how often each individual wins in so many selections, or raise at the deadline."""
    wins = _kernel.count_wins(form.native, selections, kernel_seed(rng), grant.budget, grant.poll)
    if wins.sum() < selections:
        raise grant.budget.exceeded("time")
    return rng.binomial(wins[form.row_of].astype(np.int64), 1 / form.native.divisors)


class Drawer:
    """The draws for the rows of one form. A rate is in draws per second of work."""

    def __init__(self, form: NormalForm, sampling: Sampling) -> None:
        self.size = form.native.rows
        self.plain_rate = 1 / (_PLAIN_COST * STEP)
        self.guided_rate = self.learned_rate = 1 / STEP
        self._form, self._sampling, self._meter = form, sampling, sampling.meter
        self._shown = 0
        self._proposal_weights: dict[int, NDArray[np.float32]] = {}
        self._by_likeness = np.arange(self.size)

    def first_selections(self, count: int) -> Floats:
        """Return each row's wins in `count` selections, which are no part of the caller's samples.

        They are made however little work is left, as far as the time of grace allows.
        """
        began = self._meter.spent()
        grant = self._meter.grant(GRACE_SECONDS, at_least=GRACE_SECONDS)
        wins = self._select(min(count, grant.steps / _PLAIN_COST), grant)
        if wins.sum() < FEW_SELECTIONS:
            wins += self._select(FEW_SELECTIONS, Grant(grant.budget.without_deadline()))
        self.plain_rate = self._rate(wins.sum(), began, self.plain_rate)
        return wins

    def plain(self, work: float, most: float = math.inf, sets_rate: bool = False) -> Floats:
        """Return each row's wins in up to `most` plain selections."""
        began, grant = self._meter.spent(), self._meter.grant(work)
        wins = self._select(min(grant.steps / _PLAIN_COST, most), grant)
        self._meter.charge(_PLAIN_COST * wins.sum())
        if sets_rate:
            self.plain_rate = self._rate(wins.sum(), began, self.plain_rate)
        return wins

    def first_round(self) -> Draws:
        """Return a guided draw for each row, or for as many as the work allows."""
        meter = self._meter
        if self.size > _FIRST_BATCHES * _LEAST_BATCH_SIZE:
            alike = _kernel.rows_by_likeness(self._form.native, meter.budget.without_deadline())
            self._by_likeness = alike.astype(np.intp)
        began = meter.spent()
        batch_size = min(max(self.size // _FIRST_BATCHES, _LEAST_BATCH_SIZE), _BATCH_SIZE)

        def draw(rows: Rows, share: float) -> Draws:
            grace = GRACE_SECONDS - (meter.spent() - began)
            grant = meter.grant(share * meter.left(), at_least=grace)
            return self._rounds(rows[: whole_count(grant.steps)], batch_size, 1, math.inf, grant)

        probe = batch_size * meter.threads
        draws = draw(self._by_likeness[:probe], _PROBE_SHARE)
        if draws.count.any():
            draws += draw(self._by_likeness[probe:], _FIRST_ROUND_SHARE)
        self.guided_rate = self._rate(draws.count.sum(), began, self.guided_rate)
        return draws

    def guided(
        self, rows: Rows, work: float, most: float = math.inf, sets_rate: bool = False
    ) -> Draws:
        """Return up to `most` rounds of draws for `rows`."""
        began, grant = self._meter.spent(), self._meter.grant(work)
        rounds = round(min(grant.steps / len(rows), most, whole_count(math.inf) // len(rows)))
        rows = self._by_likeness[np.isin(self._by_likeness, rows)]
        # A round that has begun may finish, as long as there is any time at all.
        draws = self._rounds(rows, _BATCH_SIZE, rounds, grant.seconds, Grant(self._meter.budget))
        if sets_rate:
            self.guided_rate = self._rate(draws.count.sum(), began, self.guided_rate)
        return draws

    def try_learning(self, rows: Rows, work: float) -> Draws:
        """Return the first learned draws of as many of `rows` as fit, which sets their rate."""
        began, grant = self._meter.spent(), self._meter.grant(work)
        room = grant.budget.memory // (_BYTES_PER_PROPOSAL_WEIGHT * self.size)
        most = min(room - len(self._proposal_weights), grant.steps / TRIAL_DRAWS)
        orders = [(row, _TEST_DRAWS, math.inf) for row in rows[: max(int(most), 0)].tolist()]
        draws = self._learn(orders, [_LESSON_DRAWS] * len(orders), grant)
        made = TRIAL_DRAWS * int(np.count_nonzero(draws.count))
        self.learned_rate = self._rate(made, began, self.learned_rate)
        return draws

    def learned(self, work: Floats, variances: Floats) -> Draws:
        """Return learned draws, given each row's `work` and the variance of its draws so far."""
        rows = np.argsort(-work, kind="stable")[: np.count_nonzero(work)]
        work = work[rows]
        # A row with more than one thread's share is split among several.
        pieces = np.ceil(work / work.sum() * self._meter.threads).astype(np.intp)
        rows, work = np.repeat(rows, pieces), np.repeat(work / pieces, pieces)
        learning = _MOST_LEARNING / (1 + _HARD_VARIANCE / variances[rows])
        lessons = [whole_count(own * self.learned_rate // _LESSON_COST) for own in work * learning]
        orders = self._orders(rows, work, 1 - learning)
        return self._learn(orders, lessons, Grant(self._meter.budget))

    def count(self, rows: Rows, work: Floats) -> Floats:
        """Return the exact chances of `rows`, and NaN where a row's `work` was not enough."""
        engine, orders = engine_for(self._form, "auto", 0), self._orders(rows, work)
        self._meter.charge(float(work.sum()) / STEP)
        return _kernel.count_rows(self._form.native, engine, orders, self._meter.budget)

    def _orders(self, rows: Rows, work: Floats, drawing: Floats | float = 1) -> list[_Order]:
        """Return what each row may take. Of its steps, the share `drawing` is for its draws."""
        if not len(rows):
            return []
        grant, shares = self._meter.grant(float(work.sum())), work / work.sum()
        steps = map(whole_count, (grant.steps * shares * drawing).tolist())
        seconds = grant.seconds * shares * min(self._meter.threads, len(rows))
        return list(zip(rows.tolist(), steps, seconds.tolist(), strict=True))

    def _select(self, count: float, grant: Grant) -> Floats:
        native, seed = self._form.native, kernel_seed(self._sampling.rng)
        wins = _kernel.count_wins(native, whole_count(count), seed, grant.budget, self._show)
        self._shown += int(wins.sum())
        return wins.astype(float)

    def _rounds(
        self, rows: Rows, batch_size: int, rounds: int, seconds: float, grant: Grant
    ) -> Draws:
        """Return so many rounds of guided draws. After `seconds` no more are begun."""
        if not len(rows) or not rounds:
            return Draws.none(self.size)
        native, seed = self._form.native, kernel_seed(self._sampling.rng)
        table = _kernel.sample_rows(
            native, rows.tolist(), batch_size, rounds, seconds, seed, grant.budget, self._show
        )
        return self._charged(Draws.of_table(table, rows, self.size))

    def _learn(self, orders: list[_Order], lessons: list[int], grant: Grant) -> Draws:
        """Carry out each order, after so many draws that only improve its row's proposal."""
        rows = [order[0] for order in orders]
        weights = np.zeros((len(rows), self.size), np.float32)
        for own, row in zip(weights, rows, strict=True):
            own[:] = self._proposal_weights.get(row, 0)
        held = weights.nbytes + weights.itemsize * self.size * len(self._proposal_weights)
        budget = grant.budget.holding(held, "learning where to draw")
        native, seed = self._form.native, kernel_seed(self._sampling.rng)
        table = _kernel.sample_apart(
            native, orders, lessons, weights.reshape(-1), seed, budget, self._show
        )
        for own, row in zip(weights, rows, strict=True):
            if own.any():
                self._proposal_weights[row] = own.copy()
        self._meter.charge(_LESSON_COST * sum(lessons))
        return self._charged(Draws.of_table(table, np.array(rows, np.intp), self.size))

    def _charged(self, draws: Draws) -> Draws:
        self._meter.charge(draws.count.sum())
        self._shown += int(draws.count.sum())
        return draws

    def _show(self, draws: int) -> None:
        self._sampling.show(self._shown + draws)

    def _rate(self, draws: float, began: float, otherwise: float) -> float:
        work = self._meter.spent() - began
        return float(draws / work) if draws and work else otherwise

"""The course of one estimate: a try at counting, a pilot run, and the work that it steers."""

import contextlib
import math

import numpy as np
from numpy.typing import NDArray

from lexprob._decide.stages import search_briefly, settle
from lexprob._decide.verdicts import NO, UNKNOWN, YES
from lexprob._form.normal import NormalForm
from lexprob._limits import LimitExceeded
from lexprob._matrix import Floats
from lexprob._sample.evidence import TINY, Evidence, blend
from lexprob._sample.exact import exact_within_pools, exact_within_time
from lexprob._sample.intervals import intervals, normal_reach, relative_widths
from lexprob._sample.plan import Needs, batches
from lexprob._sample.request import Ends, Request
from lexprob._sample.sampler import TRIAL_DRAWS, Rows, Sampler
from lexprob._sample.tally import Guess, Tally, blend_unplanned

# Shares of the work.
_SCOUTING, _PILOT, _TRIALS, _COUNTING = 0.01, 0.03, 0.2, 0.04
# If one round takes the first share, no plan is made, and more rounds get the second of the rest.
_DEAREST_ROUND, _EVEN_ROUNDS = 0.15, 0.7
# With a precision, the pilot has at most so many rounds, and the first count about so much work.
_BRIEF_ROUNDS, _BRIEF_SECONDS = 32, 0.1
# The plan keeps the sum of the errors to such a power low. Where rows cannot learn, a few may stay
# wide whatever they get, and must not starve the rest. The last power all but evens the errors out.
_POWER, _LEARNERS_POWER, _EVEN_POWER = 2, 5, 30
# Learning seldom improves on guided draws with a lower relative variance.
_WORTH_LEARNING = 1.5
# A try at counting a row gets this share of the row's work, if that is so many guided draws.
_COUNTING_PART, _WORTH_COUNTING = 0.1, 1000
# An exact value is off by rounding, and its interval says so.
_ROUNDING = 1e-12
_LEAST_POOLS, _LEAST_BYTES_PER_POOL = 100_000, 16
# So many draws would take a core weeks at the least.
_MOST_DRAWS = 10**13


class Stages:
    """Estimates the `rows` of `form`, which are all that `sampler` has."""

    def __init__(
        self,
        form: NormalForm,
        rows: NDArray[np.uint32],
        sampler: Sampler,
        request: Request,
    ) -> None:
        self._ends = np.zeros((3, form.native.rows))
        """For each row of the whole form: its value, and the two ends of its interval."""
        self._form, self._rows, self._sampler = form, rows, sampler
        self._request = request
        self._verdicts = np.full(form.native.rows, NO, np.int8)
        self._verdicts[rows] = YES if form.native.plain else UNKNOWN
        self._can_learn = form.native.plain and not form.rule.weighted
        self._power = _LEARNERS_POWER if self._can_learn else _POWER
        self._tally = Tally.none(len(rows))
        self._counted = np.full(len(rows), np.nan)
        self._counting_work = np.zeros(len(rows))

    def run(self) -> Floats | None:
        """Return the individuals' exact chances, or else None, and `per_individual` estimates."""
        sampler, precision = self._sampler, self._request.precision
        brief = _LEAST_POOLS if sampler.samples else _BRIEF_SECONDS
        if (exact := self._count_all(brief if precision else math.inf)) is not None:
            return exact
        if (sampler.samples or 0) * sampler.size > _MOST_DRAWS:
            raise ValueError(
                "samples is so large that the draws would never finish; for this population it "
                f"may be at most {_MOST_DRAWS // sampler.size:,}"
            )
        with sampler.budget.bar("sampling", "draws") as sampler.show:
            if not self._pilot(_BRIEF_ROUNDS if precision else _MOST_DRAWS):
                self._spread_evenly()
            elif precision:
                return self._refine(precision, brief)
            else:
                self._follow_up()
        return None

    def per_individual(self) -> Ends:
        """Share the rows' values, lower ends and upper ends among their individuals."""
        rows, divisors = self._form.row_of, self._form.native.divisors
        value, low, high = (
            np.maximum(own[rows] / divisors, TINY * (own[rows] > 0)) for own in self._ends
        )
        # A row's estimate may pass one, and a cap on it would bias each of its clones.
        value = np.minimum(value, 1)
        return value, low, np.maximum(high, value)

    def _widths(self) -> Floats:
        """Return the widest relative interval that any individual of each row would be given."""
        widest = np.zeros(self._form.native.rows)
        reported = map(self._request.view, self.per_individual())
        np.maximum.at(widest, self._form.row_of, relative_widths(*reported))
        return widest[self._rows]

    def _count_all(self, work: float) -> Floats | None:
        """Count, if that takes less than `work` and fits the limits."""
        sampler = self._sampler
        if not self._request.try_exact:
            return None
        if not sampler.samples:
            return exact_within_time(
                sampler.part, sampler.within(work).portion(self._request.counting)
            )
        pools: float = min(work, sampler.samples * sampler.size)
        if pools > _MOST_DRAWS:
            pools = sampler.budget.memory // _LEAST_BYTES_PER_POOL
        return exact_within_pools(sampler.part, max(pools, _LEAST_POOLS), sampler.budget)

    def _pilot(self, rounds: int) -> bool:
        """Draw up to `rounds` for each row. Return whether that leaves enough work to plan."""
        sampler, tally = self._sampler, self._tally
        whole = sampler.left()
        tally.wins = sampler.plain(_SCOUTING * whole, rounds * sampler.size, pilot=True)
        start = sampler.spent()
        tally.guided = sampler.first_round()
        first = sampler.spent() - start
        if tally.guided.count.all() and (rest := _PILOT * whole - first) > first / 2:
            tally.guided += sampler.guided(np.arange(sampler.size), rest, rounds - 1, pilot=True)
        self._verdicts[self._rows[tally.wins + tally.guided.hits > 0]] = YES
        search_briefly(self._form, self._verdicts, sampler.budget.portion(0.25))
        sampler.rows_in_question = len(self._open_rows())
        return bool(tally.guided.count.all()) and first < _DEAREST_ROUND * whole

    def _spread_evenly(self) -> None:
        """Go on without a plan, since there are only a few draws per row, or none."""
        sampler, tally, rows = self._sampler, self._tally, self._open_rows()
        round_work = len(rows) / sampler.guided_rate
        if tally.guided.count.all() and round_work < _EVEN_ROUNDS * sampler.left():
            tally.guided += sampler.guided(rows, _EVEN_ROUNDS * sampler.left())
        first, second = sampler.plain(sampler.left() / 2), sampler.plain(sampler.left())
        found = blend_unplanned(tally.guided.evidence(), first + tally.wins, second)
        tally.wins += first + second
        self._conclude(found)

    def _follow_up(self) -> None:
        """Spend all the rest in one stage, whose draws have no say in how they are weighed."""
        sampler, rows = self._sampler, self._open_rows()
        weights = np.zeros(sampler.size)
        pilot_work, pilot = (
            _PILOT * (sampler.spent() + sampler.left()),
            self._tally.guided.evidence(),
        )
        rows = self._prepare(rows, weights, sampler.left(), self._power)
        guess, main, work = self._guess(), Tally.none(sampler.size), sampler.left()
        self._draw(main, rows, weights, work, self._power)
        self._tally.wins += main.wins
        # The pilot steered the rest, so what it found must have no say in its own weight. It may
        # have a heavy tail, so it hardly counts unless the clock cut the rest short.
        done = main.wins.sum() / sampler.plain_rate + main.guided.count.sum() / sampler.guided_rate
        done += main.learned.count.sum() / sampler.learned_rate
        self._conclude(blend([pilot, main.evidence(guess)], [1, (done / pilot_work) ** 4]))

    def _refine(self, precision: float, tried: float) -> Floats | None:
        """Draw in stages until every interval is narrow enough. Counting all has `tried` work."""
        sampler, z = self._sampler, normal_reach(self._request.confidence)
        while True:
            self._conclude(self._tally.evidence(self._guess()))
            widths = self._widths()
            rows = np.flatnonzero(widths > precision)
            rows = rows[np.isnan(self._counted[rows])]
            if not len(rows) or sampler.left() <= sampler.spent() / 200:
                return None
            weights = (z / np.clip(widths, 1e-100, 1e100)) ** 2
            needed = self._needs(rows, weights).work_for(1.1 * (z / max(precision, 1e-50)) ** 2)
            if needed > 4 * tried and tried < sampler.left():
                tried = needed
                if (exact := self._count_all(needed)) is not None:
                    return exact
            # What is needed is known only roughly, so no stage is far larger than all before it.
            work = min(max(needed, sampler.spent() / 8), 2 * sampler.spent(), sampler.left())
            power = _EVEN_POWER if work >= needed else 2 * self._power
            self._decide(work / 4)
            rows = self._prepare(np.intersect1d(rows, self._open_rows()), weights, work, power)
            self._draw(self._tally, rows, weights, min(work, sampler.left()), power)

    def _decide(self, work: float) -> None:
        """Try to refute the rows that no draw has reached, whose intervals can never be narrow."""
        tally = self._tally
        self._verdicts[self._rows[tally.wins + tally.guided.hits > 0]] = YES
        # How far deciding gets depends on the clock.
        if not self._sampler.samples and (self._verdicts == UNKNOWN).any():
            budget = self._sampler.within(work)
            budget.progress = False
            with contextlib.suppress(LimitExceeded):
                settle(self._form, self._verdicts, "auto", budget)

    def _prepare(self, rows: Rows, weights: Floats, work: float, power: float) -> Rows:
        """Try learning and counting on the rows that would take much work. Return those left."""
        sampler = self._sampler

        def neediest() -> tuple[Rows, Floats]:
            own = self._needs(rows, weights).share(work, power)[1]
            order = np.argsort(-own, kind="stable")
            return rows[order], own[order]

        if not len(rows) or not work:
            return rows
        if self._request.try_exact:
            order, own = neediest()
            own *= _COUNTING_PART
            # Setting up takes about a draw's work for each rival.
            worth = own * sampler.guided_rate > max(_WORTH_COUNTING, sampler.size)
            worth &= own > 4 * self._counting_work[order]
            worth &= np.cumsum(own * worth) - own < _COUNTING * work
            order, own = order[worth], own[worth]
            self._counted[order], self._counting_work[order] = sampler.count(order, own), own
            rows = rows[np.isnan(self._counted[rows])]
        if len(rows) and self._can_learn:
            order, own = neediest()
            worth = (own * sampler.guided_rate > TRIAL_DRAWS / 2) & (
                self._guess().variances[order] > _WORTH_LEARNING
            )
            fresh = order[worth & (self._tally.learned.count[order] == 0)]
            self._tally.learned += sampler.try_learning(fresh, _TRIALS * work)
        return rows

    def _draw(self, tally: Tally, rows: Rows, weights: Floats, work: float, power: float) -> None:
        """Spend `work` on `rows`, which have `weights` of evidence, and add to `tally`."""
        if not len(rows) or not work:
            return
        sampler, own, guess = self._sampler, np.zeros(len(weights)), self._guess()
        plain, own[rows] = self._needs(rows, weights).share(work, power)
        # The clock may cut the end short, so those who depend on their own draws go first.
        tally.learned += sampler.learned(own * guess.learns, guess.variances)
        for members, amount in batches(own * ~guess.learns):
            tally.guided += sampler.guided(members, amount)
        tally.wins += sampler.plain(plain)

    def _open_rows(self) -> Rows:
        return np.flatnonzero(self._verdicts[self._rows] != NO)

    def _guess(self) -> Guess:
        # Rows that are hard to draw for take long paths, alone. So their guided draws are dear too.
        return self._tally.guess(self._sampler.guided_rate / self._sampler.learned_rate / 2)

    def _needs(self, rows: Rows, weights: Floats) -> Needs:
        sampler, guess = self._sampler, self._guess()
        costs = guess.variances / np.where(guess.learns, sampler.learned_rate, sampler.guided_rate)
        return Needs(weights[rows], guess.chances[rows] * sampler.plain_rate, costs[rows])

    def _conclude(self, found: Evidence) -> None:
        """Set the ends from the draws, and from what was counted or decided."""
        plain = Evidence.of_selections(self._tally.wins)
        ends = np.array([found.value, *intervals(found, plain, self._request.confidence)])
        counted = np.minimum(np.outer([1, 1 - _ROUNDING, 1 + _ROUNDING], self._counted), 1)
        self._ends[:, self._rows] = np.where(np.isnan(counted), ends, counted)
        self._ends = np.maximum(self._ends, TINY * (self._verdicts == YES)) * (self._verdicts != NO)

"""Samples the chances in one selection: plain selections, a pilot run, and the work that it steers.

The shares and powers here are empirical. `benchmarks/estimates.py` shows what a change to one does.
"""

import contextlib
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from lexprob._decide.stages import search_briefly, settle
from lexprob._decide.verdicts import NO, UNKNOWN, YES
from lexprob._form.normal import NormalForm
from lexprob._limits import LimitExceeded
from lexprob._matrix import Floats
from lexprob._sample.draws import FIRST_SELECTIONS, TRIAL_DRAWS, Drawer, Rows
from lexprob._sample.evidence import TINY, Evidence
from lexprob._sample.exact import Essential
from lexprob._sample.intervals import Interval, checked_by_plain, intervals, normal_reach
from lexprob._sample.plan import Needs, batches
from lexprob._sample.rounds import Sampling, Shortfall
from lexprob._sample.tally import PilotEstimate, Tally, blend_planned, blend_unplanned, faded
from lexprob._sample.wins import Wins

# The shares of the work for the pilot's plain selections and for its guided draws.
_SCOUTING, _PILOT = 0.01, 0.03
# The most of a round's work for first tries at learning, and for counting single rows.
_TRIALS, _COUNTING = 0.2, 0.04
# The share of the time, or of a round, for deciding the rows that no draw has reached.
_DECIDING = 0.25
# If one draw per row takes this share of the work, too few are left to plan with.
_DEAREST_ROUND = 0.15
# Without a plan, guided draws get this share of the work and plain selections the rest, or where
# those are favoured, the other way round.
_UNPLANNED_GUIDED = 0.7
# With a goal the work may be endless, so the pilot has at most so many draws per row.
_BRIEF_ROUNDS = 32
# The plan keeps the sum of the errors to such a power low. Where rows cannot learn, a few may stay
# wide whatever they get, and must not starve the rest. The last power all but evens the errors out.
_POWER, _LEARNERS_POWER, _EVEN_POWER = 2, 5, 30
# A round aims at this many times the evidence that its goal needs, so that it seldom falls short.
_MARGIN = 1.1
# Learning seldom improves on guided draws with a lower relative variance.
_WORTH_LEARNING = 1.5
# A try at counting a row gets this share of the row's work, if that is so many guided draws. It is
# repeated only with so many times the work of the try before.
_COUNTING_PART, _WORTH_COUNTING, _RECOUNT_FACTOR = 0.1, 1000, 4
# An exact value is off by rounding, and its interval says so.
_ROUNDING = 1e-12
# Widths are kept within this factor of one, so that their squares fit a float.
_EXTREME_WIDTH = 1e100
# The most that the tallies, their evidence and the plan hold for a row at once, by tracemalloc.
_BYTES_PER_ROW = 900
# Forming an individual's interval, and its share of the summary, takes about this long.
_SECONDS_PER_INDIVIDUAL = 7e-7


class ChanceSampler:
    """Estimates each individual's chance, or a `view` of it that rises with the chance.

    A view is curved, so it turns noise into bias. Survival bends at about one win in a generation,
    which plain selections measure best. So with a view they get at least half of the work.
    """

    unit = "draws"

    def __init__(
        self,
        form: NormalForm,
        essential: Essential,
        sampling: Sampling,
        view: Callable[[Floats], Floats] | None = None,
    ) -> None:
        self._form, self._rows, self._view = form, essential.rows, view
        self._sampling, self._meter = sampling, sampling.meter
        size = len(self._rows)
        held = _BYTES_PER_ROW * size + (essential.form is not form) * essential.form.nbytes
        self._meter.budget = self._meter.budget.holding(held, f"sampling {size:,} distinct rows")
        self._meter.set_sample_size(size)
        self._meter.hold_back(_SECONDS_PER_INDIVIDUAL * len(form.row_of))
        self._drawer = Drawer(essential.form, sampling)

        self._verdicts = np.full(form.native.rows, NO, np.int8)
        """For each row of the whole form. All other arrays are for the essential rows."""
        self._verdicts[self._rows] = YES if form.native.plain else UNKNOWN
        self._can_learn = form.native.plain and not form.rule.weighted
        self._power = _LEARNERS_POWER if self._can_learn else _POWER
        self._favours_plain = view is not None
        self._has_plan = False
        self._steering = Tally.none(size)
        """The draws by which the work is planned."""
        self._main = Tally.none(size)
        """Draws that have had no say in the plan, so that weighing them by it gives no bias."""
        self._pilot_work = 0.0
        self._pilot_weight = 1.0
        self._counted = np.full(size, np.nan)
        self._counting_work = np.zeros(size)

    def start(self) -> None:
        """Make plain selections, which need no plan, and then the pilot run."""
        wins = self._drawer.first_selections(2 * FIRST_SELECTIONS).astype(np.int64)
        self._main.wins += self._sampling.rng.multivariate_hypergeometric(wins, wins.sum() // 2)
        self._steering.wins += wins - self._main.wins
        self._has_plan = self._run_pilot(_BRIEF_ROUNDS if self._sampling.has_goal else math.inf)

    def work_for(self, shortfall: Shortfall) -> float:
        """Return about the work that would meet the goal."""
        rows, weights, wanted = self._by_row(shortfall)
        if not len(rows):
            return 0
        if not self._has_plan:
            return self._meter.left()
        return self._needs(rows, weights).work_for(_MARGIN * wanted[rows])

    def draw(self, work: float, shortfall: Shortfall | None) -> None:
        """Make one round of draws."""
        if not self._has_plan:
            self._draw_evenly(work)
        elif shortfall is None:
            self._draw_once(work)
        else:
            self._draw_towards(shortfall, work)

    def interval(self, confidence: float) -> Interval:
        """Return the values and intervals from the draws, and from what was counted or decided."""
        plain = Evidence.of_selections(self._steering.wins + self._main.wins)
        found = checked_by_plain(self._evidence(), plain)
        sampled = np.array([found.value, *intervals(found, plain, confidence)])
        counted = np.minimum(np.outer([1, 1 - _ROUNDING, 1 + _ROUNDING], self._counted), 1)
        by_row = np.zeros((3, len(self._verdicts)))
        by_row[:, self._rows] = np.where(np.isnan(counted), sampled, counted)
        by_row = np.maximum(by_row, TINY * (self._verdicts == YES)) * (self._verdicts != NO)

        rows, divisors = self._form.row_of, self._form.native.divisors
        value, low, high = (
            np.maximum(own[rows] / divisors, TINY * (own[rows] > 0)) for own in by_row
        )
        # A row's estimate may pass one, and a cap on it would bias each of its clones.
        value = np.minimum(value, 1)
        chances = Interval(value, low, np.maximum(high, value))
        return chances if self._view is None else Interval(*map(self._view, chances))

    def wins(self) -> Wins:
        """Return the wins in all the plain selections so far."""
        counts = np.zeros(len(self._verdicts))
        counts[self._rows] = self._steering.wins + self._main.wins
        return Wins(counts, self._verdicts != NO, self._form.row_of, self._form.native.divisors)

    def _evidence(self) -> Evidence:
        main, steering, rng = self._main, self._steering, self._sampling.rng
        if not self._has_plan:
            return blend_unplanned(steering.guided.evidence(), steering.wins + main.wins, rng)
        return blend_planned(main, steering, self._pilot_weight, self._estimate(), rng)

    def _run_pilot(self, rounds: float) -> bool:
        """Draw up to `rounds` for each row. Return whether that leaves enough work to plan."""
        drawer, meter, tally = self._drawer, self._meter, self._steering
        whole = meter.left()
        tally.wins += drawer.plain(_SCOUTING * whole, rounds * drawer.size, sets_rate=True)
        began = meter.spent()
        tally.guided = drawer.first_round()
        first = meter.spent() - began
        is_complete, rest = bool(tally.guided.count.all()), _PILOT * whole - first
        if is_complete and rest > first / 2:
            tally.guided += drawer.guided(np.arange(drawer.size), rest, rounds - 1, sets_rate=True)
        self._decide_briefly(_DECIDING * meter.left())
        meter.set_sample_size(len(self._open_rows()))
        self._pilot_work = _PILOT * whole
        return is_complete and first < _DEAREST_ROUND * whole

    def _draw_evenly(self, work: float) -> None:
        """Go on without a plan, since there are only a few draws per row, or none."""
        drawer, tally, rows = self._drawer, self._steering, self._open_rows()
        end = self._meter.spent() + work
        guided = work * (1 - _UNPLANNED_GUIDED if self._favours_plain else _UNPLANNED_GUIDED)
        if tally.guided.count.all() and len(rows) / drawer.guided_rate < guided:
            tally.guided += drawer.guided(rows, guided)
        tally.wins += drawer.plain(end - self._meter.spent())

    def _draw_once(self, work: float) -> None:
        """Spend all the work in one round, whose draws have no say in how they are weighed."""
        drawer, main, weights = self._drawer, self._main, np.zeros(self._drawer.size)
        rows = self._count_and_learn(self._open_rows(), weights, work, self._power)
        self._draw_by_plan(main, rows, weights, self._meter.left(), self._power)
        done = main.wins.sum() / drawer.plain_rate
        done += main.guided.count.sum() / drawer.guided_rate
        done += main.learned.count.sum() / drawer.learned_rate
        self._pilot_weight = faded(self._pilot_work, done)

    def _draw_towards(self, shortfall: Shortfall, work: float) -> None:
        """Spend `work` on the rows that fall short. These draws steer the next round in turn."""
        rows, weights, _ = self._by_row(shortfall)
        # Once the goal is in reach, only the widest intervals matter.
        power = _EVEN_POWER if work >= self.work_for(shortfall) else 2 * self._power
        self._decide(_DECIDING * work)
        rows = self._count_and_learn(np.intersect1d(rows, self._open_rows()), weights, work, power)
        self._draw_by_plan(self._steering, rows, weights, min(work, self._meter.left()), power)

    def _by_row(self, shortfall: Shortfall) -> tuple[Rows, Floats, Floats]:
        """Return the rows that more draws would help, and all rows' weights, had and wanted."""
        row_of, size = self._form.row_of, len(self._verdicts)
        widths, wanted = np.zeros(size), np.full(size, np.inf)
        np.maximum.at(widths, row_of, shortfall.widths)
        np.minimum.at(wanted, row_of[shortfall.open], shortfall.wanted[shortfall.open])
        widths, wanted = widths[self._rows], wanted[self._rows]
        rows = np.flatnonzero(np.isfinite(wanted) & np.isnan(self._counted))
        z = normal_reach(shortfall.confidence)
        widths = np.clip(widths, 1 / _EXTREME_WIDTH, _EXTREME_WIDTH)
        return rows, (z / widths) ** 2, (z / wanted) ** 2

    def _note_winners(self) -> None:
        reached = self._steering.wins + self._main.wins + self._steering.guided.hits > 0
        self._verdicts[self._rows[reached]] = YES

    def _decide_briefly(self, work: float) -> None:
        self._note_winners()
        search_briefly(self._form, self._verdicts, self._meter.grant(work).budget)

    def _decide(self, work: float) -> None:
        """Try to refute the rows that no draw has reached, whose intervals can never be narrow."""
        self._note_winners()
        # How far deciding gets depends on the clock.
        if not self._meter.repeatable and (self._verdicts == UNKNOWN).any():
            budget = replace(self._meter.grant(work).budget, progress=False)
            with contextlib.suppress(LimitExceeded):
                settle(self._form, self._verdicts, "auto", budget)

    def _count_and_learn(self, rows: Rows, weights: Floats, work: float, power: float) -> Rows:
        """Try counting and learning on the rows that would take much work. Return those left."""
        drawer, tally = self._drawer, self._steering

        def neediest_first() -> tuple[Rows, Floats]:
            own = self._needs(rows, weights).share(work, power)[1]
            order = np.argsort(-own, kind="stable")
            return rows[order], own[order]

        if len(rows) and work and self._sampling.may_count:
            order, own = neediest_first()
            own *= _COUNTING_PART
            # Setting up takes about a draw's work for each rival.
            worth = own * drawer.guided_rate > max(_WORTH_COUNTING, drawer.size)
            worth &= own > _RECOUNT_FACTOR * self._counting_work[order]
            worth &= np.cumsum(own * worth) - own < _COUNTING * work
            order, own = order[worth], own[worth]
            self._counted[order], self._counting_work[order] = drawer.count(order, own), own
            rows = rows[np.isnan(self._counted[rows])]
        if len(rows) and work and self._can_learn:
            order, own = neediest_first()
            worth = own * drawer.guided_rate > TRIAL_DRAWS / 2
            worth &= self._estimate().variances[order] > _WORTH_LEARNING
            worth &= tally.learned.count[order] == 0
            tally.learned += drawer.try_learning(order[worth], _TRIALS * work)
        return rows

    def _draw_by_plan(
        self, tally: Tally, rows: Rows, weights: Floats, work: float, power: float
    ) -> None:
        """Spend `work` on `rows`, which have `weights` of evidence, and add to `tally`."""
        if not len(rows) or not work:
            return
        drawer, own, estimate = self._drawer, np.zeros(len(weights)), self._estimate()
        plain, own[rows] = self._needs(rows, weights).share(work, power)
        # The clock may cut the end short. Half of the plain selections come first, so that every
        # kind of draw has had most of its work by then. Where they are favoured, all do.
        first = plain if self._favours_plain else plain / 2
        tally.wins += drawer.plain(first)
        tally.learned += drawer.learned(own * estimate.learns, estimate.variances)
        for members, amount in batches(own * ~estimate.learns):
            tally.guided += drawer.guided(members, amount)
        tally.wins += drawer.plain(plain - first)

    def _open_rows(self) -> Rows:
        return np.flatnonzero(self._verdicts[self._rows] != NO)

    def _estimate(self) -> PilotEstimate:
        # Rows that are hard to draw for take long paths, alone. So their guided draws are dear too,
        # and a learned draw costs them only half of what the average rates suggest.
        return self._steering.estimate(self._drawer.guided_rate / self._drawer.learned_rate / 2)

    def _needs(self, rows: Rows, weights: Floats) -> Needs:
        drawer, estimate = self._drawer, self._estimate()
        rates = np.where(estimate.learns, drawer.learned_rate, drawer.guided_rate)
        yields = estimate.chances * drawer.plain_rate
        costs = estimate.variances / rates
        return Needs(weights[rows], yields[rows], costs[rows], self._favours_plain)

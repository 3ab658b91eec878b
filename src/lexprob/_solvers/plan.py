"""What a solution of a relaxed model intends, and how far that gets on the real population."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lexprob._solvers.arrays import Mask, Phase, Ranks, Rows
from lexprob._solvers.contest import Contest
from lexprob._solvers.graphs import sort_topologically
from lexprob._solvers.model import Model

# A round rules out at most so many of a solution's cycles, the shortest ones.
_CYCLES_AT_ONCE = 32


@dataclass(frozen=True, eq=False)
class Plan:
    """The few steps that a solution relies on."""

    levels: dict[int, int]
    """The steps in their order, each with the least cut that it is meant to make."""
    strict: set[int]
    cycles: list[list[int]]
    """Where the solution's precedences contradict each other, and so the order."""


def read_plan(model: Model, support: set[int]) -> Plan:
    """Return the plan behind the literals that support a solution."""
    contest, levels = model.contest, {}
    for step, ladder in model.ladders.items():
        if ladder[0][1] in support:
            levels[step] = max(level for level, cut in ladder if cut in support)
    # A step that needs a helper comes as early as it may, before others can remove that helper.
    steps = sorted(levels, key=lambda c: (contest.phase_of[c], levels[c] == contest.base[c]))
    earlier = {
        step: [d for d, v in model.earlier.get(step, {}).items() if v in support and d in levels]
        for step in steps
    }
    order, cycles = sort_topologically(earlier, _CYCLES_AT_ONCE)
    strict = {step for step, variable in model.strict.items() if variable in support}
    return Plan({step: levels[step] for step in order}, strict, cycles)


class Attempt:
    """A real selection that follows a plan, and takes whatever other steps do it no harm.

    `helpers` names a row for each planned step that needs one. No step may remove that row before
    its step is taken. Every step that is taken is one that the contest's row survives.
    """

    def __init__(self, model: Model, plan: Plan, helpers: Mapping[int, int]) -> None:
        self.contest: Contest = model.contest
        self.plan = plan
        self.helpers = dict(helpers)
        self.pool: Rows = self.contest.everyone
        self.steps: dict[int, bool] = {}
        """The steps taken, each with whether it used epsilon."""
        self.best = self.contest.highest
        """Per column, the highest rank in the pool."""
        self.blocked: Mask = self.best > self.contest.harmless
        """Per column, whether anyone in the pool blocks it."""
        self.ceiling = self._ceiling()
        """Per column, the highest cut that spares the row and the helpers."""
        self.saves_room = False
        """Whether steps were passed over, to leave room for the planned ones within the depth."""
        self._counts_steps = model.counts_steps
        self._planned: dict[int, list[int]] = {}
        """The planned steps of each phase, under its first column."""
        for step in plan.levels:
            phase = self.contest.phases[self.contest.phase_of[step]]
            self._planned.setdefault(phase.start, []).append(step)
        self._unplanned = np.ones(len(self.best), bool)
        """Per column, whether it is neither planned nor taken."""
        self._unplanned[list(plan.levels)] = False

    def bearable(self) -> Ranks:
        """Return per column the highest rank that neither blocks it nor makes it spoil the plan."""
        contest, ceiling = self.contest, self.ceiling
        ranks = contest.harmless.copy()
        depends = (contest.base <= ceiling) & (ceiling < contest.top) & ~self.blocked
        for column in np.flatnonzero(depends).tolist():
            ranks[column] = contest.floors(column).searchsorted(ceiling[column], "right") - 1
        return ranks

    def complete(self, phase: Phase) -> bool:
        """Take steps until the phase is over, and return whether it is."""
        contest, goal = self.contest, len(self.steps) + phase.quota
        contest.budget.check_time()
        if len(self.pool) == 1:
            # Once the row is alone, any steps will do.
            for step in range(phase.start, phase.start + phase.quota):
                self.steps[step] = bool(contest.lenient[step])
            return True
        planned = self._planned.get(phase.start, [])
        removes = contest.top[phase.columns] > 0
        room = phase.quota - len(planned) * self._counts_steps
        while True:
            size, taken = len(self.pool), len(self.steps)
            for step in planned:
                if len(self.steps) < goal and step not in self.steps and not self.blocked[step]:
                    self._try(step)
            for step in self._free_steps(phase, removes).tolist():
                if len(self.steps) < goal and room and self._try(step):
                    self._unplanned[step] = False
                    room -= 1
            if len(self.pool) < size:
                self.best = contest.best(self.pool)
                self.blocked = self.best > contest.harmless
            if len(self.steps) == taken:
                break
        # The steps that remove no one come last, where they use up none of the depth before time.
        idle = self._free_steps(phase, ~removes)[: min(room, goal - len(self.steps))]
        self.steps.update(zip(idle.tolist(), contest.lenient[idle].tolist(), strict=True))
        self.saves_room = room == len(idle)
        return len(self.steps) == goal

    def _free_steps(self, phase: Phase, among: Mask) -> NDArray[np.intp]:
        """Return the unplanned steps that no one blocks, `among` those of a phase."""
        free = among & self._unplanned[phase.columns] & ~self.blocked[phase.columns]
        return phase.start + free.nonzero()[0]

    def _try(self, step: int) -> bool:
        """Take a step that no one blocks, unless it would spoil the plan."""
        contest = self.contest
        contest.budget.check_time()
        ranks = contest.column(step)[self.pool]
        best = ranks.max()
        cut, lenient = contest.floors(step)[best], bool(contest.lenient[step])
        if contest.may_be_strict and cut < best <= self.ceiling[step]:
            cut, lenient = best, False
        if cut > self.ceiling[step] or (lenient and step in self.plan.strict):
            return False
        self.pool = self.pool[ranks >= cut]
        self.steps[step] = lenient
        if self.helpers.pop(step, None) is not None:
            self.ceiling = self._ceiling()
        return True

    def _ceiling(self) -> Ranks:
        return self.contest.worst(np.fromiter(set(self.helpers.values()), np.intp))

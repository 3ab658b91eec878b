"""The clauses that say why a plan fails. encodings/lazy.md argues that they are right."""

from collections.abc import Sequence

import numpy as np

from lexprob._solvers.cnf import FALSE
from lexprob._solvers.contest import Mask, Phase, Ranks, Rows, tally
from lexprob._solvers.model import Model
from lexprob._solvers.plan import Attempt, Plan

_MORE_RIVALS, _MOST_RIVALS = 4, 32
# The blockers of a step, among which a clause takes the one that lengthens it least.
_CANDIDATES = 64


class Lemmas:
    """Adds to a model what its solutions overlook."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.contest = model.contest
        self._bands: dict[tuple[int, int], dict[int, Rows]] = {}
        """Per step and level, its helpers in bands, each under the variable for one being in."""
        self._known: set[tuple[tuple[int, ...], tuple[int, ...]]] = set()
        self._rivals_at_once = 0

    def find_helpers(self, plan: Plan, support: set[int]) -> dict[int, int]:
        """Return a helper for each planned step that needs one. Where none is left, say why."""
        contest, found = self.contest, {}
        cuts = np.zeros_like(contest.own)
        for step, level in plan.levels.items():
            if level > contest.base[step] and step not in plan.strict:
                helpers = contest.helpers(step, level)
                if (step, level) not in self._bands:
                    options = [self.model.strict.get(step, FALSE)]
                    cut = self.model.cut(step, level)
                    self._bands[step, level] = self._band(step, cut, [helpers], options)
                    support = support | self._bands[step, level].keys()
                if len(left := contest.survivors(helpers, cuts)):
                    found[step] = int(contest.strongest_first(left)[0])
                else:
                    self._split(step, self._bands[step, level], support, cuts)
            cuts[step] = level
        return found

    def explain(self, attempt: Attempt, phase: Phase) -> None:
        """Say why an attempt is stuck in a phase."""
        contest, plan = self.contest, attempt.plan
        pool = contest.strongest_first(attempt.pool)
        # A blocked step that is only planned at its lowest level needs no clause of its own: the
        # clauses below pass over all blocked steps.
        due = [
            step
            for step, level in plan.levels.items()
            if phase.columns[step] and step not in attempt.steps
            if level > contest.base[step] or not attempt.blocked[step] or attempt.saves_room
        ]
        for step in due:
            if step == due[0] or plan.levels[step] > contest.base[step]:
                self._explain_step(attempt, pool, step)
        if not due:
            blockers = pool[contest.above(pool, contest.harmless, phase.columns)]
            # A row that is stuck often gets more clauses at once. Neighbours would give the same.
            self._rivals_at_once = min(self._rivals_at_once + _MORE_RIVALS, _MOST_RIVALS)
            for rival in blockers[:: 1 + (len(blockers) - 1) // self._rivals_at_once].tolist():
                self._learn([], self._landmark(attempt, pool, rival, phase=phase))

    def explain_tie(self, attempt: Attempt) -> None:
        """Say that those who win the tie-break at the end of an attempt must be removed."""
        contest = self.contest
        self.model.count_steps()
        rivals = contest.strongest_first(attempt.pool[contest.outranking[attempt.pool]])
        for ranks in contest.ranks[rivals[:_MOST_RIVALS]]:
            self._learn([], self.model.removals(ranks, contest.top > 0))

    def _explain_step(self, attempt: Attempt, pool: Rows, step: int) -> None:
        """Say that a rival must be out before a planned step, if that is to go as planned."""
        contest, model = self.contest, self.model
        ranks = contest.column(step)[pool]
        cuts = contest.floors[step][ranks]
        premise, instead = model.used(step), []
        if attempt.blocked[step]:
            rival = (ranks > contest.harmless[step]).argmax()
        elif attempt.plan.levels[step] > attempt.ceiling[step]:
            return
        elif step in attempt.plan.strict:
            premise, rival = model.strict[step], (ranks > contest.own[step]).argmax()
        else:
            # An unwanted helper makes the step cut so high that it would remove a wanted one.
            rival = (cuts > attempt.ceiling[step]).argmax()
            instead = [model.cut(step, int(cuts[rival]))]
        self._learn([premise], instead + self._landmark(attempt, pool, int(pool[rival]), step))

    def _landmark(
        self,
        attempt: Attempt,
        pool: Rows,
        rival: int,
        step: int | None = None,
        phase: Phase | None = None,
    ) -> list[int]:
        """Return the ways to get any nearer to removing a rival, before `step` if one is given.

        A step that is blocked in the pool is no such way: its own blocker has to go first. So that
        blocker joins the rival, and so on, until only steps that no one blocks can remove any of
        them. With a `phase`, they must block more of its steps than truncation can leave out.
        """
        contest = self.contest
        lowest = contest.ranks[rival]
        barred: Mask = lowest > contest.harmless
        if step is not None:
            barred[step] = True
        within = contest.top > 0 if phase is None else phase.columns | ~contest.late
        while True:
            wanted = (lowest < contest.top) & within
            if phase is not None and np.count_nonzero(barred & phase.columns) <= phase.spare:
                wanted |= phase.columns
            wanted &= attempt.blocked & ~barred
            if not wanted.any():
                return self.model.removals(lowest, within & ~barred, step)
            column = int(wanted.argmax())
            blockers = pool[contest.column(column)[pool] > contest.harmless[column]]
            candidates = contest.ranks[blockers[:_CANDIDATES]]
            joint, free = np.minimum(candidates, lowest), ~attempt.blocked & ~barred
            ways = tally((joint < contest.top) & free) + tally((joint < contest.base) & free)
            lowest = joint[ways.argmin()]
            barred |= candidates[ways.argmin()] > contest.harmless

    def _split(self, step: int, bands: dict[int, Rows], support: set[int], cuts: Ranks) -> None:
        """Split the bands that a solution takes to be in, by the cut that removes each member."""
        columns = np.flatnonzero(cuts)
        for is_in in [is_in for is_in in bands if is_in in support]:
            rows, parts = bands[is_in], []
            removed = self.contest.ranks[np.ix_(rows, columns)] < cuts[columns]
            while len(rows):
                most = removed[:, removed.sum(axis=0).argmax()]
                parts.append(rows[most])
                rows, removed = rows[~most], removed[~most]
            if len(parts) > 1:
                del bands[is_in]
                bands.update(self._band(step, is_in, parts))

    def _band(
        self, step: int, premise: int, parts: list[Rows], options: Sequence[int] = ()
    ) -> dict[int, Rows]:
        """Say that someone of these parts is in at `step`. Each stands there as its best ranks."""
        bands = {self.model.still_in(self.contest.best(p), step): p for p in parts if len(p)}
        self.model.cnf.imply([premise], [*bands, *options])
        return bands

    def _learn(self, premises: list[int], options: list[int]) -> None:
        if (clause := (tuple(premises), tuple(options))) not in self._known:
            self._known.add(clause)
            self.model.cnf.imply(*clause)

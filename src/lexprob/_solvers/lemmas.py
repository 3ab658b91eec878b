"""The clauses that say why a plan fails. encodings/lazy.md argues that they are right."""

import numpy as np

from lexprob._solvers.arrays import Phase, Rows
from lexprob._solvers.landmarks import landmark
from lexprob._solvers.model import Model
from lexprob._solvers.plan import Attempt

_MORE_RIVALS, _MOST_RIVALS = 4, 32


class Lemmas:
    """Adds to a model what its solutions overlook."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.contest = model.contest
        self._known: set[tuple[tuple[int, ...], tuple[int, ...]]] = set()
        self._rivals_at_once = 0

    def explain(self, attempt: Attempt, phase: Phase) -> None:
        """Say why an attempt is stuck in a phase."""
        contest, plan = self.contest, attempt.plan
        pool = contest.strongest_first(attempt.pool)
        # A blocked step that is only planned at its lowest level needs no clause of its own: the
        # clauses below pass over all blocked steps.
        due = [
            step
            for step, level in plan.levels.items()
            if phase.start <= step < phase.stop and step not in attempt.steps
            if level > contest.base[step] or not attempt.blocked[step] or attempt.saves_room
        ]
        for step in due:
            if step == due[0] or plan.levels[step] > contest.base[step]:
                self._explain_step(attempt, pool, step)
        if not due:
            blockers = pool[contest.above(pool, contest.harmless, phase.columns)]
            # A row that is stuck often gets more clauses at once. Neighbours would give the same.
            self._rivals_at_once = min(self._rivals_at_once + _MORE_RIVALS, _MOST_RIVALS)
            among = np.arange(len(contest.own)) < phase.stop
            for rival in blockers[:: 1 + (len(blockers) - 1) // self._rivals_at_once].tolist():
                threats = self.model.threats(*landmark(attempt, pool, rival, among, phase))
                self._learn([], self.model.removals(threats))

    def explain_tie(self, attempt: Attempt) -> None:
        """Say that those who win the tie-break at the end of an attempt must be removed."""
        contest = self.contest
        self.model.count_steps()
        rivals = contest.strongest_first(attempt.pool[contest.outranking[attempt.pool]])
        for rival in rivals[:_MOST_RIVALS].tolist():
            self._learn([], self.model.removals(self.model.threats(contest.ranks[rival])))

    def _explain_step(self, attempt: Attempt, pool: Rows, step: int) -> None:
        """Say that a rival must be out before a planned step, if that is to go as planned."""
        contest, model = self.contest, self.model
        ranks = contest.column(step)[pool]
        cuts = contest.floors(step)[ranks]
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
        others = contest.top > 0
        others[step] = False
        threats = model.threats(*landmark(attempt, pool, int(pool[rival]), others))
        self._learn([premise], instead + model.removals(threats, step))

    def _learn(self, premises: list[int], options: list[int]) -> None:
        if (clause := (tuple(premises), tuple(options))) not in self._known:
            self._known.add(clause)
            self.model.cnf.imply(*clause)

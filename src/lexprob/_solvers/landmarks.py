"""Gather rivals into a gang that few steps can break up. See encodings/lazy.md."""

import numpy as np

from lexprob._solvers.arrays import Mask, Phase, Ranks, Rows
from lexprob._solvers.contest import tally
from lexprob._solvers.plan import Attempt

# Of those who hold up a step, a gang takes the one among so many that opens the fewest new ways.
_CANDIDATES = 64


def landmark(
    attempt: Attempt, pool: Rows, rival: int, among: Mask, phase: Phase | None = None
) -> tuple[Ranks, Mask]:
    """Return ranks and steps, one of which must cut above its rank before `rival` can go.

    A step that someone in the pool holds up is no way to remove the rival until that one has gone.
    So that one joins the gang, and so on. The steps returned are those `among` the given ones that
    can be the first to remove any member. With a `phase`, the gang must also block more of its
    steps than truncation can leave out. The pool comes with the strongest first.
    """
    contest, bearable = attempt.contest, attempt.bearable()
    held_up = attempt.best > bearable
    # A step that has to spoil the plan in order to remove a member needs nobody to hold it up.
    reach = np.where(attempt.blocked, contest.top, np.minimum(contest.top, attempt.ceiling))
    lowest = highest = contest.ranks[rival]
    while True:
        contest.budget.check_time()
        barred = highest > contest.harmless
        wanted = (lowest < reach) & among
        if phase is not None and np.count_nonzero(barred[phase.columns]) <= phase.spare:
            wanted[phase.columns] |= attempt.blocked[phase.columns]
        wanted &= held_up & (highest <= bearable)
        if not wanted.any():
            break
        column = int(wanted.argmax())
        holders = pool[contest.column(column)[pool] > bearable[column]]
        # In a very wide population, fewer candidates fit one chunk.
        candidates = next(contest.chunks(holders[:_CANDIDATES]))
        joint, free = np.minimum(candidates, lowest), among & ~attempt.blocked
        chosen = (
            tally((joint < contest.top) & free) + tally((joint < contest.base) & free)
        ).argmin()
        lowest, highest = joint[chosen], np.maximum(highest, candidates[chosen])

    # The first step to remove a member meets the whole gang, and cuts as high as that makes it.
    # Without this a solver would have to try every order of the steps that wait for each other.
    ways, ranks = among & ~barred & (lowest < contest.top), lowest.copy()
    for column in np.flatnonzero(ways & (highest > contest.neutral)).tolist():
        ranks[column] = max(int(lowest[column]), int(contest.floors(column)[highest[column]]) - 1)
    return ranks, ways

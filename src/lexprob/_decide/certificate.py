"""Certificates: a replayed witness for a yes, or the rivals and criteria behind a no."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lexprob._decide.findings import Steps, Stuck
from lexprob._decide.replay import Witness, break_tie, final_rows
from lexprob._form.normal import NormalForm

# So many ranks are compared at once, which is enough to hide the cost of a NumPy call.
CELLS_AT_ONCE = 1 << 16


@dataclass(frozen=True)
class Obstacle:
    """What stops a closure: blockers on all criteria that may come next, or else a tie-break."""

    blockers: dict[int, int]
    """Each of those criteria, with an individual that blocks it."""
    tie_winner: int | None
    """If the closure gets to the end, an individual that then wins the tie-break."""
    at_start: bool
    """Whether no step at all can be taken."""


def replay(form: NormalForm, row: int, steps: Steps) -> NDArray[np.uint32]:
    """Return the rows that win by a witness, after checking that it is one for `row`."""
    columns = [column for column, _ in steps]
    complete = len(set(columns)) == len(columns) >= (form.rule.depth or form.native.columns)
    possible = np.array_equal(form.phase_of[columns], form.phase_of[: len(columns)])
    winners = break_tie(form, final_rows(form, steps))
    if not (complete and possible and row in winners):
        raise RuntimeError("a witness failed its replay; please report this")
    return winners


def witness_of(form: NormalForm, row: int, steps: Steps) -> Witness:
    """Return the criteria of a replayed witness. Those that truncation leaves out are put last."""
    taken = {column for column, _ in steps}
    steps = [*steps, *((c, True) for c in range(form.native.columns) if c not in taken)]
    replay(form, row, steps)
    place = {column: at for at, (column, _) in enumerate(steps)}
    places = [place[column] for column in form.column_of.tolist()]
    order = Witness(sorted(range(len(places)), key=places.__getitem__))
    if form.rule.chance != 1:
        order.used_epsilon = [lenient for _, lenient in steps]
    return order


def obstacle_of(form: NormalForm, closure: Stuck) -> Obstacle:
    """Return what stops a closure."""
    first_of, steps, stuck = form.first_of, closure.taken, np.sort(closure.pool)
    if len(steps) >= (form.rule.depth or form.native.columns):
        return Obstacle({}, int(first_of[stuck[form.tiers[stuck].argmin()]]), not steps)

    blocked = np.ones(form.native.columns, bool)
    blocked[list(steps)] = False
    blocked &= form.phase_of == form.phase_of[blocked.argmax()]
    best = first_of[best_rows(form, stuck)]
    criteria = np.flatnonzero(blocked[form.column_of])
    blockers = dict(zip(criteria.tolist(), best[form.column_of[criteria]].tolist(), strict=True))
    return Obstacle(blockers, None, not steps)


def best_rows(form: NormalForm, pool: NDArray[np.uint32]) -> NDArray[np.uint32]:
    """Return per column the first row of `pool` with the highest rank. No whole copy is made."""
    best = np.full(form.native.columns, pool[0])
    highest = form.ranks[pool[0]].copy()
    stride = 1 + CELLS_AT_ONCE // max(1, len(best))
    for start in range(0, len(pool), stride):
        rows = pool[start : start + stride]
        ranks = form.ranks[rows]
        higher = np.flatnonzero(ranks.max(axis=0) > highest)
        best[higher] = rows[ranks[:, higher].argmax(axis=0)]
        highest[higher] = form.ranks[best[higher], higher]
    return best

"""Certificates: a replayed witness for a yes, or the rivals and criteria behind a no."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from lexprob._decide.replay import Witness, break_tie, final_rows
from lexprob._form.normal import NormalForm
from lexprob._results.decision import Decision
from lexprob._results.text import abridged, label

Steps = Sequence[tuple[int, bool]]

_MOST_NAMED = 8


def replay(form: NormalForm, row: int, steps: Steps) -> NDArray[np.uint32]:
    """Return the rows that win by a witness, after checking that it is one for `row`."""
    columns = [column for column, _ in steps]
    complete = len(set(columns)) == len(columns) >= (form.rule.depth or form.native.columns)
    possible = np.array_equal(form.phase_of[columns], form.phase_of[: len(columns)])
    winners = break_tie(form, final_rows(form, steps))
    if not (complete and possible and row in winners):
        raise RuntimeError("a witness failed its replay; please report this")
    return winners


def accept(form: NormalForm, row: int, steps: Steps, solver: str) -> Decision:
    """Return the yes for a witness. Columns that truncation leaves out are put last."""
    taken = {column for column, _ in steps}
    steps = [*steps, *((c, True) for c in range(form.native.columns) if c not in taken)]
    replay(form, row, steps)
    place = {column: at for at, (column, _) in enumerate(steps)}
    places = [place[column] for column in form.column_of.tolist()]
    order = Witness(sorted(range(len(places)), key=places.__getitem__))
    if form.rule.chance != 1:
        order.used_epsilon = [lenient for _, lenient in steps]
    return Decision(True, order, None, solver, used_epsilon=order.used_epsilon)


def refuse(
    form: NormalForm, row: int, steps: Steps, stuck: NDArray[np.uint32], solver: str
) -> Decision:
    """Return the no for a closure that took `steps` and was left with the pool `stuck`."""
    first_of = np.unique(form.row_of, return_index=True)[1]
    stuck = np.sort(stuck)
    if len(steps) >= (form.rule.depth or form.native.columns):
        rival = label(form.names, first_of[stuck[form.tiers[stuck].argmin()]])
        reason = f"rival {rival} survives every ordering that this one does, and wins the tie-break"
        return Decision(False, None, reason, solver)

    blocked = np.ones(form.native.columns, bool)
    blocked[[column for column, _ in steps]] = False
    blocked &= form.phase_of == form.phase_of[blocked.argmax()]
    best = first_of[stuck[form.ranks[stuck].argmax(axis=0)]]
    criteria = np.flatnonzero(blocked[form.column_of])
    blockers = dict(zip(criteria.tolist(), best[form.column_of[criteria]].tolist(), strict=True))
    return Decision(False, None, _describe(form, blockers, bool(steps)), solver, blockers)


def _describe(form: NormalForm, blockers: dict[int, int], started: bool) -> str:
    by_rival: dict[int, list[str]] = {}
    for criterion, rival in blockers.items():
        by_rival.setdefault(rival, []).append(label(form.criteria, criterion))
    parts = [
        f"rival {label(form.names, rival)} blocks criteri{'a' if len(criteria) > 1 else 'on'} "
        + abridged(criteria, _MOST_NAMED)
        for rival, criteria in sorted(by_rival.items(), key=lambda item: -len(item[1]))
    ]
    if len(parts) > _MOST_NAMED:
        parts[_MOST_NAMED:] = [f"{len(parts) - _MOST_NAMED} more rivals block others"]
    if not started:
        return f"{'; '.join(parts)}: no criterion can come first"
    whom = "them" if len(by_rival) > 1 else "that rival"
    short = ", and too few are left to fill the depth" if form.rule.depth else ""
    return f"{'; '.join(parts)}: no criterion that can come earlier removes {whom}{short}"

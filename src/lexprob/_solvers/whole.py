"""The whole model: every rival that matters, with all its clauses. See encodings/sat.md."""

import bisect
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lexprob._solvers.arrays import Mask, Ranks, Rows
from lexprob._solvers.cnf import FALSE
from lexprob._solvers.contest import Contest, tally
from lexprob._solvers.dominance import undominated
from lexprob._solvers.graphs import eliminate, strong_components
from lexprob._solvers.model import Model, Threat

_BYTES_PER_CELL = 24
_BYTES_PER_PAIR = 8
# A rival's list of threats, and each tuple in it with its step.
_BYTES_PER_RIVAL, _BYTES_PER_THREAT = 100, 96


@dataclass(frozen=True, eq=False)
class Outline:
    """The rivals that matter, and the columns that can remove any of them."""

    rivals: Rows
    active: Mask
    idle: list[list[int]]
    """The other columns, as closing steps: one per phase, or one per column under truncation."""


def _count_literals(contest: Contest, ranks: Ranks, active: Mask) -> int:
    """Return about how many literals the clauses that put these rivals out have."""
    acts = ranks > contest.neutral
    clauses = tally(acts & active) + (acts & ~active).any(axis=1)
    return int(clauses @ (1 + tally(ranks < contest.top)))


def outline(contest: Contest) -> Outline:
    """Drop the rivals that have no say, or that another one makes redundant."""
    reached = slice(contest.phases[-1].stop)
    rivals = contest.everyone
    rivals = rivals[contest.above(rivals, contest.neutral, reached) | contest.outranking]
    settled = False
    while True:
        active = contest.worst(rivals) < contest.top
        inactive, idle = ~active, []
        for phase in contest.phases:
            contest.budget.check_time()
            columns = phase.among(inactive)
            idle += [[c] for c in columns] if phase.spare or not columns else [columns]
        if settled:
            return Outline(rivals, active, idle)
        contest.require_memory(
            _BYTES_PER_CELL * len(rivals) * (int(active.sum()) + len(idle)),
            f"a model of {len(rivals):,} rivals and {active.sum():,} criteria",
        )
        keys: list[Ranks] = [
            _grade(contest, rivals, column) for column in np.flatnonzero(active).tolist()
        ]
        keys += [blocks(contest, rivals, columns) for columns in idle]
        kept = undominated(np.array([*keys, contest.outranking[rivals]], np.int32), contest.budget)
        # Dropping rivals leaves more columns idle, which lets more rivals go.
        rivals, settled = rivals[kept], len(kept) >= 0.9 * len(rivals)


def blocks(contest: Contest, rivals: Rows, columns: list[int]) -> Mask:
    """Return for each rival whether it blocks any of `columns`."""
    contest.budget.check_time()
    if len(columns) == 1:
        found: Mask = contest.ranks[rivals, columns[0]] > contest.harmless[columns[0]]
        return found
    return contest.above(rivals, contest.harmless, np.array(columns))


def _grade(contest: Contest, rivals: Rows, column: int) -> NDArray[np.intp]:
    """Return grades that rise with the rank, and are equal where the rivals' parts are."""
    contest.budget.check_time()
    floors, ranks = contest.floors(column), contest.ranks[rivals, column]
    top, harmless = int(contest.top[column]), int(contest.harmless[column])
    parts = np.select(
        [ranks < contest.base[column], ranks < top, ranks <= contest.neutral[column]],
        [0, floors.searchsorted(ranks, side="right"), len(floors) + 1],
        np.where(
            ranks > harmless, 2 * len(floors) + 2, floors[ranks].astype(int) + len(floors) + 2
        ),
    )
    return np.unique(parts, return_inverse=True)[1]


def places(contest: Contest, outline: Outline) -> list[int]:
    """Return per column the place of its group, within which alone the order is left open.

    Clauses only ever ask for a precedence to hold. So one that is on no cycle of such wishes can
    be granted at once.
    """
    # Within its phase, an idle column comes after all groups.
    width = len(contest.own)
    found = np.full(width, width)
    for phase in contest.phases:
        steps = np.array(phase.among(outline.active), np.intp)
        for place, group in enumerate(_groups(contest, outline.rivals, steps)):
            found[steps[group]] = place
    listed: list[int] = (found + (width + 1) * contest.phase_of).tolist()
    return listed


def _groups(contest: Contest, rivals: Rows, steps: NDArray[np.intp]) -> list[list[int]]:
    """Return the groups of one phase's `steps` in their order, as indices into `steps`."""
    size = len(steps)
    if size <= 1:
        return [[0]] if size else []
    tables = _BYTES_PER_PAIR * size**2 + _BYTES_PER_CELL * size * len(rivals)
    contest.require_memory(tables, f"an ordering of {size:,} criteria")
    ranks = contest.ranks[np.ix_(rivals, steps)]
    removable = ranks < contest.top[steps]
    asked = np.zeros((size, size), bool)
    for at, step in enumerate(steps.tolist()):
        contest.budget.check_time()
        acts = ranks[:, at] > contest.neutral[step]
        asked[:, at] |= removable[acts].any(axis=0)
        asked[at] |= removable[acts & (ranks[:, at] <= contest.harmless[step])].any(axis=0)
    return strong_components(asked)


def add_rivals(model: Model, outline: Outline) -> None:
    """Add all clauses but those against cycles."""
    contest, cnf = model.contest, model.cnf
    rivals, active = outline.rivals, outline.active
    cnf.make_room(sum(_count_literals(contest, part, active) for part in contest.chunks(rivals)))
    threat_count = sum(np.count_nonzero(part < contest.top) for part in contest.chunks(rivals))
    cnf.hold(_BYTES_PER_RIVAL * len(rivals) + _BYTES_PER_THREAT * int(threat_count))
    for phase in contest.phases:
        if phase.spare:
            left_out = [-model.used(column) for column in range(phase.start, phase.stop)]
            cnf.at_most(phase.spare, left_out)
        else:
            for column in phase.among(active):
                model.used(column, surely=True)
    # A step's clauses speak of all its levels, so these come first.
    threats = [list(model.threats(ranks)) for part in contest.chunks(rivals) for ranks in part]

    for rival in np.flatnonzero(contest.outranking[rivals]).tolist():
        model.count_steps()
        cnf.imply([], model.removals(threats[rival]))
    for columns in outline.idle:
        phase = contest.phases[contest.phase_of[columns[0]]]
        premises = [model.used(columns[0])] if phase.spare else []
        for rival in np.flatnonzero(blocks(contest, rivals, columns)).tolist():
            in_time = bisect.bisect_left(threats[rival], (phase.stop,))
            cnf.imply(premises, model.removals(threats[rival][:in_time]))
    for step in np.flatnonzero(active).tolist():
        contest.budget.check_time()
        ranks = contest.ranks[rivals, step]
        acting = np.flatnonzero(ranks > contest.neutral[step])
        _add_step(model, step, ranks[acting], [threats[rival] for rival in acting.tolist()])


def _add_step(model: Model, step: int, ranks: Ranks, rivals: list[list[Threat]]) -> None:
    """Make a step wait for its blockers, and cut as high as the helpers that are in make it.

    Each rival that has a say in the step comes as its threats, and has its rank there in `ranks`.
    """
    contest, cnf = model.contest, model.cnf
    levels, cuts = zip(*model.ladders[step], strict=True)
    strict = model.strict.get(step, FALSE)
    givers: list[list[int]] = [[] for _ in levels]
    given = np.searchsorted(levels, contest.floors(step)[ranks], side="right") - 1
    for threats, rank, rung in zip(rivals, ranks.tolist(), given.tolist(), strict=True):
        if rank > contest.harmless[step]:
            cnf.imply([cuts[0]], model.removals(threats, step))
            continue
        if strict != FALSE:
            cnf.imply([strict], model.removals(threats, step))
        if rung:
            cnf.imply([cuts[0]], [cuts[rung], *model.removals(threats, step)])
            givers[rung].append(model.still_in(threats, step))
    for cut, higher, helpers in zip(cuts[1:], [*cuts[1:], strict][1:], givers[1:], strict=True):
        cnf.imply([cut], [higher, *helpers])


def forbid_all_cycles(model: Model) -> None:
    """Forbid cycles by vertex elimination, which adds the precedences that it needs.

    See Rankooh and Rintanen, "Propositional encodings of acyclicity and reachability by using
    vertex elimination" (arXiv:2105.12908). One variable serves both directions of a pair here.
    """
    steps = list(model.earlier)
    model.cnf.hold(_BYTES_PER_PAIR * len(steps) ** 2)
    place = {step: at for at, step in enumerate(steps)}
    before = np.zeros((len(steps), len(steps)), np.int32)
    for step, earlier in model.earlier.items():
        before[[place[other] for other in earlier], place[step]] = list(earlier.values())
    links = eliminate(before != 0, model.contest.budget)
    model.cnf.make_room(sum(3 * len(others) * (len(others) - 1) for _, others in links))
    for vertex, others in links:
        before[vertex, others] = [model.before(steps[vertex], steps[k]) for k in others.tolist()]
        before[others, vertex] = -before[vertex, others]
    for vertex, others in links:
        a, b = others[np.array(np.nonzero(~np.eye(len(others), dtype=bool)))]
        model.cnf.add_table(-before[vertex, a], -before[a, b], -before[b, vertex])

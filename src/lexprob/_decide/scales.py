"""The real scores behind a finding's ranks, from which an explanation works out cut-offs.

Ranks will not do for that, since they merge scores that the rule cannot tell apart.
"""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexprob._decide.certificate import CELLS_AT_ONCE, best_rows
from lexprob._decide.findings import Stuck
from lexprob._form.normal import NormalForm
from lexprob._matrix import Array, nearest_float

# The fields of a `Step` of _results/cut_offs.py.
StepScores = dict[str, Any]


class Scales:
    """What individual `i` faces on each criterion."""

    def __init__(self, scores: Array, form: NormalForm, i: int) -> None:
        self._scores, self._form, self._i = scores, form, i
        self._own_ranks = form.ranks[form.row_of[i]]
        self._own: list[Any] = scores[i].tolist()
        self._maximize = np.array(form.rule.maximize, bool)
        self._epsilons: list[float] = [] if form.epsilons is None else form.epsilons.tolist()

    def of_witness(
        self, order: Sequence[int], used_epsilon: Sequence[bool] | None, survived: NDArray[np.intp]
    ) -> dict[int, StepScores]:
        """Return each step of a witness. `survived` has how many steps each individual does."""
        order = list(order[: self._form.rule.depth])
        kinds = dict(zip(order, used_epsilon or [True] * len(order), strict=False))
        pool, start, found = np.arange(len(survived)), 0, {}
        removals = np.bincount(survived)[: len(order)].nonzero()[0].tolist()
        for step in [*removals, len(order)]:
            # The steps up to this one all leave the pool as it is.
            idle, start = order[start:step], step + 1
            best, worst = (self._extremes(pool, idle, is_best) for is_best in (True, False))
            for c, highest, lowest in zip(idle, best, worst, strict=True):
                found[c] = self._step(c, highest, kinds[c], pool, lowest)
            if step < len(order):
                c, stays = order[step], survived[pool] > step
                column, is_max = self._scores[:, c][pool], self._form.rule.maximize[c]
                staying = column[stays]
                kept, removed = _best(staying, not is_max), _best(column[~stays], is_max)
                found[c] = self._step(c, _best(staying, is_max), kinds[c], pool, kept, removed)
                pool = pool[stays]
        return found

    def blocked(self, c: int, rival: int) -> StepScores:
        """Return the loosest step on a criterion that a rival blocks."""
        best, removed = self._scores.item(rival, c), self._own[c]
        if self._form.rule.dynamic:
            worst = self._scores.item(self._form.holder(int(self._form.column_of[c]), 0), c)
            return {"best": best, "epsilon": None, "removed": removed, "worst": worst}
        return self._step(c, best, lenient=True, removed=removed) | {"keeps_all": False}

    def tightest(
        self, criteria: Sequence[int], closure: Stuck | None
    ) -> dict[int, StepScores | None]:
        """Return the step on each criterion that cuts highest, in a stuck closure or at all.

        None stands for a cut at the individual's own score.
        """
        form, rule = self._form, self._form.rule
        if rule.dynamic or rule.only_winners_matter:
            return dict.fromkeys(criteria)
        ceilings = self._own_ranks.astype(np.intp)
        is_strict = np.full(len(ceilings), rule.chance != 1)
        if rule.static:
            is_strict &= ceilings == np.diff(form.native.offsets) - 1
        elif closure is not None and rule.chance != 1:
            columns = np.arange(len(ceilings))
            is_strict = form.ranks[best_rows(form, closure.pool), columns] == ceilings
        for column, reach in closure.reaches if closure else ():
            ceilings[column], is_strict[column] = reach, False
        # Under static epsilon the population's best sets every cut-off.
        helpers = {} if rule.static else self._best_helpers(criteria, ceilings)
        strict = is_strict[form.column_of].tolist()
        steps: dict[int, StepScores | None] = {}
        for c in criteria:
            best = self._own[c] if strict[c] else helpers.get(c)
            steps[c] = self._step(c, best, lenient=not strict[c], kept=self._own[c])
        return steps

    def worst_of(self, rivals: list[int]) -> list[Any]:
        """Return per criterion the worst score of some rivals. A missing one is the worst."""
        worst = self._scores[rivals[0]]
        stride = 1 + CELLS_AT_ONCE // max(1, len(worst))
        for start in range(1, len(rivals), stride):
            cells = np.vstack([worst, self._scores[rivals[start : start + stride]]])
            with np.errstate(invalid="ignore"):
                worst = np.where(self._maximize, cells.min(axis=0), cells.max(axis=0))
            if cells.dtype == object:
                worst[(cells != cells).any(axis=0)] = math.nan
        listed: list[Any] = worst.tolist()
        return listed

    def _step(
        self,
        c: int,
        best: Any,
        lenient: bool,
        pool: Any = None,
        kept: Any = None,
        removed: Any = None,
    ) -> StepScores:
        form = self._form
        epsilon = self._epsilon(c, pool, best == kept and removed is None) if lenient else 0.0
        step = {"best": best, "epsilon": epsilon, "kept": kept, "removed": removed}
        if not form.rule.static:
            return step
        column = int(form.column_of[c])
        floors = form.floors(column, lenient)
        if floors[self._own_ranks[column]] != floors[-1]:
            step |= {"kept": None, "keeps_all": True}
        return step | {"best": self._population_best[c]}

    def _epsilon(self, c: int, pool: Any, all_tie: bool) -> float:
        if self._epsilons:
            return self._epsilons[c]
        if all_tie:
            return 0.0
        values = np.array([nearest_float(x) for x in self._scores[pool, c].tolist()])
        values[np.isnan(values)] = -math.inf if self._maximize[c] else math.inf
        with np.errstate(all="ignore"):
            centre = np.median(values)
            mad = float(np.median(np.where(values == centre, 0, np.abs(values - centre))))
        return math.inf if math.isnan(mad) else mad

    @cached_property
    def _population_best(self) -> list[Any]:
        return self._extremes(np.arange(len(self._scores)), range(len(self._own)), is_best=True)

    def _best_helpers(self, criteria: Sequence[int], ceilings: NDArray[np.intp]) -> dict[int, Any]:
        """Return for each criterion the best score that causes no cut above its ceiling."""
        form = self._form
        columns = form.column_of.tolist()
        best, merged = {c: self._own[c] for c in criteria}, []
        for c in (c for c in criteria if self._epsilons[c]):
            floors = form.floors(columns[c])
            if floors[-1] == len(floors) - 1 and (floors[1:] > floors[:-1]).all():
                merged.append(c)
                continue
            bearable = int(floors.searchsorted(ceilings[columns[c]], "right")) - 1
            best[c] = self._scores.item(form.holder(columns[c], bearable), c)
        # Where each rank is its own floor, it may stand for many scores.
        own_ranks = self._own_ranks[form.column_of[merged]]
        everyone = np.arange(len(self._scores))
        return best | dict(
            zip(merged, self._extremes(everyone, merged, True, own_ranks), strict=True)
        )

    def _extremes(
        self, pool: Any, criteria: Sequence[int], is_best: bool, at_most: Any = None
    ) -> list[Any]:
        """Return for each criterion the best or the worst score of the individual and a pool.

        Missing scores do not count, nor ranks above `at_most`. No whole copy is made.
        """
        if not len(criteria) or len(pool) == 1:
            return [self._own[c] for c in criteria]
        form, chosen = self._form, np.array(criteria)
        found, is_max = self._scores[self._i, chosen], self._maximize[chosen] == is_best
        stride = 1 + CELLS_AT_ONCE // len(chosen)
        for start in range(0, len(pool), stride):
            some = pool[start : start + stride]
            cells = _block(self._scores, some, chosen)
            counts = cells == cells
            if at_most is not None:
                counts &= _block(form.ranks, form.row_of[some], form.column_of[chosen]) <= at_most
            # Where the score so far is missing, any that counts takes its place.
            for k in np.flatnonzero((found != found) & counts.any(axis=0)):
                found[k] = cells[counts[:, k].argmax(), k]
            with np.errstate(invalid="ignore"):
                cells = np.vstack([np.where(counts, cells, found), found])
                found = np.where(is_max, cells.max(axis=0), cells.min(axis=0))
        listed: list[Any] = found.tolist()
        return listed


def _block(matrix: Array, rows: NDArray[np.integer], columns: NDArray[np.integer]) -> Array:
    """Return a copy of some cells. If most columns are wanted, whole rows are quicker to take."""
    is_most = 2 * len(columns) > matrix.shape[1]
    cells: Array = matrix[rows].take(columns, axis=1) if is_most else matrix[np.ix_(rows, columns)]
    return cells


def _best(scores: Array, maximize: bool) -> Any:
    """Return the best of some scores. It is missing only if all are."""
    best = scores.item(scores.argmax() if maximize else scores.argmin())
    if (best == best and scores.dtype != object) or not (known := scores == scores).any():
        return best
    scores = scores[known]
    return scores.item(scores.argmax() if maximize else scores.argmin())

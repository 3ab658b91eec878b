"""Say that a high cut needs a helper, without a variable for each. See encodings/lazy.md."""

from collections.abc import Sequence

import numpy as np

from lexprob._solvers.arrays import Ranks, Rows
from lexprob._solvers.cnf import FALSE
from lexprob._solvers.model import Model
from lexprob._solvers.plan import Plan


class Bands:
    """The helpers of each step and level, in bands that are split when they promise too much."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._bands: dict[tuple[int, int], dict[int, Rows]] = {}
        """Per step and level, each band under the variable for one of its members being in."""

    def find_helpers(self, plan: Plan, support: set[int]) -> dict[int, int]:
        """Return a helper for each planned step that needs one. Where none is left, say why."""
        model, contest, found = self._model, self._model.contest, {}
        cuts, support = np.zeros_like(contest.own), support.copy()
        for step, level in plan.levels.items():
            if level > contest.base[step] and step not in plan.strict:
                helpers = contest.helpers(step, level)
                if (step, level) not in self._bands:
                    cut, strict = model.cut(step, level), model.strict.get(step, FALSE)
                    model.cnf.hold(helpers.nbytes)
                    self._bands[step, level] = self._require(step, cut, [helpers], [strict])
                    support.update(self._bands[step, level])
                if len(left := contest.survivors(helpers, cuts)):
                    found[step] = int(contest.strongest_first(left)[0])
                else:
                    self._split(step, self._bands[step, level], support, cuts)
            cuts[step] = level
        return found

    def _split(self, step: int, bands: dict[int, Rows], support: set[int], cuts: Ranks) -> None:
        """Split the bands that a solution takes to be in, by the cut that removes each member."""
        contest, cnf = self._model.contest, self._model.cnf
        columns = np.flatnonzero(cuts)
        for is_in in [is_in for is_in in bands if is_in in support]:
            rows, parts = bands[is_in], []
            # The table is there twice, both while it is joined and while it shrinks.
            cnf.make_room(0, 2 * len(rows) * len(columns))
            removed = np.vstack([part < cuts[columns] for part in contest.chunks(rows, columns)])
            while len(rows):
                contest.budget.check_time()
                most = removed[:, removed.sum(axis=0).argmax()]
                parts.append(rows[most])
                rows, removed = rows[~most], removed[~most]
            if len(parts) > 1:
                del bands[is_in]
                bands.update(self._require(step, is_in, parts))

    def _require(
        self, step: int, premise: int, parts: list[Rows], options: Sequence[int] = ()
    ) -> dict[int, Rows]:
        """Say that someone of these parts is in at `step`. Each stands there as its best ranks."""
        model = self._model
        bands = {
            model.still_in(model.threats(model.contest.best(part)), step): part
            for part in parts
            if len(part)
        }
        model.cnf.imply([premise], [*bands, *options])
        return bands

"""Decide a whole population, and prove each verdict as it comes."""

import collections
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from lexprob import _kernel
from lexprob._decide.findings import Finding, Steps
from lexprob._decide.proofs import Proof, Writer
from lexprob._decide.rows import Evidence, Turn
from lexprob._decide.stages import Settling
from lexprob._decide.verdicts import NO, YES, Verdicts
from lexprob._form.normal import NormalForm
from lexprob._limits import Budget


class Proving(Settling):
    """Gives `keep` one proof for all clones. `kinds` numbers the distinct rows of scores."""

    evidence = Evidence.PROOF

    def __init__(
        self,
        form: NormalForm,
        verdicts: Verdicts,
        budget: Budget,
        executor: Executor | None,
        kinds: NDArray[np.uint32],
        writer: Writer,
        keep: Callable[[Proof], None],
    ) -> None:
        super().__init__(form, verdicts, budget, executor)
        self._writer, self._keep = writer, keep
        self._kept = self.witnesses = _kernel.Witnesses(len(verdicts))
        # A row of the form may stand for different scores, which the rule cannot tell apart.
        firsts = np.unique(form.row_of.astype(np.int64) << 32 | kinds, return_index=True)[1]
        self._unproved: dict[int, list[int]] = collections.defaultdict(list)
        """Per row, the first individual of each class of clones."""
        for individual in firsts.tolist():
            self._unproved[int(form.row_of[individual])].append(individual)

    def is_done(self) -> bool:
        return not self._unproved

    def take_turn(self, turn: Turn) -> None:
        """First prove what the shared work has decided."""
        for row in self._unproved_with(YES):
            self.budget.check_time()
            self._prove(row, Finding("search", self._witness(row)))
        self.give_turn(replace(turn, is_known_no=True), self._unproved_with(NO))
        super().take_turn(turn)

    def note(self, rows: NDArray[np.uint32], found: Finding) -> None:
        super().note(rows, found)
        if found.witness is not None or found.argument is not None:
            for row in rows.tolist():
                self._prove(row, found)

    def _unproved_with(self, verdict: int) -> list[int]:
        return [row for row in self._unproved if self.verdicts[row] == verdict]

    def _witness(self, row: int) -> Steps:
        if not self.form.native.plain:
            return self._kept.of(row)
        # The filter for plain lexicase takes no steps. There, an empty plan always wins.
        planner = _kernel.Planner(self.prepared.index(self.budget), row, self.budget)
        return planner.guess(1, self.budget) or []

    def _prove(self, row: int, found: Finding) -> None:
        for individual in self._unproved.pop(row, ()):
            self._keep(self._writer.proof(individual, found))

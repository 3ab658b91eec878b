"""The argument for a no under dynamic epsilon: every pool that the row can get to."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexprob import _kernel
from lexprob._decide.certificate import best_rows
from lexprob._decide.findings import Node, Rows, Tree
from lexprob._form.normal import NormalForm
from lexprob._limits import Budget

# The dead ends among so many nodes keep their blockers. An explanation needs no more.
EXPLAINED_NODES = 64
# A node with its key, and each step to it: here, and in a proof.
_BYTES_PER_NODE, _BYTES_PER_STEP = 600, 200

Columns = NDArray[np.intp]


def build_tree(form: NormalForm, row: int, budget: Budget, most_nodes: float = math.inf) -> Tree:
    """Return the tree of a row that can never win, or its first `most_nodes`."""
    builder = _Builder(form, row, budget)
    done = 0
    while builder.due and done < most_nodes:
        budget.check_time()
        builder.expand(*builder.due.pop(), is_explained=done < EXPLAINED_NODES)
        done += 1
    return Tree(builder.nodes, is_whole=not builder.due)


class _Builder:
    def __init__(self, form: NormalForm, row: int, budget: Budget) -> None:
        self._form, self._row, self._budget = form, row, budget
        depth = form.native.depth or form.native.columns
        last = form.phase_of[depth - 1] if depth else 0
        self._is_last = form.phase_of == last
        reached = np.flatnonzero(form.phase_of <= last)
        self._spare = len(reached) - depth
        self._kinds = (True,) if form.rule.chance == 1 else (True, False)
        self._numbers: dict[Any, int] = {}
        self._bytes = 0
        self.nodes: list[Node] = []
        self.due: list[tuple[Node, Rows, Columns]] = []
        self._number(np.arange(form.native.rows, dtype=np.uint32), reached)

    def expand(self, node: Node, pool: Rows, unused: Columns, is_explained: bool) -> None:
        """Make a node a dead end, or else give it its steps."""
        form, row = self._form, self._row
        steps_left = len(unused) - self._spare
        dead_end = _kernel.dead_end(
            form.native, row, pool, unused.tolist(), steps_left, self._budget
        )
        if dead_end is not None:
            node.outnumbered_on, taken, staying = dead_end
            if is_explained:
                blocked = self._first_phase(np.setdiff1d(unused, np.array(taken, np.intp)))
                columns = blocked if node.outnumbered_on is None else [node.outnumbered_on]
                best = best_rows(form, staying)
                node.blockers = {column: int(best[column]) for column in columns}
            return
        node.steps = []
        for column in self._next_columns(pool, unused):
            for lenient in self._kinds:
                cut = form.native.cut(pool, column, lenient)
                if form.ranks[row, column] >= cut:
                    onward = pool[form.ranks[pool, column] >= cut], unused[unused != column]
                    node.steps.append((column, lenient, self._number(*onward)))

    def _first_phase(self, columns: Columns) -> list[int]:
        phases = self._form.phase_of[columns]
        found: list[int] = columns[phases == phases[:1]].tolist()
        return found

    def _splitting(self, pool: Rows, columns: Columns) -> Columns:
        """Return those on which the pool does not all tie."""
        ranks = self._form.ranks
        splits: NDArray[np.bool_] = (ranks[pool] != ranks[self._row]).any(axis=0)
        return columns[splits[columns]]

    def _next_columns(self, pool: Rows, unused: Columns) -> list[int]:
        """Return those that can be the next to remove anyone."""
        columns = self._first_phase(self._splitting(pool, unused))
        is_over = np.count_nonzero(self._is_last[unused]) == self._spare
        return [] if columns and self._is_last[columns[0]] and is_over else columns

    def _number(self, pool: Rows, unused: Columns) -> int:
        """Return the number of a place's node, which is new unless an equal place has one."""
        steps_left = np.count_nonzero(self._is_last[unused]) if self._spare else 0
        key = pool.tobytes(), self._splitting(pool, unused).tobytes(), steps_left
        self._bytes += _BYTES_PER_STEP
        if key not in self._numbers:
            self._bytes += _BYTES_PER_NODE + 2 * (pool.nbytes + unused.nbytes)
            self._budget.require_memory(self._bytes + self._form.nbytes, "the tree of pools")
            self._numbers[key] = len(self.nodes)
            self.nodes.append(Node())
            self.due.append((self.nodes[-1], pool, unused))
        return self._numbers[key]

"""Decide many rows, from cheap to dear: a shared descent, draws, searches, then a solver.

An effort is a number of machine operations for each unknown row.
"""

import collections
import contextlib
import itertools
import math
import time
from collections.abc import Callable, Iterator
from dataclasses import replace

from lexprob import _kernel
from lexprob._decide.solving import solve_each, solve_while_it_pays
from lexprob._decide.verdicts import NO, YES, Verdicts, count_unknown
from lexprob._form.normal import NormalForm
from lexprob._limits import Budget, LimitExceeded, Poll

# About what the descent takes where many rows get stuck.
_FIRST_EFFORT = 3e5
# A search of this effort, and so much per cell, costs about as much as a solver's start.
_EFFORT, _EFFORT_PER_CELL = 2e7, 3
_BRIEF_EFFORT = _EFFORT / 4
# Most rows that suit a solver take fewer rounds than this.
_ROUNDS = 64
# With so few columns it is often in reach to visit every pool, which settles all rows at once.
_NARROW = 24
# A step that has to find a MAD costs this many times as much.
_DYNAMIC_COST = 16
# Plain selections find some witnesses that the search is slow to. The first turn has so many for
# each unknown row, and no turn's may take more than this share of the time spent so far.
_DRAWS, _DRAWING_SHARE = 1024, 0.15


def turns(form: NormalForm) -> Iterator[tuple[float, int]]:
    """Yield how far "auto" goes on a row: the effort of search, and then the rounds of a solver.

    Scores with few levels suit the solver and real-valued ones the search, often by far. So they
    take turns that grow, and no hard row holds up the rest.
    """
    cells = form.native.rows * form.native.columns
    effort = _EFFORT + _EFFORT_PER_CELL * cells * (_DYNAMIC_COST if form.rule.dynamic else 1)
    # Where scores seldom tie, a solver's first turn is likely to be long and in vain.
    if form.rule.has_model and form.native.offsets[-1] > cells / 4:
        effort *= 32
    return ((effort * 8.0**turn, _ROUNDS * 4**turn) for turn in itertools.count())


def settle(form: NormalForm, verdicts: Verdicts, solver: str, budget: Budget) -> None:
    """Decide the unknown rows in `verdicts`, or as many as fit before a limit is raised."""
    for _ in stages(form, verdicts, solver, budget):
        pass


def stages(form: NormalForm, verdicts: Verdicts, solver: str, budget: Budget) -> Iterator[str]:
    """Do what `settle` does, and yield the name of each stage as it begins."""
    if not count_unknown(verdicts):
        return
    with budget.bar("deciding", "distinct rows", len(verdicts)) as bar:

        def show() -> Poll:
            before = len(verdicts) - count_unknown(verdicts)
            return lambda done: bar(before + done)

        if solver != "auto":
            yield "solver"
            solve_each(form, verdicts, solver, budget, show())
            return
        start = time.monotonic()
        yield "descent"
        _descend(form, verdicts, 4 * _DRAWS, budget, show)
        failures = collections.Counter[int]()
        for turn, (effort, rounds) in enumerate(turns(form)):
            if not count_unknown(verdicts):
                return
            yield "search"
            until = time.monotonic() + _DRAWING_SHARE * (time.monotonic() - start)
            brief = replace(budget, deadline=min(until, budget.deadline))
            _draw(form, verdicts, _DRAWS * 16**turn * count_unknown(verdicts), brief)
            _search(form, verdicts, effort, budget, show)
            if form.rule.has_model and count_unknown(verdicts):
                yield "solver"
                solve_while_it_pays(form, verdicts, rounds, failures, budget, show())


def search_briefly(form: NormalForm, verdicts: Verdicts, budget: Budget) -> None:
    """Decide those unknown rows in `verdicts` that take little work and fit the budget.

    Which those are depends on how threads meet. So without a deadline it takes one, and repeats.
    """
    if budget.deadline == math.inf:
        budget = replace(budget, threads=1)
    with contextlib.suppress(LimitExceeded):
        _descend(form, verdicts, 0, budget, lambda: int)
        _search(form, verdicts, _BRIEF_EFFORT, budget, lambda: int)


def is_soon_refuted(form: NormalForm, row: int, budget: Budget) -> bool:
    """Return whether as brief a search for one row shows that it never wins."""
    return _kernel.decide_row(form.native, row, _BRIEF_EFFORT, budget)[0] == NO


def _descend(
    form: NormalForm, verdicts: Verdicts, draws: int, budget: Budget, show: Callable[[], Poll]
) -> None:
    """Run the descent, after a try of whatever may be faster."""
    if form.native.columns <= _NARROW and not form.native.plain:
        _kernel.search_together(form.native, verdicts, _FIRST_EFFORT, budget, show())
    # Under these rules most rows can get stuck, and the descent is then long.
    if draws and not form.native.plain and (form.native.dynamic or form.tiers.any()):
        _draw(form, verdicts, draws, budget)
    _kernel.descend(form.native, verdicts, budget, show())


def _draw(form: NormalForm, verdicts: Verdicts, count: int, budget: Budget) -> None:
    """Run `count` selections, or as many as fit the time. A win is a yes, and a miss is nothing."""
    if not count_unknown(verdicts):
        return
    with contextlib.suppress(LimitExceeded):
        seed = count
        verdicts[_kernel.count_wins(form.native, count, seed, budget, int) > 0] = YES


def _search(
    form: NormalForm, verdicts: Verdicts, effort: float, budget: Budget, show: Callable[[], Poll]
) -> None:
    """Search for the rows apart, and together where that may finish or no solver can help."""
    if not count_unknown(verdicts):
        return
    if form.native.columns <= _NARROW:
        _kernel.search_together(form.native, verdicts, effort, budget, show())
        share = 1 if form.rule.has_model else 1 / 32
        _kernel.search_each(form.native, verdicts, share * effort, budget, show())
        return
    _kernel.search_each(form.native, verdicts, effort, budget, show())
    if not form.rule.has_model:
        _kernel.search_together(form.native, verdicts, effort / 4, budget, show())

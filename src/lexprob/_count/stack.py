"""Exact probabilities of a stack of populations under one rule."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexprob import _kernel
from lexprob._count.counting import count
from lexprob._count.methods import engine_for, resolve_method
from lexprob._form.normal import NormalForm
from lexprob._form.ranking import build, for_kernel, wide_columns
from lexprob._form.recipe import Recipe
from lexprob._form.rule import parse_rule
from lexprob._limits import Budget, LimitExceeded
from lexprob._matrix import Floats
from lexprob._scores.arrays import nan_error
from lexprob._scores.stacks import Block, as_blocks, in_population


def count_stack(
    stack: Any, given: Mapping[str, Any], method: str, fractions: bool, budget: Budget
) -> Floats | list[list[Fraction]]:
    """Return one row of chances per population."""
    blocks = as_blocks(stack)
    shape = blocks[0].cells.shape[1:]
    rule = parse_rule(given, *shape)
    # A wrong method is no population's fault, and is wrong for an empty stack too.
    resolve_method(method)
    if not rule.nan_is_worst:
        _refuse_nan(blocks)

    total, finished = sum(len(block.places) for block in blocks), 0
    chances = np.empty((total, shape[0]), object if fractions else float)
    unseen = replace(budget, progress=False)
    with budget.bar("counting", "populations", total) as show:

        def show_more(more: int) -> None:
            show(finished + more)

        for block in blocks:
            recipe = Recipe(rule, block.cells.dtype)
            done = np.zeros(len(block.places), bool)
            if not fractions and method != "ganak" and _fits_kernel(block, recipe):
                found = _side_by_side(block, recipe, method, done, budget, show_more)
                chances[block.places] = found
            finished += int(done.sum())
            for at in np.flatnonzero(~done).tolist():
                chances[block.places[at]] = _alone(block, at, recipe, method, fractions, unseen)
                finished += 1
                show(finished)
    return chances.tolist() if fractions else chances


def _refuse_nan(blocks: list[Block]) -> None:
    """Raise for the first NaN, before time is spent on the populations ahead of it."""
    faults = {}
    for places, cells in blocks:
        if cells.dtype.kind in "fO" and (missing := cells != cells).any():
            at = missing.any(axis=(1, 2)).argmax()
            faults[places[at]] = nan_error(cells[at])
    if faults:
        raise in_population(min(faults), faults[min(faults)])


def _fits_kernel(block: Block, recipe: Recipe) -> bool:
    cells = block.cells
    return cells.size > 0 and cells.dtype != object and not wide_columns(cells, recipe)


def _side_by_side(
    block: Block,
    recipe: Recipe,
    method: str,
    done: NDArray[np.bool_],
    budget: Budget,
    show: Callable[[int], object],
) -> Floats:
    """Return the chances of the populations that the kernel marks as `done`."""

    def engine(native: _kernel.Form) -> str:
        return engine_for(NormalForm(native, recipe.rule), method, None)

    cells, chances = for_kernel(block.cells), np.zeros(block.cells.shape[:2])
    try:
        _kernel.count_stack(cells, recipe.native, engine, chances, done, budget, show)
    except LimitExceeded as error:
        # Time may be up just as the last population is done. One that the memory stopped is tried
        # again alone.
        if error.limit != "memory" and not done.all():
            raise in_population(block.places[done.argmin()], error) from None
    return chances


def _alone(
    block: Block, at: int, recipe: Recipe, method: str, fractions: bool, budget: Budget
) -> Floats | list[Fraction]:
    """Return the chances of one population, which has all threads and memory to itself."""
    try:
        # A small count never looks at the clock.
        budget.check_time()
        form = NormalForm(build(block.cells[at], recipe, budget), recipe.rule)
        return count(form, None, method, fractions, budget)
    except (ValueError, LimitExceeded) as error:
        raise in_population(block.places[at], error) from None

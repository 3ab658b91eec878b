"""Exact probabilities of a stack of populations under one rule."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexprob import _kernel
from lexprob._count.methods import engine_for, resolve_method
from lexprob._count.rational import fraction_bytes
from lexprob._form.labels import by_position
from lexprob._form.normal import LONGEST_UNCOUNTED, NormalForm, holding_rule
from lexprob._form.ranking import build, for_kernel, wide_columns
from lexprob._form.recipe import Recipe
from lexprob._form.rule import parse_rule
from lexprob._limits import Budget, LimitExceeded
from lexprob._matrix import Array, Floats
from lexprob._scores.arrays import first_nan, nan_error
from lexprob._scores.stacks import FEWER, Block, in_population, take_stack

# It takes a form, no focus, a method, whether to give fractions, and a budget.
Count = Callable[[NormalForm, None, str, bool, Budget], Floats | list[Fraction]]

# A population's place, whether it is done, and its index among those that are left.
_BYTES_PER_POPULATION = 18
# A list without its entries.
_BYTES_PER_LIST = 64


def count_stack(
    stack: Any, given: Mapping[str, Any], method: str, fractions: bool, budget: Budget, count: Count
) -> Floats | list[list[Fraction]]:
    """Return one row of chances per population. `count` gets those that must be counted alone."""
    blocks, labelled, budget = take_stack(stack, budget)
    shape = blocks[0].cells.shape[1:]
    if sum(shape) > LONGEST_UNCOUNTED:
        budget = holding_rule(given, shape[1], budget)
    rule = parse_rule(given if labelled is None else by_position(given, labelled), *shape)
    # A wrong method is no population's fault, and is wrong for an empty stack too.
    resolve_method(method)
    if not rule.nan_is_worst:
        _refuse_nan(blocks)

    total, finished = sum(len(block.places) for block in blocks), 0
    # Fractions end up in lists, and the kernel gives each of several blocks an array of its own.
    copies = 2 if fractions or len(blocks) > 1 else 1
    each = _BYTES_PER_POPULATION + copies * 8 * shape[0] + (_BYTES_PER_LIST if fractions else 0)
    budget = _holding(total * each, f"the answer for {total:,} populations", budget)
    chances = np.zeros((total, shape[0]), object if fractions else float)
    with budget.bar("counting", "populations", total) as show:

        def show_more(more: int) -> None:
            show(finished + more)

        for block in blocks:
            recipe = Recipe(rule, block.cells.dtype)
            done = np.zeros(len(block.places), bool)
            if not fractions and method != "ganak" and _fits_kernel(block, recipe):
                own = chances if len(blocks) == 1 else np.zeros(block.cells.shape[:2])
                _side_by_side(block, recipe, method, own, done, budget, show_more)
                if own is not chances:
                    chances[block.places] = own
            finished += int(done.sum())
            for at in map(int, np.flatnonzero(~done)):
                found = _alone(block, at, recipe, method, fractions, budget, count)
                if isinstance(found, list):
                    budget = _holding_fractions(found, budget)
                chances[block.places[at]] = found
                finished += 1
                show(finished)
    return chances.tolist() if fractions else chances


def _holding(size: int, what: str, budget: Budget) -> Budget:
    return budget.holding(size, what, FEWER)


def _holding_fractions(found: list[Fraction], budget: Budget) -> Budget:
    size = sum(fraction_bytes(chance.denominator) for chance in found)
    return _holding(size, "one more population's list of fractions", budget)


def _refuse_nan(blocks: list[Block]) -> None:
    """Raise for the first NaN, before time is spent on the populations ahead of it."""
    faults = {}
    for places, cells in blocks:
        if cells.dtype.kind in "fO" and (at := _first_with_nan(cells)) is not None:
            faults[places[at]] = nan_error(cells[at])
    if faults:
        raise in_population(min(faults), faults[min(faults)])


def _first_with_nan(cells: Array) -> int | None:
    # The minimum is NaN if any score is, and unlike a mask it takes no memory.
    if cells.dtype.kind == "f" and not np.isnan(cells.min(initial=0)):
        return None
    return next((at for at, matrix in enumerate(cells) if first_nan(matrix) is not None), None)


def _fits_kernel(block: Block, recipe: Recipe) -> bool:
    cells = block.cells
    return cells.size > 0 and cells.dtype != object and not wide_columns(cells, recipe)


def _side_by_side(
    block: Block,
    recipe: Recipe,
    method: str,
    chances: Floats,
    done: NDArray[np.bool_],
    budget: Budget,
    show: Callable[[int], object],
) -> None:
    """Fill in the `chances` of the populations that the kernel marks as `done`."""

    def engine(native: _kernel.Form) -> str:
        return engine_for(NormalForm(native, recipe.rule), method, None)

    cells = for_kernel(block.cells)
    try:
        _kernel.count_stack(cells, recipe.native, engine, chances, done, budget, show)
    except LimitExceeded as error:
        # Time may be up just as the last population is done. One that the memory stopped is tried
        # again alone.
        if error.limit != "memory" and not done.all():
            raise in_population(block.places[done.argmin()], error) from None


def _alone(
    block: Block,
    at: int,
    recipe: Recipe,
    method: str,
    fractions: bool,
    budget: Budget,
    count: Count,
) -> Floats | list[Fraction]:
    """Return the chances of one population, which has all threads and memory to itself."""
    try:
        # A small count never looks at the clock.
        budget.check_time()
        budget = replace(budget, progress=False) if budget.progress else budget
        form = NormalForm(build(block.cells[at], recipe, budget), recipe.rule)
        return count(form, None, method, fractions, budget)
    except (ValueError, LimitExceeded) as error:
        raise in_population(block.places[at], error) from None

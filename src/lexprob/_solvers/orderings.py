"""A formula with one model per winning ordering. encodings/ganak.md is its specification."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lexprob._form.normal import NormalForm
from lexprob._limits import Budget
from lexprob._messages import Message, Option, Phrase
from lexprob._solvers.cnf import FALSE, Cnf
from lexprob._solvers.dominance import undominated

_BYTES_PER_CELL = 32
_BYTES_PER_LITERAL = 150
# The key and the list by which a column finds those that equal it.
_BYTES_PER_COLUMN = 400


@dataclass(frozen=True, eq=False)
class Orderings:
    """The row's probability is the number of models of `cnf` over `total`."""

    cnf: Cnf
    total: int


def require_plain(form: NormalForm, what: str | Option, remedy: Phrase) -> None:
    """Raise unless the form is plain lexicase, whose orderings are all equally likely."""
    variant: tuple[str | Option, ...]
    if form.rule.dynamic:
        variant = ("dynamic epsilon",)
    elif form.rule.chance != 1:
        variant = ("MADCAP (", Option("epsilon_chance"), ")")
    elif form.rule.depth is not None:
        variant = ("truncation (", Option("depth"), " or ", Option("downsample"), ")")
    elif form.has_epsilon:
        variant = (Option("epsilon"),)
    elif form.rule.weighted:
        variant = (Option("weights"),)
    else:
        return
    raise ValueError(Message((what, " is for plain lexicase only, not ", *variant), remedy))


def winning_orderings(form: NormalForm, row: int, budget: Budget) -> Orderings:
    """Return the formula for the orderings under which `row` wins plain lexicase."""
    remedies = budget.purpose.remedies
    tables = _BYTES_PER_CELL * form.ranks.size + _BYTES_PER_COLUMN * len(form.column_of)
    budget = budget.holding(tables, "comparing the rivals", *remedies)
    signs, copies, phases = _compare(form, row, budget)
    size = sum(copies)
    wins, losses = signs < 0, signs > 0
    literals = size**3 + int((wins.sum(axis=1) * losses.sum(axis=1)).sum())
    budget.require_memory(
        _BYTES_PER_LITERAL * literals, f"a formula of {literals:,} literals", *remedies
    )

    cnf = Cnf(budget)
    before = np.zeros((size, size), np.int32)
    before[np.triu_indices(size, 1)] = [cnf.new_variable() for _ in range(math.comb(size, 2))]
    before = before - before.T
    for first in range(size - 2):
        a, b = first + 1 + np.array(np.nonzero(~np.eye(size - first - 1, dtype=bool)))
        cnf.add_table(-before[first, a], -before[a, b], -before[b, first])

    phase_of = np.repeat(phases, copies)
    cnf.add_table(before[phase_of[:, None] < phase_of])

    # Equal criteria are interchangeable, so their order is fixed and only the first one acts.
    heads = np.cumsum([0, *copies], dtype=np.intp)[:-1]
    followers = np.setdiff1d(np.arange(size), heads)
    cnf.add_table(before[followers - 1, followers])
    for column, head in enumerate(heads):
        cnf.add_table(np.where(wins[losses[:, column]], before[heads, head], FALSE))
    if ((form.ranks == form.ranks[row]).all(axis=1) & (form.tiers < form.tiers[row])).any():
        cnf.add_table([FALSE])
    shuffles = math.prod(map(math.factorial, np.bincount(phase_of).tolist()))
    return Orderings(cnf, shuffles // math.prod(map(math.factorial, copies)))


def _compare(
    form: NormalForm, row: int, budget: Budget
) -> tuple[NDArray[np.int32], list[int], NDArray[np.intp]]:
    """Return rivals x columns, +1 where the rival is better and -1 where the row is.

    Only the rivals and columns that matter are kept, and each column comes with the number of
    criteria that it stands for, and with its phase.
    """
    own = form.ranks[row]
    ranks = form.ranks[(form.ranks > own).any(axis=1)]
    signs = (ranks > own).astype(np.int32) - (ranks < own)
    signs = signs[undominated(signs.T + 1, budget)]
    merged: dict[tuple[int, bytes], list[int]] = {}
    for column in np.flatnonzero(signs.any(axis=0)).tolist():
        merged.setdefault((form.phase_of[column], signs[:, column].tobytes()), []).append(column)
    copies = [sum(int(form.weights[column]) for column in same) for same in merged.values()]
    # Which column comes next depends only on the proportions.
    unit = math.gcd(*copies)
    kept = [same[0] for same in merged.values()]
    return signs[:, kept], [count // unit for count in copies], form.phase_of[kept]

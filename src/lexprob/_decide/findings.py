"""What deciding finds out about one row, in the rows and columns of the normal form."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from lexprob._solvers.refutation import Refutation

Rows = NDArray[np.uint32]
# Columns, each with whether its step uses epsilon.
Steps = Sequence[tuple[int, bool]]
# A column, and the lowest rank that survives on it.
Cut = tuple[int, int]


class Setback(NamedTuple):
    """Why some helpers cannot be in the pool when a column is taken."""

    column: int
    helpers: Rows
    """The row itself stands for a step without epsilon."""
    rivals: list[int]
    """They are in the way, unless one of the `cuts` is made, which removes the helpers too."""
    cuts: list[Cut]


@dataclass(frozen=True, eq=False)
class Stuck:
    """A closure that took some columns, and is left with a pool in which the row cannot win."""

    taken: Sequence[int]
    pool: Rows
    reaches: Sequence[Cut] = ()
    """The highest cuts of those columns where the best helpers never get their turn."""
    setbacks: Sequence[Setback] = ()


@dataclass(eq=False, slots=True)
class Node:
    """A pool under dynamic epsilon. It is a dead end, or has the steps that the row survives."""

    steps: list[tuple[int, bool, int]] | None = None
    """Each is a column, whether it uses epsilon, and the number of the next node."""
    outnumbered_on: int | None = None
    blockers: dict[int, int] = field(default_factory=dict)
    """For a dead end that is to be explained, a row in the way on each column that is left."""


@dataclass(frozen=True, eq=False)
class Tree:
    """The pools that a row can get to, from the whole population on."""

    nodes: list[Node]
    is_whole: bool


@dataclass(frozen=True, eq=False)
class Finding:
    """A yes with its `witness`, or a no, with its `argument` if one was asked for."""

    solver: str
    witness: Steps | None = None
    argument: "Stuck | Tree | Refutation | None" = None

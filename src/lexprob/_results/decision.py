"""A `Decision`: whether one individual can be selected, with the evidence, as data and in words."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Scene:
    """What it takes to tell a decision by name."""

    index: int
    names: Sequence[str]
    """Empty where the scores had no labels, and so is `criteria`."""
    criteria: Sequence[str]
    scores: list[Any]
    """The individual's own."""
    rival_scores: dict[int, Any]
    """For each blocked criterion, the score of the rival in the way."""
    steps: int
    """How many steps a selection takes."""
    lasts: NDArray[np.intp]
    """For a yes: how many steps each individual survives. A winner has one more than there are."""


@dataclass(frozen=True)
class Decision:
    """Whether one individual can be selected, and the evidence."""

    __module__ = "lexprob"

    selectable: bool | None
    """None if the time ran out."""
    order: list[int] | None
    """For a yes: all criteria, in an order that the individual survives."""
    reason: str | None
    """For a no or a time-out: why, in words, with names where the scores have them."""
    solver: str
    """What settled it: "closure", "search", or the name of a solver."""
    blockers: dict[int, int] = field(default_factory=dict)
    """For a no from the closure: each criterion that it cannot pass, and a rival in the way."""
    used_epsilon: list[bool] | None = None
    """For a yes under MADCAP: whether each step of `order` uses epsilon."""
    # This is no field, so that `dataclasses.asdict` gives plain data.
    _scene: ClassVar[Scene | None] = None

    def summary(self) -> dict[str, Any]:
        """Return the verdict with its steps or blockers by name, as the command's JSON has them."""
        from lexprob._results.explanation import as_data

        return as_data(self, self._known_scene())

    def explain(self) -> str:
        """Return the ordering that the individual wins, step by step, or why there is none."""
        from lexprob._results.explanation import as_lines

        return "\n".join(as_lines(self, self._known_scene()))

    def _known_scene(self) -> Scene:
        if self._scene is None:
            raise ValueError("this Decision does not know its population; get one from decide")
        return self._scene


def with_scene(decision: Decision, scene: Scene) -> Decision:
    """Return `decision`, which from now on can explain itself."""
    object.__setattr__(decision, "_scene", scene)
    return decision

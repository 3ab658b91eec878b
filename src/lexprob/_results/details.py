"""What a decision keeps of its population, in order to explain itself."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexprob._messages import Message
from lexprob._results.cut_offs import Step, cut_off
from lexprob._results.text import label, number_text


@dataclass(frozen=True, eq=False)
class DecisionDetails:
    """It holds only a few of the scores, so a decision stays small."""

    index: int
    names: Sequence[str]
    """Empty where the scores had no labels, and so is `criteria`."""
    criteria: Sequence[str]
    scores: list[Any]
    """The individual's own."""
    epsilons: NDArray[np.float64] | None
    depth: int
    """How many steps a selection takes."""
    maximize: Sequence[bool]
    has_cut_offs: bool
    """Whether a cut-off can be anything but the pool's best score."""
    steps: dict[int, dict[str, Any]] = field(default_factory=dict)
    """Then the fields of a `Step`, for each criterion of a yes and each blocked one of a no."""
    rival_scores: dict[int, Any] = field(default_factory=dict)
    """For each blocked criterion, the score of the rival in the way."""
    conclusion: str = ""
    """Where criteria are blocked, why that leaves no ordering to win."""
    grounds: dict[str, Any] | None = None
    """For a no, the rest of the argument."""
    steps_survived: NDArray[np.intp] = field(default_factory=lambda: np.zeros(0, np.intp))
    """For a yes, per individual. A winner has one more than there are."""
    time_out: Message | None = None
    """If the time ran out, the reason with its advice as data."""
    batch_order: Sequence[int] | None = None
    """For a yes under batches, their order. All that is per criterion here is then per batch."""

    def winners(self) -> list[int]:
        """Return the individuals that win by the ordering of a yes."""
        found: list[int] = np.flatnonzero(self.steps_survived > self.depth).tolist()
        return found

    def describe_steps(
        self, order: Sequence[int], used_epsilon: Sequence[bool] | None
    ) -> list[dict[str, Any]]:
        """Return each step of the ordering of a yes, with those whom it removes."""
        removed: list[list[int]] = [[] for _ in range(self.depth + 2)]
        for individual, survived in enumerate(self.steps_survived.tolist()):
            removed[survived].append(individual)
        steps, left = [], len(self.steps_survived)
        for step, criterion in enumerate(order[: self.depth]):
            left -= len(removed[step])
            steps.append(
                {
                    "step": step + 1,
                    **self._describe_criterion(criterion),
                    "used_epsilon": None if used_epsilon is None else used_epsilon[step],
                    "pool_size": left,
                    "removed": removed[step],
                }
            )
        return steps

    def describe_blockers(self, blockers: Mapping[int, int]) -> list[dict[str, Any]]:
        """Return each blocked criterion of a no, with the rival in the way."""
        return [
            {
                **self._describe_criterion(criterion),
                "rival": label(self.names, rival),
                "rival_index": rival,
                "rival_score": self.rival_scores[criterion],
            }
            for criterion, rival in sorted(blockers.items())
        ]

    def cut_off_text(self, c: int, step: dict[str, Any] | None = None) -> str:
        """Return the cut-off of a criterion's step, or of another `step` on it, for a table."""
        known = Step(**(step or self.steps[c]))
        return "no one passes" if known.keeps_all else number_text(cut_off(known, self.maximize[c]))

    def _describe_criterion(self, c: int) -> dict[str, Any]:
        step = Step(**self.steps[c]) if c in self.steps else None
        return {
            "criterion": label(self.criteria, c),
            "criterion_index": c,
            "score": self.scores[c],
            "epsilon": step and step.epsilon,
            "cut_off": None if not step or step.keeps_all else cut_off(step, self.maximize[c]),
        }

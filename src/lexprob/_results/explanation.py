"""A decision by name: an ordering that the individual wins, step by step, or why there is none."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexprob._messages import Message
from lexprob._results.refusal import Refusal, rounded
from lexprob._results.text import abridged, aligned, counted, label, number_text, printable

# So many steps fit a screen, and are all shown.
_FEW_STEPS = 24


@dataclass(frozen=True, eq=False)
class DecisionDetails:
    """What a decision keeps of its population and its rule, in order to explain itself."""

    index: int
    names: Sequence[str]
    """Empty where the scores had no labels, and so is `criteria`."""
    criteria: Sequence[str]
    scores: list[Any]
    """The individual's own."""
    epsilons: NDArray[np.float64] | None
    depth: int
    """How many steps a selection takes."""
    has_cut_offs: bool
    """Whether the rule has an epsilon. Without one, a cut-off is just the pool's best score."""
    cut_offs: dict[int, tuple[float, Any]] = field(default_factory=dict)
    """For each step of a yes, or each blocked criterion of a no, its epsilon and its cut-off."""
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

    def _describe_criterion(self, c: int) -> dict[str, Any]:
        epsilon, cut_off = self.cut_offs.get(c, (None, None))
        return {
            "criterion": label(self.criteria, c),
            "criterion_index": c,
            "score": self.scores[c],
            "epsilon": epsilon,
            "cut_off": cut_off,
        }


def as_lines(summary: dict[str, Any], details: DecisionDetails) -> Iterator[str]:
    """Yield the summary of a decision for people."""
    name, solver = printable(summary["individual"]), summary["solver"]
    who = f"Individual {name}" + ("" if name == str(details.index) else f" (index {details.index})")
    if summary["selectable"] is None:
        yield f"{who} is undecided: {summary['reason']}."
    elif summary["selectable"]:
        yield f"{who} is selectable (decided by {solver}). It survives this ordering:"
        yield ""
        yield from _steps(summary, details)
    else:
        yield f"{who} can never be selected (decided by {solver})."
        yield from _refusal(summary, details)


def _refusal(summary: dict[str, Any], details: DecisionDetails) -> Iterator[str]:
    if (grounds := details.grounds) is None:
        yield printable(f"Reason: {summary['reason']}.")
        return
    refusal = Refusal(
        grounds, details.names, details.criteria, details.scores, details.has_cut_offs
    )
    if grounds["kind"] == "closure":
        is_dynamic = details.epsilons is None
        yield from refusal.of_closure(summary["blockers"], details.conclusion, is_dynamic)
    elif grounds["kind"] == "clauses":
        yield from refusal.of_clauses(
            details.depth if details.depth < len(details.scores) else None
        )
    else:
        yield from refusal.of_tree()


def _steps(summary: dict[str, Any], details: DecisionDetails) -> Iterator[str]:
    def named(individuals: Sequence[int], most: int) -> str:
        return abridged(individuals, most, lambda j: label(details.names, j))

    steps = summary["steps"]
    shown = steps[: max((step["step"] for step in steps if step["removed"]), default=0)]
    if details.has_cut_offs:
        # While a rival is left, it takes the cut-offs to see why a step removes no one.
        alone = (step["step"] for step in steps if step["pool_size"] == 1)
        shown = steps if len(steps) <= _FEW_STEPS else steps[: next(alone, len(steps))]
    cells = {
        "step": [str(step["step"]) for step in shown],
        "criterion": [step["criterion"] for step in shown],
        "its score": [number_text(step["score"]) for step in shown],
    }
    if details.has_cut_offs:
        cells["epsilon"] = [
            "not used" if step["used_epsilon"] is False else rounded(step["epsilon"])
            for step in shown
        ]
        cells["cut-off"] = [number_text(step["cut_off"]) for step in shown]
    cells["left"] = [f"{step['pool_size']:,}" for step in shown]
    cells["removed"] = [named(step["removed"], 4) for step in shown]
    if shown:
        yield from aligned(cells)
        yield ""
    if rest := [step["criterion"] for step in steps[len(shown) :]]:
        yield printable(f"No one is removed by {abridged(rest)}.")
    if len(steps) < len(summary["order"]):
        unused = abridged(summary["order"][len(steps) :], text=lambda c: label(details.criteria, c))
        stop = f"The selection stops after {counted(len(steps), 'criterion', 'criteria')}"
        yield printable(f"{stop}, and leaves out {unused}.")
    if beaten := int(np.count_nonzero(details.steps_survived == details.depth)):
        yield f"The tie-break removes {counted(beaten, 'rival')}."
    others = [j for j in summary["survivors"] if j != details.index]
    yield printable(f"It shares the win with {named(others, 6)}.") if others else "It wins alone."

"""A decision by name: an ordering that the individual wins, step by step, or why there is none."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from lexprob._results.cut_offs import epsilon_text
from lexprob._results.details import DecisionDetails
from lexprob._results.refusal import Refusal
from lexprob._results.text import abridged, aligned, counted, label, number_text, printable

# So many steps fit a screen, and are all shown.
_FEW_STEPS = 24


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
    yield from Refusal(details, grounds).lines(summary["blockers"])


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
            "not used" if step["used_epsilon"] is False else epsilon_text(step["epsilon"])
            for step in shown
        ]
        cells["cut-off"] = [details.cut_off_text(step["criterion_index"]) for step in shown]
    cells["left"] = [f"{step['pool_size']:,}" for step in shown]
    cells["removed"] = [named(step["removed"], 4) for step in shown]
    if shown:
        yield from aligned(cells)
        yield ""
    if rest := [step["criterion"] for step in steps[len(shown) :]]:
        yield printable(f"No one is removed by {abridged(rest)}.")
    if len(steps) < len(summary["order"]) and details.batch_order is None:
        unused = abridged(summary["order"][len(steps) :], text=lambda c: label(details.criteria, c))
        stop = f"The selection stops after {counted(len(steps), 'criterion', 'criteria')}"
        yield printable(f"{stop}, and leaves out {unused}.")
    if beaten := int(np.count_nonzero(details.steps_survived == details.depth)):
        yield f"The tie-break removes {counted(beaten, 'rival')}."
    others = [j for j in summary["survivors"] if j != details.index]
    yield printable(f"It shares the win with {named(others, 6)}.") if others else "It wins alone."

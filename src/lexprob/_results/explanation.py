"""A decision by name: an ordering that the individual wins, step by step, or why there is none."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from lexprob._results.cut_offs import epsilon_text
from lexprob._results.details import DecisionDetails
from lexprob._results.refusal import Refusal
from lexprob._results.text import (
    abridged,
    aligned,
    counted,
    html_text,
    label,
    number_text,
    printable,
)

# So many steps fit a screen, and are all shown.
_FEW_STEPS = 24
# A print shows so many steps of an ordering, which fill about a line.
_BRIEF_STEPS = 8
# It shows so many letters of a name, and of a reason, which then fills about three lines.
_BRIEF_NAME, _BRIEF_REASON = 40, 300


@dataclass(frozen=True)
class Brief:
    """A decision in a few lines. One that a caller built has no details, and so no names."""

    selectable: bool | None
    solver: str
    order: Sequence[int] | None
    reason: str | None
    details: DecisionDetails | None

    def lines(self) -> Iterator[str]:
        """Yield the verdict, the start of its evidence, and where to find the rest."""
        details = self.details
        who = "The individual"
        if details is not None:
            who = _who(_cut(label(details.names, details.index)), details.index)
        yield _verdict(who, self.selectable, self.solver) + "."
        if self.order is not None:
            yield self._ordering(self.order)
        if self.reason:
            yield _cut(f"Reason: {self.reason}.", _BRIEF_REASON)
        if details is not None and self.selectable is not None:
            yield f"explain() gives {'each step' if self.selectable else 'the whole argument'}."

    def as_html(self) -> str:
        """Return the same for a notebook, with the verdict in bold."""
        verdict, *rest = map(html_text, self.lines())
        return f"<p>{'<br>'.join([f'<strong>{verdict}</strong>', *rest])}</p>"

    def _ordering(self, order: Sequence[int]) -> str:
        details, what = self.details, "ordering"
        if details is not None and details.batch_order is not None:
            order, what = details.batch_order, "order of batches"
        if not len(order):
            return "There are no criteria to survive."
        criteria = details.criteria if details else ()
        steps = abridged(order, _BRIEF_STEPS, lambda c: _cut(label(criteria, c)))
        return f"It survives the {what} {steps}."


def _cut(text: str, most: int = _BRIEF_NAME) -> str:
    text = printable(text)
    return text if len(text) <= most else f"{text[: most - 3]}..."


def _who(name: str, index: int) -> str:
    return f"Individual {name}" + ("" if name == str(index) else f" (index {index})")


def _verdict(who: str, selectable: bool | None, solver: str) -> str:
    if selectable is None:
        return f"{who} is undecided"
    verdict = "is selectable" if selectable else "can never be selected"
    return f"{who} {verdict} (decided by {printable(solver)})"


def as_lines(summary: dict[str, Any], details: DecisionDetails) -> Iterator[str]:
    """Yield the summary of a decision for people."""
    who = _who(printable(summary["individual"]), details.index)
    verdict = _verdict(who, summary["selectable"], summary["solver"])
    if summary["selectable"] is None:
        yield f"{verdict}: {summary['reason']}."
    elif summary["selectable"]:
        yield f"{verdict}. It survives this ordering:"
        yield ""
        yield from _steps(summary, details)
    else:
        yield f"{verdict}."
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

"""The counts that describe a population as a whole."""

from typing import Any

from lexprob._cli.text import counted
from lexprob._form.normal import normalize
from lexprob._limits import Budget


def summarize(scores: Any, verdicts: list[bool | None], budget: Budget) -> dict[str, Any]:
    """Return the counts for `verdicts`, which say who is selectable; None is undecided."""
    # The rule is left out, since static epsilon and tie-breaks change which rows count as equal.
    row_of = normalize(scores, {"nan": "worst"}, budget).row_of.tolist()
    return {
        "individuals": len(verdicts),
        "criteria": scores.shape[1],
        "distinct_rows": len(set(row_of)),
        "selectable": verdicts.count(True),
        "selectable_rows": len({row for row, yes in zip(row_of, verdicts, strict=True) if yes}),
        "undecided": verdicts.count(None),
    }


def summary_cells(summary: dict[str, Any], facts: dict[str, Any]) -> dict[str, str]:
    """Return the headings and cells of one line in a table of populations."""
    cells = {
        key.replace("_", " "): f"{summary[key]:,}"
        for key in ("individuals", "distinct_rows", "selectable", "undecided")
    }
    if "exact" in facts:
        mark, kind = ("", "exact") if facts["exact"] else ("~", "estimates")
        cells["effective parents"] = f"{mark}{summary['effective_parents']:,.2f}"
        cells["probabilities"] = kind
    if "precision_reached" in facts:
        cells["precision reached"] = "yes" if facts["precision_reached"] else "no"
    return cells


def summary_sentence(summary: dict[str, Any]) -> str:
    """Return the counts in words."""
    undecided = summary["undecided"]
    return (
        f"{counted(summary['individuals'], 'individual')} "
        f"({counted(summary['distinct_rows'], 'distinct row')}); "
        f"{'at least ' if undecided else ''}{summary['selectable']:,} selectable "
        f"({counted(summary['selectable_rows'], 'distinct row')})"
        + (f", {undecided:,} undecided." if undecided else ".")
    )

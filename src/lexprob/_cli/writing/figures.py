"""The figures of a summary as cells of a table for people, which has a line per population."""

from collections.abc import Mapping
from typing import Any

from lexprob import Estimate
from lexprob._cli.writing.text import verdict_text
from lexprob._results import tables
from lexprob._results.summary import is_sampled

# A line has to fit a terminal. CSV and JSON have these too, and the ends of the intervals.
_NEVER_SHOWN = ("criteria", "selectable_rows")
# The probabilities have more figures than fit beside the counts of --summary.
_BEYOND_COUNTS = ("largest_probability", "entropy", "specialists")
# These are shares that may be tiny, so they get three digits and not two decimals.
_SHARES = ("largest_probability", "largest_influence", "mean_influence")


def figure_cells(summary: Mapping[str, Any], exact: bool) -> dict[str, str]:
    """Return the cell of each figure that a table may show, by its key. Estimates get a "~"."""
    cells = {}
    for key, value in summary.items():
        if key in _NEVER_SHOWN or key.endswith(("_low", "_high")):
            continue
        # A count without an interval says what is known, and so is no estimate.
        may_be_sampled = isinstance(value, float) or f"{key}_low" in summary
        mark = "~" if may_be_sampled and is_sampled(summary, key, exact) else ""
        digits = ".3g" if key in _SHARES else ",.2f" if isinstance(value, float) else ","
        cells[key] = verdict_text(None) if value is None else f"{mark}{value:{digits}}"
    return cells


def summary_cells(summary: Mapping[str, Any], found: Estimate | None) -> dict[str, str]:
    """Return the headings and cells of one line of --summary."""
    figures = figure_cells(summary, found is None or found.exact)
    hidden = _BEYOND_COUNTS if "selectable" in summary else ()
    cells = {key.replace("_", " "): cell for key, cell in figures.items() if key not in hidden}
    if found is not None:
        cells[tables.plural(found)] = "exact" if found.exact else "estimates"
        if found.precision is not None:
            cells["precision reached"] = verdict_text(found.precision_reached)
    return cells

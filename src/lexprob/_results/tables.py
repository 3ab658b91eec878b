"""An estimate as a table: columns of data, a frame, and text or HTML for people."""

from __future__ import annotations

import html
import math
from collections.abc import Iterator, Mapping, Sequence
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from lexprob._results.subject import rule_sentence
from lexprob._results.summary import sentences
from lexprob._results.text import aligned, counted, percent, printable

if TYPE_CHECKING:
    from lexprob._results.estimate import Estimate

# For each question: the column of its values, and what a sentence calls them.
WORDS = {
    "probability": ("probability", "probabilities"),
    "survival": ("survival", "chances of survival"),
    "interactions": ("effect", "effects"),
}
# The columns that name the one or two individuals of a line, and those that number them.
NAME_COLUMNS, INDEX_COLUMNS = ("individual", "other"), ("index", "other_index")

Places = tuple[NDArray[np.intp], ...]


def places(found: Estimate) -> Places:
    """Return the indices of what a table lists: everyone, or the pairs that interact."""
    return np.nonzero(found.value) if found.value.ndim == 2 else (np.arange(len(found.value)),)


def numbers(found: Estimate, at: Places) -> dict[str, NDArray[np.float64]]:
    """Return the columns of the values and their intervals."""
    return {WORDS[found.question][0]: found.value[at], "low": found.low[at], "high": found.high[at]}


def facts(found: Estimate) -> dict[str, Any]:
    """Return how the answer was reached, and the settings of its question."""
    confidence = None if found.exact else found.confidence
    known: dict[str, Any] = {"exact": found.exact, "method": found.method, "confidence": confidence}
    if found.precision is not None:
        known |= {"precision": found.precision, "precision_reached": found.precision_reached}
    return known | dict(found.settings or {})


def to_frame(found: Estimate, pandas: ModuleType) -> Any:
    """Return the frame, with the labels of the scores as its index."""
    subject, at = found._about, places(found)
    labels = subject.index
    if labels is None:
        labels = pandas.Index(subject.names or range(len(found.value)), name=NAME_COLUMNS[0])
    columns = numbers(found, at) | {"exact": found.exact}
    if len(at) == 1:
        frame = pandas.DataFrame(columns, index=labels)
    else:
        pairs = {key: labels.to_flat_index()[i] for key, i in zip(NAME_COLUMNS, at, strict=True)}
        frame = pandas.DataFrame(pairs | columns)
    frame.attrs = facts(found) | {"rule": found.rule}
    return frame


def as_lines(
    found: Estimate, top: int | None, way_on: str, more: Mapping[str, Sequence[str]] | None = None
) -> Iterator[str]:
    """Yield a table of all entries or the `top` largest, and then what holds for all of them.

    `way_on` says how to see the rest, and `more` has further columns with a cell per individual.
    """
    cells, rest = _cells(found, top, more or {})
    yield from aligned(cells)
    if rest:
        yield rest_note(rest, way_on)
    yield ""
    yield from captions(found)


def as_html(found: Estimate, top: int | None, way_on: str) -> str:
    """Return the same for a notebook."""

    def tagged(tag: str, texts: Any) -> str:
        # A notebook would take a pair of dollar signs for mathematics.
        safe = (html.escape(printable(text)).replace("$", "<span>$</span>") for text in texts)
        return "".join(f"<{tag}>{text}</{tag}>" for text in safe)

    cells, rest = _cells(found, top, {})
    body = "".join(f"<tr>{tagged('td', row)}</tr>" for row in zip(*cells.values(), strict=True))
    notes = [rest_note(rest, way_on)] if rest else []
    return (
        f"<table><thead><tr>{tagged('th', cells)}</tr></thead><tbody>{body}</tbody></table>"
        + tagged("p", [*notes, " ".join(captions(found))])
    )


def rest_note(count: int, way_on: str) -> str:
    """Return the line under a table that leaves out `count` entries."""
    return f"({count:,} more; {way_on})" if way_on else f"({count:,} more)"


def meaning(found: Estimate) -> str:
    """Return a sentence on what the values are, unless they are plain probabilities."""
    if found.question == "interactions":
        return "An effect is what the other's probability gains from the individual's presence."
    if not (settings := found.settings):
        return ""
    generations, cohorts = settings["generations"] or 1, settings["cohorts"]
    span = "a generation" if generations == 1 else f"each of {generations:,} generations"
    size = (
        counted(cohorts, "cohort") if cohorts else counted(settings["selections"] or 0, "selection")
    )
    return f"Survival is being picked at least once in {span} of {size}."


def captions(found: Estimate) -> Iterator[str]:
    """Yield the summary, the meaning of the values, whether they are exact, and the rule."""
    yield from sentences(found.summary(), found.exact)
    if told := meaning(found):
        yield told
    values = WORDS[found.question][1]
    if found.exact:
        yield f"The {values} are exact (method: {found.method})."
    else:
        level = percent(found.confidence)
        yield f"The {values} are estimates from sampling, with {level} intervals."
        if found.precision is not None:
            which = "Every" if found.precision_reached else "Not every"
            scale = "the strongest effect" if found.question == "interactions" else "its value"
            yield f"{which} interval is within {percent(found.precision)} of {scale}."
    if found.rule:
        yield rule_sentence(found.rule)


def _cells(
    found: Estimate, top: int | None, more: Mapping[str, Sequence[str]]
) -> tuple[dict[str, list[str]], int]:
    """Return the headings with their cells, and the number of entries left out."""
    at = places(found)
    total = len(at[0])
    if top:
        keys = [-np.abs(found.value[at])]
        if found.question == "interactions":
            # Rows with few draws have the largest noise, so what is sure of an effect ranks it.
            keys.append(np.minimum(np.minimum(-found.low[at], found.high[at]), 0))
        order = np.lexsort(keys)[:top]
        at = tuple(indices[order] for indices in at)
    cells = {key: [found.names[i] for i in own] for key, own in zip(NAME_COLUMNS, at, strict=False)}
    value, low, high = (column.tolist() for column in numbers(found, at).values())
    if found.exact:
        cells[WORDS[found.question][0]] = [f"{each:.6g}" for each in value]
    else:
        cells["estimate"] = list(map(_estimate_text, value, high))
        cells["low"], cells["high"] = ([f"{end:.3g}" for end in ends] for ends in (low, high))
    cells |= {heading: [column[i] for i in at[0]] for heading, column in more.items()}
    return cells, total - len(at[0])


def _estimate_text(value: float, high: float) -> str:
    if abs(value) > math.ulp(0.0):
        return f"~{value:.3g}"
    return "unseen" if high else "0"

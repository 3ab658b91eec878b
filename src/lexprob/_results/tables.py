"""An estimate as a table: columns of data, a frame, and text or HTML for people."""

import math
from collections.abc import Iterator, Mapping, Sequence
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexprob._arguments import SummaryPrecision
from lexprob._results.findings import Findings
from lexprob._results.quantities import INDIVIDUALS, PAIRS, Axis
from lexprob._results.subject import has_scheme, labels_or_numbers, rule_sentence
from lexprob._results.summary import sentences, specialists
from lexprob._results.text import aligned, counted, html_text, percent

Places = tuple[NDArray[np.intp], ...]

AVERAGED = (
    "These probabilities average over generations. A generation that shares one sample or batching "
    "may have far fewer parents, and survival tells how few."
)


def places(found: Findings) -> Places:
    """Return the indices of what a table lists: every value, or the pairs that interact."""
    return np.nonzero(found.value) if found.value.ndim == 2 else (np.arange(len(found.value)),)


def axis(found: Findings) -> Axis:
    """Return what the values are indexed by, which names the columns for `places`."""
    return found._quantity.axis


def labels(found: Findings) -> list[str]:
    """Return the name for each index in `places`."""
    return labels_or_numbers(axis(found).labels(found._about), len(found.value))


def plural(found: Findings) -> str:
    """Return what a sentence calls the values."""
    return found._quantity.plural


def numbers(found: Findings, at: Places) -> dict[str, NDArray[np.float64]]:
    """Return the columns of the values and their intervals."""
    return {found._quantity.column: found.value[at], "low": found.low[at], "high": found.high[at]}


def facts(found: Findings) -> dict[str, Any]:
    """Return how the answer was reached, and the settings of its question."""
    confidence = None if found.exact else found.confidence
    known: dict[str, Any] = {"exact": found.exact, "method": found.method, "confidence": confidence}
    if found.precision is not None:
        known |= {"precision": found.precision, "precision_reached": found.precision_reached}
    return known | dict(found.settings or {})


def to_frame(found: Findings, pandas: ModuleType) -> Any:
    """Return the frame, with the labels of the scores as its index."""
    subject, at, headings = found._about, places(found), axis(found).label_columns
    index = subject.index if axis(found) in (INDIVIDUALS, PAIRS) else None
    if index is None:
        own = axis(found).labels(subject) or range(len(found.value))
        index = pandas.Index(own, name=headings[0])
    columns: dict[str, Any] = numbers(found, at) | {"exact": found.exact}
    if found.question == "probability":
        columns["specialist"] = specialists(subject, found.value)
    if len(at) == 1:
        frame = pandas.DataFrame(columns, index=index)
    else:
        pairs = {key: index.to_flat_index()[i] for key, i in zip(headings, at, strict=True)}
        frame = pandas.DataFrame(pairs | columns)
    frame.attrs = facts(found) | {"rule": found.rule}
    return frame


def as_lines(
    found: Findings, top: int | None, remedy: str, more: Mapping[str, Sequence[str]] | None = None
) -> Iterator[str]:
    """Yield a table of all entries or the `top` largest, and then what holds for all of them.

    `remedy` says how to see the rest, and `more` has further columns with a cell per individual.
    """
    cells, rest = _cells(found, top, more or {})
    yield from aligned(cells)
    if rest:
        yield rest_note(rest, remedy)
    yield ""
    yield from captions(found)


def as_html(found: Findings, top: int | None, remedy: str) -> str:
    """Return the same for a notebook."""

    def tagged(tag: str, texts: Any) -> str:
        return "".join(f"<{tag}>{html_text(text)}</{tag}>" for text in texts)

    cells, rest = _cells(found, top, {})
    body = "".join(f"<tr>{tagged('td', row)}</tr>" for row in zip(*cells.values(), strict=True))
    notes = [rest_note(rest, remedy)] if rest else []
    return (
        f"<table><thead><tr>{tagged('th', cells)}</tr></thead><tbody>{body}</tbody></table>"
        + tagged("p", [*notes, " ".join(captions(found))])
    )


def rest_note(count: int, remedy: str) -> str:
    """Return the line under a table that leaves out `count` entries."""
    return f"({count:,} more; {remedy})" if remedy else f"({count:,} more)"


def own_settings(found: Findings) -> str:
    """Return a sentence on the question's own arguments, which the result must have."""
    settings = found.settings or {}
    if found.question == "case_depth":
        if settings["until"] == "distinct":
            return "A selection ends when all who are left have the same scores."
        return "A selection ends when one individual is left."
    if found.question == "interactions":
        if settings["hold_epsilon"]:
            return "The MADs are held at the whole population's."
        return "The MADs move when an individual is removed, and its effects include that."
    generations, cohorts = settings["generations"] or 1, settings["cohorts"]
    span = "a generation" if generations == 1 else f"each of {generations:,} generations"
    size = (
        counted(cohorts, "cohort") if cohorts else counted(settings["selections"] or 0, "selection")
    )
    redraw = settings.get("redraw")
    drawing = f" Each {redraw} draws its own criteria." if redraw and has_scheme(found.rule) else ""
    return f"Survival is being picked at least once in {span} of {size}.{drawing}"


def is_averaged(found: Findings) -> bool:
    """Return whether these are probabilities that differ from one generation to the next."""
    return found.question == "probability" and has_scheme(found.rule)


def captions(found: Findings) -> Iterator[str]:
    """Yield the summary, the meaning of the values, whether they are exact, and the rule."""
    yield from sentences(found.summary(), found.exact, is_averaged(found))
    if is_averaged(found):
        yield AVERAGED
    if found.question == "interactions":
        yield "An effect is what the other's probability gains from the individual's presence."
    if found.question == "influence":
        yield "An influence is the share of the probability that moves if the criterion is dropped."
    if found.settings:
        yield own_settings(found)
    values = plural(found)
    if found.exact:
        yield f"The {values} are exact (method: {found.method})."
    else:
        level = percent(found.confidence)
        yield f"The {values} are estimates from sampling, with {level} intervals."
        if found.precision is not None:
            yield _precision_sentence(found, found.precision)
    if found.rule:
        yield rule_sentence(found.rule)


def _precision_sentence(found: Findings, precision: float) -> str:
    quantity, within = found._quantity, f"within {percent(precision)}"
    if isinstance(precision, SummaryPrecision):
        verb = "is" if found.precision_reached else "is not"
        return f"The interval of {quantity.headline} {verb} {within} of its value."
    which = "Every" if found.precision_reached else "Not every"
    return f"{which} interval is {within} of {quantity.scale}."


def _cells(
    found: Findings, top: int | None, more: Mapping[str, Sequence[str]]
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
    names, headings = labels(found), axis(found).label_columns
    cells = {key: [names[i] for i in own] for key, own in zip(headings, at, strict=True)}
    value, low, high = (column.tolist() for column in numbers(found, at).values())
    if found.exact:
        cells[found._quantity.column] = [f"{each:.6g}" for each in value]
    else:
        cells["estimate"] = list(map(_estimate_text, value, high))
        cells["low"], cells["high"] = ([f"{end:.3g}" for end in ends] for ends in (low, high))
    cells |= {heading: [column[i] for i in at[0]] for heading, column in more.items()}
    return cells, total - len(at[0])


def _estimate_text(value: float, high: float) -> str:
    if abs(value) > math.ulp(0.0):
        return f"~{value:.3g}"
    return "unseen" if high else "0"

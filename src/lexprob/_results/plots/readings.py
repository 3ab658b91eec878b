"""The few figures that the picture of a run keeps of each population."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np

from lexprob._matrix import Floats
from lexprob._population import label_text
from lexprob._results import hyperselection, summary, tables
from lexprob._results.findings import Findings
from lexprob._results.plots import figures, heading, style


class Reading(NamedTuple):
    """One population's figure in one panel."""

    value: float
    exact: bool
    interval: tuple[float, float] | None = None
    who: str | None = None
    """Whose value it is, for a chance or an effect. Other figures are counts."""


Readings = Iterator[tuple[str, Reading]]


@dataclass(frozen=True, eq=False)
class Point:
    """All that is kept of one population."""

    source: str
    group: str | None
    keys: dict[str, str]
    title: str
    conditions: list[str]
    is_averaged: bool
    confidence: float | None
    """None if all figures are exact."""
    readings: dict[str, Reading]
    """By the name of the panel, from the top."""

    @classmethod
    def of(cls, found: Findings, keys: Mapping[str, Any]) -> Self:
        """Return the figures that suit the question."""
        readings = dict(_READERS[found.question](found, found.summary()))
        exact = found.exact and all(reading.exact for reading in readings.values())
        texts = {str(label): label_text(value) for label, value in keys.items()}
        return cls(
            found._about.source,
            found._about.group,
            texts,
            ", ".join(f"{label} {text}" for label, text in texts.items()) or heading.place(found),
            heading.conditions(found),
            tables.is_averaged(found),
            None if exact else found.confidence,
            readings,
        )

    @property
    def peak(self) -> float:
        """The figure of the top panel."""
        return next(iter(self.readings.values())).value


def _of_probabilities(found: Findings, counts: summary.Summary) -> Readings:
    yield "Largest probability", _largest(found, found.value, found.low, found.high)
    yield "Effective number of parents", _figure(found, counts, "effective_parents")
    yield "Selectable individuals", Reading(counts["selectable"], not counts["undecided"])
    yield "Distinct rows", _figure(found, counts, "distinct_rows")


def _of_survival(found: Findings, counts: summary.Summary) -> Readings:
    yield "Expected number of survivors", _figure(found, counts, "expected_survivors")
    likely = int(np.count_nonzero(found.value > 0.5))
    yield "Individuals more likely to survive than not", Reading(likely, found.exact)
    yield "Distinct rows", _figure(found, counts, "distinct_rows")


def _of_interactions(found: Findings, counts: summary.Summary) -> Readings:
    # An estimate that a caller built does not know the chances.
    if (chances := found._about.chances) is not None:
        parents, _, _ = hyperselection.figures_of(chances).tolist()
        yield "Largest probability", _largest(found, chances)
        yield "Effective number of parents", Reading(parents, found.exact)
    harms = (abs(each.min(axis=1, initial=0)) for each in (found.value, found.high, found.low))
    yield "Most probability that one takes from another", _largest(found, *harms)
    yield "Harmful interactions", Reading(counts["harmful"], found.exact)


def _of_case_depth(found: Findings, counts: summary.Summary) -> Readings:
    yield "Mean number of criteria used", _figure(found, counts, "mean_depth")
    yield "Median number of criteria used", _figure(found, counts, "median_depth")
    # An estimate that a caller built does not know the sizes of the pools.
    if counts["mean_evaluations"] is not None:
        yield "Mean evaluations per selection", _figure(found, counts, "mean_evaluations")
    yield "Distinct rows", _figure(found, counts, "distinct_rows")


def _of_influence(found: Findings, counts: summary.Summary) -> Readings:
    largest = _figure(found, counts, "largest_influence")
    yield "Largest influence", largest._replace(who=_name_of_largest(found, found.value))
    yield "Mean influence", _figure(found, counts, "mean_influence")._replace(who="")
    yield "Distinct rows", _figure(found, counts, "distinct_rows")


_READERS = {
    "probability": _of_probabilities,
    "survival": _of_survival,
    "interactions": _of_interactions,
    "case_depth": _of_case_depth,
    "influence": _of_influence,
}


def _figure(found: Findings, counts: summary.Summary, key: str) -> Reading:
    """Return a figure of the summary, with its interval if it is sampled and has one."""
    exact = not figures.is_estimate(counts, key, found.exact)
    low, high = counts.get(f"{key}_low"), counts.get(f"{key}_high")
    interval = None if exact or low is None or high is None else (low, high)
    return Reading(counts[key], exact, interval)


def _largest(found: Findings, value: Floats, *ends: Floats) -> Reading:
    """Return the largest value. It lies between the largest of the low and of the high `ends`."""
    top, *bounds = (float(each.max(initial=0)) for each in (value, *ends))
    interval = (bounds[0], bounds[1]) if bounds and not found.exact else None
    return Reading(top, found.exact, interval, _name_of_largest(found, value))


def _name_of_largest(found: Findings, value: Floats) -> str:
    return style.name(tables.labels(found)[value.argmax()]) if value.any() else ""

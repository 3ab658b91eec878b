"""Several populations: a few figures of each, over the generations where they have any."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any, NamedTuple, Self

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure
from matplotlib.lines import Line2D
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from lexprob._matrix import Floats
from lexprob._results import summary
from lexprob._results.findings import Findings
from lexprob._results.plots import style
from lexprob._results.plots.style import COLOURS, LABEL, SMALL
from lexprob._results.subject import population_title
from lexprob._results.text import abridged, percent

_MARKERS = "os^Dv<"
_MOST_LABELS = 50
_MOST_SENTENCES = 6


class Reading(NamedTuple):
    """One population's figure in one panel."""

    value: float
    exact: bool
    interval: tuple[float, float] | None = None
    who: str | None = None
    """Whose value it is, for a chance or an effect. Other figures are counts."""


@dataclass(frozen=True, eq=False)
class Point:
    """All that is kept of one population."""

    source: str
    group: str | None
    conditions: list[str]
    confidence: float | None
    readings: dict[str, Reading]
    """By the title of the panel, from the top."""

    @classmethod
    def of(cls, found: Findings) -> Self:
        """Return the figures that suit the question."""
        about, level = found._about, None if found.exact else found.confidence
        return cls(about.source, about.group, style.conditions(found), level, dict(_read(found)))

    @property
    def peak(self) -> float:
        """The figure of the top panel."""
        return next(iter(self.readings.values())).value


def _read(found: Findings) -> Iterator[tuple[str, Reading]]:
    counts, exact, value = found.summary(), found.exact, found.value
    if found.question == "probability":
        yield "Largest probability", _largest(found, value, found.low, found.high)
        yield "Effective number of parents", Reading(counts["effective_parents"], exact)
        yield "Selectable individuals", Reading(counts["selectable"], not counts["undecided"])
    if found.question == "survival":
        yield "Expected number of survivors", Reading(counts["expected_survivors"], exact)
        likely = int(np.count_nonzero(value > 0.5))
        yield "Individuals more likely to survive than not", Reading(likely, exact)
    if found.question != "interactions":
        yield "Distinct rows", Reading(counts["distinct_rows"], True)
        return
    # An estimate that a caller built does not know the chances.
    if (chances := found._about.chances) is not None:
        selection = summary.of_probabilities(found._about, chances, chances, chances)
        yield "Largest probability", _largest(found, chances)
        yield "Effective number of parents", Reading(selection["effective_parents"], exact)
    harms = (abs(each.min(axis=1, initial=0)) for each in (value, found.high, found.low))
    yield "Most probability that one takes from another", _largest(found, *harms)
    yield "Harmful interactions", Reading(counts["harmful"], exact)


def _largest(found: Findings, value: Floats, *ends: Floats) -> Reading:
    """Return the largest value. It lies between the largest of the low and of the high `ends`."""
    who = style.name(found, int(value.argmax())) if value.any() else ""
    top, *bounds = (float(each.max(initial=0)) for each in (value, *ends))
    interval = (bounds[0], bounds[1]) if bounds and not found.exact else None
    return Reading(top, found.exact, interval, who)


def draw(points: list[Point], figure: SubFigure) -> None:
    """Fill `figure` with a panel for each figure that all the populations have."""
    titles = [title for title in points[0].readings if all(title in p.readings for p in points)]
    panels = figure.subplots(len(titles), sharex=True, squeeze=False)[:, 0]
    files = _files(points)
    several = len(set(files)) > 1
    labels = [_label(file, point.group, several) for file, point in zip(files, points, strict=True)]
    generations = _generations(points)
    x = np.arange(len(points), dtype=float) if generations is None else generations
    runs: dict[str, list[int]] = {}
    for n in np.argsort(x, kind="stable").tolist():
        run = (points[n].group or "").rpartition("/")[0] or None
        runs.setdefault("" if generations is None else _label(files[n], run, several), []).append(n)
    looks = _looks(len(runs), len(points), joined=generations is not None)
    for title, axes in zip(titles, panels, strict=True):
        readings = [point.readings[title] for point in points]
        for members, look in zip(runs.values(), looks, strict=True):
            _draw_run(axes, x[members], [readings[n] for n in members], look)
        _finish(axes, title, x, readings)
    _label_bottom(panels[-1], x, labels if generations is None else None)
    if 1 < len(runs) <= len(COLOURS):
        handles = [Line2D([], [], **look) for look in looks]
        names = [style.short(run if several else f"run {run}", 28) for run in runs]
        legend = figure.legend(handles, names, loc="outside lower center", ncols=3, frameon=False)
        for text in legend.get_texts():
            text.set(**SMALL)
    title = f"{len(points):,} populations" + (f" in {len(runs):,} runs" if len(runs) > 1 else "")
    title += f" of {style.short(files[0], 48)}" if files[0] and not several else ""
    style.head(panels[0], title, _notes(points, labels), style.size(panels[0])[0], gap=24)


def _label_bottom(axes: Axes, x: Floats, labels: list[str] | None) -> None:
    """Name the populations along the shared axis, or without `labels` number the generations."""
    if labels:
        ticks = range(0, len(x), math.ceil(len(x) / _MOST_LABELS))
        names = [style.short(labels[n], 28) for n in ticks]
        axes.set_xticks(ticks, names, rotation=90 if len(x) > 3 else 0, **SMALL)
    else:
        axes.xaxis.set_major_locator(style.whole_ticks(10))
        axes.set_xlabel("generation or group", **LABEL)
    # The margin keeps generation 0 off the vertical axis.
    margin = 0.03 * np.ptp(x) + 0.3
    axes.set_xlim(x.min() - margin, x.max() + margin)


def _files(points: list[Point]) -> list[str]:
    """Return the sources without the folder that they all share, which would crowd the labels."""
    paths = [PurePath(point.source).parts for point in points]
    while all(len(path) > 1 and path[0] == paths[0][0] for path in paths):
        paths = [path[1:] for path in paths]
    return [population_title(str(PurePath(*path)), None) if path else "" for path in paths]


def _label(file: str, group: str | None, with_file: bool) -> str:
    return population_title(file, group) if with_file or group is None else group


def _generations(points: list[Point]) -> Floats | None:
    """Return the groups as numbers, if they all are numbers or "run/number"."""
    try:
        numbers = np.array([float((point.group or "").rpartition("/")[2]) for point in points])
    except ValueError:
        return None
    return numbers if (np.abs(numbers) < 1e15).all() else None


def _looks(runs: int, points: int, joined: bool) -> list[dict[str, Any]]:
    """Return a style for each run. Populations without generations have no order to join them."""
    shared = {"ls": "-" if joined else "", "lw": 1, "ms": np.clip(35 / math.sqrt(points), 1.5, 6)}
    if runs > len(COLOURS):
        return [shared | {"color": COLOURS[0], "marker": "o", "alpha": 0.4}] * runs
    return [shared | {"color": COLOURS[n], "marker": _MARKERS[n]} for n in range(runs)]


def _draw_run(axes: Axes, x: Floats, readings: list[Reading], look: dict[str, Any]) -> None:
    y, exact = np.array([r.value for r in readings]), np.array([r.exact for r in readings])
    axes.plot(x, y, markevery=exact.tolist(), clip_on=False, gid="run", **look)
    if exact.all():
        return
    hollow: dict[str, Any] = look | {"ls": "", "mfc": "white"}
    axes.plot(x[~exact], y[~exact], clip_on=False, gid="estimates", **hollow)
    if bars := [(at, *r.interval) for at, r in zip(x, readings, strict=True) if r.interval]:
        axes.vlines(*np.transpose(bars), color=look["color"], lw=1, alpha=0.5, gid="intervals")


def _finish(axes: Axes, title: str, x: Floats, readings: list[Reading]) -> None:
    """Give the panel its own scale, and write out its most telling figures."""
    values = np.array([reading.value for reading in readings])
    top = max(reading.interval[1] if reading.interval else reading.value for reading in readings)
    chances = readings[0].who is not None
    if not chances and 0 < 15 * values.min() < top:
        axes.set_yscale("log")
        axes.set_ylim(values.min() / 1.5, top * (top / values.min()) ** 0.2)
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 3) if top < 1e3 * values.min() else (1,)))
        axes.yaxis.set_minor_locator(NullLocator())
    else:
        axes.set_ylim(0, 1.2 * (top or 1))
        if not chances:
            axes.yaxis.set_major_locator(style.whole_ticks(5))
    axes.yaxis.set_major_formatter(FuncFormatter(_percent_tick if chances else _count_tick))
    axes.annotate(
        title, (0, 1), (0, 3), xycoords="axes fraction", textcoords="offset points", **LABEL
    )
    axes.tick_params(labelsize=8)
    axes.grid(axis="y", alpha=0.3)
    axes.spines[["top", "right"]].set_visible(False)
    # A few populations have room for every figure, unless they share a generation.
    few = len(x) <= 4 and np.diff(np.sort(x)).min() > np.ptp(x) / 4
    peaks = [int(values.argsort(kind="stable")[-1])] if chances else []
    for n in range(len(x)) if few else peaks:
        value, exact, _, who = readings[n]
        count = ("" if exact else "~") + f"{value:,.2f}".removesuffix(".00")
        part = (x[n] - x.min()) / (np.ptp(x) or 1)
        axes.annotate(
            (f"{who}: " if who else "") + (style.share(value, exact) if chances else count),
            (x[n], value),
            (0, 6),
            textcoords="offset points",
            ha="left" if part < 0.15 else "right" if part > 0.85 else "center",
            in_layout=False,
            **SMALL,
        )


def _percent_tick(value: float, _: int) -> str:
    return f"{100 * value:g}%" if value < 1.001 else ""


def _count_tick(value: float, _: int) -> str:
    return f"{value:,.10g}"


def _notes(points: list[Point], labels: list[str]) -> Iterator[str]:
    """Yield each rule and setting, with the populations that it holds for unless that is all."""
    holders: dict[str, list[str]] = {}
    for point, label in zip(points, labels, strict=True):
        for sentence in point.conditions:
            holders.setdefault(sentence, []).append(label)
    # Rules come before settings, of which populations of different sizes may have many.
    rules = {sentence for point in points for sentence in point.conditions[:1]}
    for sentence in sorted(holders, key=lambda each: each not in rules)[:_MOST_SENTENCES]:
        some = holders[sentence]
        whose = "" if len(some) == len(points) else f"{abridged(some, 3, style.short)}: "
        yield whose + sentence
    if len(holders) > _MOST_SENTENCES:
        yield f"Other rules and settings: {len(holders) - _MOST_SENTENCES:,}."
    if levels := {percent(point.confidence) for point in points if point.confidence}:
        yield f"Hollow marks are estimates. Bars span {' or '.join(sorted(levels))} intervals."
    else:
        yield "All figures are exact."
    if len(points) > 2:
        yield "On the right: the first population, and of the others the highest in the top panel."

"""Several populations: a panel for each of a few figures, over the generations if there are any."""

import math
import textwrap
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure
from matplotlib.ticker import FuncFormatter, LogLocator, NullLocator

from lexprob._matrix import Floats
from lexprob._results.plots import heading, legend, style
from lexprob._results.plots.readings import Point, Reading
from lexprob._results.plots.style import COLOURS, GREY, LABEL, MARKERS, SMALL
from lexprob._results.plots.timeline import Run, Timeline, run_name
from lexprob._results.text import abridged, percent

# More names along the axis than this would overlap.
_MOST_LABELS = 50
# More rules and settings than this would crowd out the panels.
_MOST_SENTENCES = 6
# So many letters fit the height of a panel.
_LABEL_LETTERS = 27
# Counts that differ by this factor get a logarithmic scale, since a collapse is what matters.
_LOG_FROM = 15

Look = dict[str, Any]


def draw(points: list[Point], figure: SubFigure, with_heading: bool) -> None:
    """Fill `figure` with a panel for each figure that all the populations have."""
    names = [name for name in points[0].readings if all(name in p.readings for p in points)]
    panels = figure.subplots(len(names), sharex=True, squeeze=False)[:, 0]
    timeline = Timeline.of(points)
    looks, entries = _looks(timeline)
    for name, axes in zip(names, panels, strict=True):
        readings = [point.readings[name] for point in points]
        for run, members in timeline.runs.items():
            _draw_run(axes, timeline.x[members], [readings[n] for n in members], looks[run])
        axes.set_ylabel(_panel_label(name, points), **LABEL)
        _finish(axes, timeline.x, readings)
    _label_bottom(panels[-1], timeline)
    figure.align_ylabels(panels)
    _draw_legend(figure, [*entries, *_exactness_entries(points)])
    if with_heading:
        notes = _notes(points, timeline)
        heading.write(panels[0], _title(timeline), notes, style.size(panels[0]).width)


def _panel_label(name: str, points: list[Point]) -> str:
    label = textwrap.fill(name, _LABEL_LETTERS)
    averaged = [point.is_averaged for point in points]
    if any(averaged) and name in ("Largest probability", "Effective number of parents"):
        how = "averaged" if all(averaged) else "some averaged"
        return f"{label}\n({how}\nover generations)"
    return label


def _label_bottom(axes: Axes, timeline: Timeline) -> None:
    """Number the generations along the shared axis, or name the populations."""
    x = timeline.x
    if timeline.axis is None:
        ticks = range(0, len(x), math.ceil(len(x) / _MOST_LABELS))
        names = [style.short(timeline.names[n], 28) for n in ticks]
        axes.set_xticks(ticks, names, rotation=90 if len(x) > 3 else 0, **SMALL)
    else:
        axes.xaxis.set_major_locator(style.whole_ticks(10))
    axes.set_xlabel(style.short(timeline.axis or "population", 60), **LABEL)
    # The margin keeps generation 0 off the vertical axis.
    margin = 0.03 * np.ptp(x) + 0.3
    axes.set_xlim(x.min() - margin, x.max() + margin)


def _looks(timeline: Timeline) -> tuple[dict[Run, Look], list[legend.Entry]]:
    """Return a look for each run, and the entries that explain them.

    Where there are more runs than colours, those that agree in their first keys share one.
    """
    shared: Look = {
        "ls": "" if timeline.axis is None else "-",
        "lw": 1,
        "ms": np.clip(35 / math.sqrt(len(timeline.x)), 1.5, 6),
    }
    depth = max(map(len, timeline.runs))
    while len({run[:depth] for run in timeline.runs}) > len(COLOURS):
        depth -= 1
    families: dict[Run, list[Run]] = {}
    for run in timeline.runs:
        families.setdefault(run[:depth], []).append(run)
    looks: dict[Run, Look] = {}
    entries = []
    for n, (family, runs) in enumerate(families.items()):
        look = shared | {"color": COLOURS[n], "marker": MARKERS[n]}
        name = style.short(run_name(family), 40)
        if len(runs) > 1:
            look["alpha"] = 0.5
            name = f"{name} ({len(runs):,} runs)" if name else f"each of {len(runs):,} runs"
        looks |= dict.fromkeys(runs, look)
        if name:
            entries.append(legend.entry(name, **look | {"ms": 4}))
    return looks, entries


def _exactness_entries(points: list[Point]) -> Iterator[legend.Entry]:
    look: Look = {"color": GREY, "marker": "o", "ms": 4, "ls": ""}
    if any(reading.exact for point in points for reading in point.readings.values()):
        yield legend.entry("exact", **look)
    if levels := _levels(points):
        yield legend.entry("estimate", mfc="white", **look)
        yield legend.entry(f"{levels} interval", **look | {"marker": "|", "ms": 9})


def _levels(points: list[Point]) -> str:
    """Return the confidence of the intervals, or nothing if all figures are exact."""
    return " or ".join(sorted({percent(point.confidence) for point in points if point.confidence}))


def _draw_legend(figure: SubFigure, entries: list[legend.Entry]) -> None:
    marks: list[Any] = [each.mark for each in entries]
    blanks = [" "] * len(entries)
    made = figure.legend(
        marks, blanks, loc="outside lower center", ncols=3, frameon=False, fontsize=8
    )
    legend.keep_literal(made, [each.text for each in entries])


def _title(timeline: Timeline) -> str:
    title = f"{len(timeline.x):,} populations"
    if len(timeline.runs) > 1:
        title += f" in {len(timeline.runs):,} runs"
    return f"{title} of {style.short(timeline.file, 48)}" if timeline.file else title


def _draw_run(axes: Axes, x: Floats, readings: list[Reading], look: Look) -> None:
    y, exact = np.array([r.value for r in readings]), np.array([r.exact for r in readings])
    axes.plot(x, y, markevery=exact.tolist(), clip_on=False, gid="run", **look)
    if exact.all():
        return
    hollow: Look = look | {"ls": "", "mfc": "white"}
    axes.plot(x[~exact], y[~exact], clip_on=False, gid="estimates", **hollow)
    if bars := [(at, *r.interval) for at, r in zip(x, readings, strict=True) if r.interval]:
        axes.vlines(*np.transpose(bars), color=look["color"], lw=1, alpha=0.5, gid="intervals")


def _finish(axes: Axes, x: Floats, readings: list[Reading]) -> None:
    """Give the panel its own scale, and write out its most telling figures."""
    values = np.array([reading.value for reading in readings])
    top = max(reading.interval[1] if reading.interval else reading.value for reading in readings)
    chances = readings[0].who is not None
    if not chances and 0 < _LOG_FROM * values.min() < top:
        axes.set_yscale("log")
        axes.set_ylim(values.min() / 1.5, top * (top / values.min()) ** 0.2)
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 3) if top < 1e3 * values.min() else (1,)))
        axes.yaxis.set_minor_locator(NullLocator())
    else:
        axes.set_ylim(0, 1.2 * (top or 1))
        if not chances:
            axes.yaxis.set_major_locator(style.whole_ticks(5))
    axes.yaxis.set_major_formatter(FuncFormatter(_percent_tick if chances else _count_tick))
    axes.tick_params(labelsize=8)
    axes.grid(axis="y", alpha=0.3)
    axes.spines[["top", "right"]].set_visible(False)
    _write_figures(axes, x, readings)


def _write_figures(axes: Axes, x: Floats, readings: list[Reading]) -> None:
    """Write out the highest chance with its owner, or every figure if there is room."""
    values, chances = np.array([each.value for each in readings]), readings[0].who is not None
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


def _notes(points: list[Point], timeline: Timeline) -> Iterator[str]:
    """Yield each rule and setting, with the populations that it holds for unless that is all."""
    holders: dict[str, list[str]] = {}
    for point, label in zip(points, timeline.names, strict=True):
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
    if levels := _levels(points):
        yield f"Hollow marks are estimates. Bars span {levels} intervals."
    else:
        yield "All figures are exact."
    if len(timeline.runs) > len(COLOURS):
        labels = [label for label, _ in next(iter(timeline.runs)) if label]
        yield f"--hue {labels[0] if labels else 'KEY'} draws the median of each group of runs."
    if len(points) > 2:
        yield "On the right: the first population, and of the others the highest in the top panel."

"""The chance that a selection uses so many criteria."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator, StrMethodFormatter

from lexprob._results.findings import Findings
from lexprob._results.plots import layers as layering
from lexprob._results.plots import legend, style
from lexprob._results.plots.layers import Chart, Layer, Layers, Setting
from lexprob._results.plots.style import GREY, LINE, SMALL

# Clones use all the criteria, or all those of a down-sample, which makes a spike at the last depth.
# If it is this many times the rest, it would flatten the rest.
_SPIKE_FROM = 3
# With fewer depths than this, a spike hides no shape.
_FEWEST_WITH_SPIKE = 10
# A linear axis that reaches this many times the usual depth squeezes the peak against its left end.
_LOG_FROM = 12
# In points, the height of the line above the scale that each spike gets.
_ROW = 1.3 * LINE
# In points, the least distance at which markers along a line stay apart.
_MARKER_GAP = 4
# In points, the width of a decade that has room for three ticks.
_ROOMY_DECADE = 75
_MEAN: dict[str, Any] = {"lw": 0.8, "ls": "--"}


def _axis_names(layers: Layers) -> tuple[str, str]:
    return "number of criteria used", "share of selections" + layering.sampling_remark(layers)


def _entries(layers: Layers) -> list[legend.Entry]:
    mean = legend.entry("mean", color=GREY if len(layers) > 1 else layers[0].colour, **_MEAN)
    return [*layering.entries(layers, "case depth", line="-"), mean]


def _draw(axes: Axes, layers: Layers, setting: Setting) -> None:
    top = _top_of_scale(layering.results_in(setting.same_y))
    spikes = max(sum(_is_above(layer.found, top) for layer in each) for each in setting.same_y)
    row = top / max(setting.clear_height / _ROW - spikes - 1, 2)
    floor, highest = -0.3 * row, top + (spikes + 0.7) * row
    ticks = style.share_ticks(top, min(5, int(top / row)))
    axes.set_yticks(list(ticks), list(ticks.values()), **SMALL)
    axes.set_ylim(floor, setting.top(floor, highest))
    deepest = _tick_depths(axes, layering.results_in(setting.same_x), setting.room.width)
    if spikes:
        axes.axhspan(top + 0.5 * row, highest, color="0.5", alpha=0.12, lw=0)

    marks_all = setting.room.width / (deepest + 1) > _MARKER_GAP
    height = top
    for layer in layers:
        found = layer.found
        if _is_above(found, top):
            height += row
            _draw_line(axes, layer, _last(found) - 1, marks_all)
            _draw_spike(axes, layer, height + 0.1 * row, deepest)
        else:
            _draw_line(axes, layer, _last(found), marks_all)
        if mean := found.summary()["mean_depth"]:
            axes.vlines(mean, floor, top, color=layer.colour, zorder=1, gid="mean", **_MEAN)


def _last(found: Findings) -> int:
    """Return the deepest that any selection was found to go."""
    return int(np.flatnonzero(found.value).max(initial=0))


def _top_of_scale(results: Sequence[Findings]) -> float:
    """Return the largest chance, apart from spikes at the last depth that dwarf all the rest."""
    top = rest = max(float(found.high[: _last(found)].max(initial=0)) for found in results)
    for found in results:
        last = _last(found)
        is_spike = last >= _FEWEST_WITH_SPIKE and 0 < _SPIKE_FROM * rest < found.value[last]
        if not is_spike:
            top = max(top, float(found.high[last]))
    return top or 1


def _is_above(found: Findings, top: float) -> bool:
    return bool(found.value[_last(found)] > top)


def _usual_depth(found: Findings) -> int:
    """Return the median depth of the selections that end before the last depth."""
    reached = np.cumsum(found.value[: _last(found)])
    return int(np.searchsorted(reached, reached[-1] / 2)) if reached.any() else _last(found)


def _tick_depths(axes: Axes, results: Sequence[Findings], width: float) -> int:
    """Set the horizontal axis, and return its last depth: the deepest that any selection uses."""
    deepest = max(1, *map(_last, results))
    usual = max(2, min(map(_usual_depth, results)))
    if deepest > _LOG_FROM * usual:
        axes.set_xscale("symlog", linthresh=1, linscale=0.25)
        steps = (1, 2, 5) if width / np.log10(deepest) > _ROOMY_DECADE else (1,)
        ticks = [step * 10**power for power in range(len(str(deepest))) for step in steps]
        axes.set_xticks([0, *(tick for tick in ticks if tick <= deepest)])
        axes.set_xlim(-0.3, deepest * 1.15)
    else:
        axes.set_xscale("linear")
        axes.xaxis.set_major_locator(style.whole_ticks(int(width / 40) + 1))
        margin = max(0.3, 0.03 * deepest)
        axes.set_xlim(-margin, deepest + margin)
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.xaxis.set_minor_locator(NullLocator())
    return deepest


def _draw_line(axes: Axes, layer: Layer, last: int, marks_all: bool) -> None:
    """Draw the depths up to `last`. Where markers would crowd, it and a few others get one."""
    found, depths = layer.found, np.arange(last + 1)
    look: dict[str, Any] = layer.look | {"ms": 4, "lw": 1}
    spacing = None if marks_all else 0.04
    axes.plot(depths, found.value[depths], markevery=spacing, gid="depths", **look)
    if not marks_all:
        axes.plot([last], [found.value[last]], **look)
    if not found.exact:
        low, high = found.low[depths], found.high[depths]
        axes.fill_between(depths, low, high, color=layer.colour, alpha=0.25, lw=0, gid="intervals")


def _draw_spike(axes: Axes, layer: Layer, height: float, deepest: int) -> None:
    """Draw the chance of the last depth above the scale, with its value in figures."""
    found, criteria = layer.found, _last(layer.found)
    axes.plot([criteria], [height], ls="", gid="spike", **layer.look)
    own, end = axes.xaxis.get_transform().transform(np.array([criteria, deepest]))
    points_left = own > end / 2
    axes.annotate(
        f"{criteria:,} criteria: {style.share(found.value[criteria], found.exact)}",
        (criteria, height),
        (-6 if points_left else 6, 0),
        textcoords="offset points",
        ha="right" if points_left else "left",
        va="center",
        color=layer.colour,
        in_layout=False,
        gid="name",
        **SMALL,
    )


CHART = Chart(_axis_names, _entries, _draw)

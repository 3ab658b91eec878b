"""The chance that a selection uses so many criteria."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import NullLocator, StrMethodFormatter

from lexprob._matrix import Floats
from lexprob._results.findings import Findings
from lexprob._results.plots import layers as layering
from lexprob._results.plots import legend, style
from lexprob._results.plots.layers import Chart, Layer, Layers, Setting
from lexprob._results.plots.style import GREY, LINE, SMALL

# Clones use all criteria. A spike there that is this many times the rest would flatten the rest.
_SPIKE_FROM = 3
# With fewer depths than this, a spike hides no shape.
_FEWEST_WITH_SPIKE = 10
# A linear axis that reaches this many times the usual depth squeezes the peak against its left end.
_LOG_FROM = 12
# In points, the height of the line above the scale that each spike gets.
_ROW = 1.3 * LINE
# In points, the least distance at which markers along a line stay apart.
_MARKER_GAP = 4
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

    is_marked = setting.room.width / (deepest + 1) > _MARKER_GAP
    height = top
    for layer in layers:
        found = layer.found
        shown = min(deepest + 1, len(found.value) - _is_above(found, top))
        _draw_line(axes, layer, shown, is_marked)
        if _is_above(found, top):
            height += row
            _draw_spike(axes, layer, height + 0.1 * row, deepest)
        if mean := found.summary()["mean_depth"]:
            axes.vlines(mean, floor, top, color=layer.colour, zorder=1, gid="mean", **_MEAN)


def _top_of_scale(results: Sequence[Findings]) -> float:
    """Return the largest chance, apart from spikes at the last depth that dwarf all the rest."""
    rest = max(float(found.high[:-1].max(initial=0)) for found in results)
    lasts = [
        float(found.high[-1])
        for found in results
        if len(found.value) < _FEWEST_WITH_SPIKE or not 0 < _SPIKE_FROM * rest < found.value[-1]
    ]
    return max([rest, *lasts]) or 1


def _is_above(found: Findings, top: float) -> bool:
    return bool(found.value[-1] > top)


def _usual_depth(value: Floats) -> int:
    """Return the median depth of the selections that end before the criteria run out."""
    reached = np.cumsum(value[:-1])
    return int(np.searchsorted(reached, reached[-1] / 2)) if reached.any() else len(value)


def _tick_depths(axes: Axes, results: Sequence[Findings], width: float) -> int:
    """Set the horizontal axis, and return its last depth: the deepest that any selection uses."""
    deepest = max(int(np.flatnonzero(found.value).max(initial=1)) for found in results)
    usual = max(2, min(_usual_depth(found.value) for found in results))
    if deepest > _LOG_FROM * usual:
        axes.set_xscale("symlog", linthresh=1, linscale=0.25)
        steps = (1, 2, 5) if width > 25 * 3 * np.log10(deepest) else (1,)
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


def _draw_line(axes: Axes, layer: Layer, shown: int, is_marked: bool) -> None:
    """Draw the first so many depths. Where markers would crowd, only a few are drawn."""
    found, depths = layer.found, np.arange(shown)
    marked: Any = None if is_marked else 0.04
    look: dict[str, Any] = layer.look | {"ms": 4}
    axes.plot(depths, found.value[:shown], lw=1, markevery=marked, gid="depths", **look)
    if not found.exact:
        low, high = found.low[:shown], found.high[:shown]
        axes.fill_between(depths, low, high, color=layer.colour, alpha=0.25, lw=0, gid="intervals")


def _draw_spike(axes: Axes, layer: Layer, height: float, deepest: int) -> None:
    """Draw the chance of using all criteria above the scale, with its value in figures."""
    found, criteria = layer.found, len(layer.found.value) - 1
    axes.plot([criteria], [height], ls="", gid="spike", **layer.look)
    points_left = criteria > deepest / 2
    axes.annotate(
        f"all {criteria:,} criteria: {style.share(found.value[-1], found.exact)}",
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

"""The most influential criteria by name, each with its influence."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from lexprob._results import tables
from lexprob._results.findings import Findings
from lexprob._results.plots import layers as layering
from lexprob._results.plots import legend, style
from lexprob._results.plots.layers import Chart, Layer, Layers, Setting
from lexprob._results.plots.style import GREY, LETTER, LINE, SMALL

# More criteria than this are a table's job, however large the plot.
_MOST_SHOWN = 20
_LONGEST_NAME = 16
# The ticks of other plots are about so many letters long, and `style.room` allows for those.
_USUAL_TICK = 6
# The results share this much of a criterion's line, so that none hides another.
_LINE_SPAN = 0.6

Criterion = tuple[str, int]
"""A name, and how many earlier criteria have the same one."""


def _axis_names(layers: Layers) -> tuple[str, str]:
    return "influence: probability moved" + layering.sampling_remark(layers), "criterion dropped"


def _entries(layers: Layers) -> list[legend.Entry]:
    colour = GREY if len(layers) > 1 else layers[0].colour
    counts = {len(layer.found.value) for layer in layers}
    text = f"mean of all {counts.pop():,}" if len(counts) == 1 else "mean of all"
    return [*layering.entries(layers, "influence"), legend.entry(text, c=colour, lw=0.8, ls="--")]


def _beside(layers: Layers) -> float:
    shown = _most_influential([layer.found for layer in layers])[:_MOST_SHOWN]
    longest = max((len(style.name(name, _LONGEST_NAME)) for name, _ in shown), default=0)
    return LETTER * max(0, longest - _USUAL_TICK)


def _draw(axes: Axes, layers: Layers, setting: Setting) -> None:
    # Each further result on a line needs a little more of its height.
    line = LINE * (0.75 + 0.25 * max(map(len, setting.same_y)))
    most = int(np.clip(setting.clear_height / line, 3, _MOST_SHOWN))
    shown = _most_influential(layering.results_in(setting.same_y))[:most]
    names = [style.name(name, _LONGEST_NAME) for name, _ in shown]
    axes.set_yticks(range(len(shown)), names, **SMALL)
    bottom = max(len(shown), 1) - 0.5
    axes.set_ylim(bottom, setting.top(bottom, -0.5))

    results = layering.results_in(setting.same_x)
    largest = max(float(found.high.max(initial=0)) for found in results) or 1
    ticks = style.share_ticks(1.05 * largest, min(6, int(setting.room.width / 40) + 1))
    axes.set_xticks(list(ticks), list(ticks.values()), **SMALL)
    axes.set_xlim(0, 1.05 * largest)
    if not shown:
        style.say(axes, "No criteria")
    for n, layer in enumerate(layers):
        if len(layer.found.value):
            _draw_layer(axes, layer, shown, style.side_by_side(n, len(layers), _LINE_SPAN))


def _criteria(found: Findings) -> dict[Criterion, int]:
    """Return the index of each criterion. Results may have theirs in different orders."""
    earlier: Counter[str] = Counter()
    indices = {}
    for index, name in enumerate(tables.labels(found)):
        indices[name, earlier[name]] = index
        earlier[name] += 1
    return indices


def _most_influential(results: Sequence[Findings]) -> list[Criterion]:
    """Return all criteria, by their largest influence in any result."""
    rank: dict[Criterion, tuple[float, int, Criterion]] = {}
    for found in results:
        for criterion, index in _criteria(found).items():
            own = (-float(found.value[index]), index, criterion)
            rank[criterion] = min(own, rank.get(criterion, own))
    return sorted(rank, key=rank.__getitem__)


def _draw_layer(axes: Axes, layer: Layer, shown: Sequence[Criterion], shift: float) -> None:
    found, indices = layer.found, _criteria(layer.found)
    lines = np.array([n + shift for n, criterion in enumerate(shown) if criterion in indices])
    at = [indices[criterion] for criterion in shown if criterion in indices]
    axes.hlines(lines, 0, found.value[at], color="0.88", lw=0.8, zorder=0)
    if not found.exact:
        axes.hlines(lines, found.low[at], found.high[at], color=layer.colour, lw=1, gid="intervals")
    axes.plot(found.value[at], lines, ls="", clip_on=False, gid="influence", **layer.look)
    mean, ends = found.value.mean(), (-0.5, len(shown) - 0.5)
    axes.vlines(mean, *ends, color=layer.colour, lw=0.8, ls="--", zorder=1, gid="mean")


CHART = Chart(_axis_names, _entries, _draw, _beside)

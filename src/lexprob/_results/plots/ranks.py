"""Each individual's probability or survival, against the rank of its total error."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import Patch
from matplotlib.ticker import StrMethodFormatter

from lexprob._matrix import Floats
from lexprob._results.findings import Findings
from lexprob._results.plots import layers as layering
from lexprob._results.plots import legend, style
from lexprob._results.plots.dots import ROW, Dots, Ladder, Scale, spare_rows
from lexprob._results.plots.layers import Chart, Layer, Layers, Setting
from lexprob._results.plots.style import GREY, MOST_VECTORS, ORANGE, SMALL
from lexprob._results.summary import Mask
from lexprob._results.text import counted

_AXIS_NAMES = {"probability": "probability of selection", "survival": "chance of survival"}
# More names than this, or than a quarter of the height holds, would take the eye off the dots.
_MOST_NAMES = 5
# The results share this much of a strip's height, so that none hides another.
_STRIP_SPAN = 0.8
_AVERAGE: dict[str, Any] = {"lw": 0.8, "ls": "--"}
_CORNER: dict[str, Any] = {"alpha": 0.1, "lw": 0}
_TIES = "0.6"


class _Named(NamedTuple):
    """A dot that gets its name written above the scale."""

    layer: Layer
    dots: Dots
    dot: int

    @property
    def rank(self) -> float:
        return float(self.dots.rank[self.dot])


def _axis_names(layers: Layers) -> tuple[str, str]:
    ranked = all(layer.found._about.rule for layer in layers)
    across = "rank of total error (1 is best)" if ranked else "row, from 1"
    return across, _AXIS_NAMES[layers[0].found.question] + layering.sampling_remark(layers)


def _entries(layers: Layers) -> list[legend.Entry]:
    results, alone = [Dots.of(layer.found) for layer in layers], len(layers) == 1
    entries = layering.entries(layers, "individual")
    if any(dots.special.any() for dots in results):
        if alone:
            entries.append(legend.entry("specialist", ls="", **_as_specialist(layers[0]).look))
        elif _have_one_average(layers):
            entries.append(legend.Entry(Patch(color=GREY, **_CORNER), "specialists"))
    entries.append(legend.entry("average", color=GREY, **_AVERAGE))
    if any((dots.copies > 1).any() for dots in results):
        larger = layers[0].look | {"ms": 8} if alone else {"color": GREY, "marker": "o", "ms": 8}
        entries.append(legend.optional_entry("clones", ls="", **larger))
    if any(dots.tied.any() for dots in results):
        entries.append(legend.optional_entry("tied ranks", color=_TIES, lw=0.8))
    return entries


def _beside(layers: Layers) -> float:
    """Each tenfold of individuals takes the scale a decade lower, and its ticks a digit longer."""
    return style.LETTER * len(str(max(len(layer.found.value) for layer in layers)))


def _draw(axes: Axes, layers: Layers, setting: Setting) -> None:
    dots_of = {found: Dots.of(found) for found in layering.results_in(setting.same_y)}
    is_survival = any(found.question == "survival" for found in dots_of)
    scale = Scale.of(list(dots_of.values()), is_survival)
    strips = scale.strips_in_use(list(dots_of.values()))
    most_names = int(np.clip(setting.clear_height / (4 * ROW), 2, _MOST_NAMES))
    most_names = min(most_names, spare_rows(len(strips), setting))
    lines = max(len(_to_name(each, dots_of, most_names)) for each in setting.same_y)
    ladder = Ladder(scale, strips, lines, setting)
    ladder.draw(axes)
    count = max(len(found.value) for found in layering.results_in(setting.same_x))
    _tick_ranks(axes, count, setting.room.width)

    filled = [layer for layer in layers if len(layer.found.value)]
    if not filled:
        style.say(axes, "No individuals")
        return
    for n, layer in enumerate(filled):
        dots = dots_of[layer.found]
        heights = ladder.heights(dots, style.side_by_side(n, len(filled), _STRIP_SPAN))
        _draw_bars(axes, layer, dots, heights, scale)
        _draw_dots(axes, layer, dots, heights, len(layers) == 1, setting)
    _draw_averages(axes, filled, dots_of, scale)
    _draw_names(axes, _to_name(layers, dots_of, most_names), ladder, count, len(layers) == 1)


def _as_specialist(layer: Layer) -> Layer:
    """Return the look of the specialists of a result that is alone."""
    return Layer(layer.found, layer.label, ORANGE, "D")


def _have_one_average(layers: Layers) -> bool:
    first = layers[0].found.value
    return all(
        len(value) == len(first) and math.isclose(value.sum(), first.sum(), rel_tol=0.01)
        for value in (layer.found.value for layer in layers)
    )


def _margin(count: int) -> float:
    """Return the ranks' worth of space beside the first and the last of `count` individuals."""
    return max(0.5, 0.03 * count)


def _tick_ranks(axes: Axes, count: int, width: float) -> None:
    margin = _margin(count)
    ticks = style.whole_ticks(int(width / 60) + 2).tick_values(1, max(count, 2))
    axes.set_xticks([1, *(tick for tick in ticks if max(1, count / 20) < tick <= count)])
    axes.set_xlim(1 - margin, max(count, 1) + margin)
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))


def _draw_bars(axes: Axes, layer: Layer, dots: Dots, heights: Floats, scale: Scale) -> None:
    """Draw the spans of tied ranks, and the intervals. `hlines` takes seconds for 100,000."""
    count = len(heights)
    faint = float(np.clip(8 / math.sqrt(count), 0.03, 0.5))
    look: dict[str, Any] = {"lw": 0.8, "alpha": faint, "rasterized": count > MOST_VECTORS}

    def draw(ends: tuple[Any, ...], which: Mask, colour: str, gid: str) -> None:
        segments: Any = np.column_stack(ends)[which].reshape(-1, 2, 2)
        bars = LineCollection(segments, color=colour, gid=gid, zorder=1, **look)
        axes.add_collection(bars, autolim=False)

    draw((dots.first, heights, dots.last, heights), dots.tied, _TIES, "ties")
    if not layer.found.exact:
        low = np.where(dots.low < scale.bottom, np.minimum(heights, scale.bottom), dots.low)
        wide = dots.high > np.maximum(dots.low, scale.bottom)
        draw((dots.rank, low, dots.rank, dots.high), wide, layer.colour, "intervals")


def _draw_dots(
    axes: Axes, layer: Layer, dots: Dots, heights: Floats, alone: bool, setting: Setting
) -> None:
    """Draw one result. Beside others, all its dots have its own colour and marker."""
    count, never = len(heights), dots.high == 0
    # The area shrinks with the crowd and with the plot, and grows with each doubling of clones.
    area = np.clip(setting.room.width / math.sqrt(count), 2, 30)
    areas = area + min(14, area) * np.log2(dots.copies)
    crossed = Layer(layer.found, layer.label, GREY if alone else layer.colour, "X")
    for gid, members, look in (
        ("never", never, crossed),
        ("others", ~never & ~dots.special, layer),
        ("specialists", dots.special, _as_specialist(layer) if alone else layer),
    ):
        is_filled = layer.found.exact or gid == "never"
        opacity = 0.85 if alone else 0.7
        axes.scatter(
            dots.rank[members],
            heights[members],
            areas[members],
            marker=look.marker,
            facecolors=look.colour if is_filled else "none",
            edgecolors=look.colour,
            linewidths=0 if is_filled else min(0.8, 0.2 * math.sqrt(area)),
            alpha=opacity if gid == "specialists" or count <= MOST_VECTORS else 0.4,
            gid=gid,
            rasterized=count > MOST_VECTORS,
        )


def _draw_averages(
    axes: Axes, layers: Layers, dots_of: Mapping[Findings, Dots], scale: Scale
) -> None:
    """Draw each average. Where there is just one, shade the corner of the specialists above it."""
    if not _have_one_average(layers):
        for layer in layers:
            average = layer.found.value.mean()
            axes.axhline(average, color=layer.colour, zorder=1, gid="average", **_AVERAGE)
        return
    value = layers[0].found.value
    axes.axhline(value.mean(), color=GREY, zorder=1, gid="average", **_AVERAGE)
    if any(dots_of[layer.found].special.any() for layer in layers):
        worse_half = [(len(value) + 1) / 2, len(value) + _margin(len(value))]
        colour = ORANGE if len(layers) == 1 else GREY
        axes.fill_between(worse_half, value.mean(), scale.at(1.03), fc=colour, zorder=0, **_CORNER)


def _to_name(layers: Layers, dots_of: Mapping[Findings, Dots], most: int) -> list[_Named]:
    """Return the likeliest dot of each result, or for one result its likeliest few.

    Those few include the likeliest specialist.
    """
    if len(layers) > 1:
        seen = [layer for layer in layers if dots_of[layer.found].seen.any()]
        return [_Named(each, dots_of[each.found], 0) for each in seen] if len(seen) <= most else []
    dots = dots_of[layers[0].found]
    named: list[int] = np.flatnonzero(dots.seen)[:most].tolist()
    if len(named) > 1 and dots.special.any() and not dots.special[named].any():
        named[-1] = int(dots.special.argmax())
    return [_Named(layers[0], dots, dot) for dot in named]


def _draw_names(axes: Axes, named: list[_Named], ladder: Ladder, count: int, alone: bool) -> None:
    """Give each name a line of its own, so that none can overlap, and a pole down to its dot."""
    middle = (count + 1) / 2
    # The names point inwards, so with the outermost on top they pass over the other poles.
    for n, each in enumerate(sorted(named, key=lambda each: -abs(each.rank - middle))):
        layer, dots, dot = each
        colour = ORANGE if alone and dots.special[dot] else layer.colour
        foot, height = ladder.heights(dots, 0)[dot], ladder.name_height(n)
        points_right = each.rank <= middle
        axes.vlines(each.rank, foot, height, color=colour, lw=0.7, ls=":", zorder=1)
        free = ladder.setting.room.width * (0.5 + abs(each.rank - middle) / count)
        axes.annotate(
            _name_text(each, int(free / style.LETTER)),
            (each.rank, height),
            (3 if points_right else -3, 0),
            textcoords="offset points",
            ha="left" if points_right else "right",
            va="center",
            color=colour,
            bbox={"fc": axes.get_facecolor(), "lw": 0, "pad": 0},
            in_layout=False,
            gid="name",
            **SMALL,
        )


def _name_text(named: _Named, letters: int) -> str:
    """Return a dot's name and chance, more tersely if that takes more than so many `letters`."""
    found, dots, dot = named.layer.found, named.dots, named.dot
    label, copies = found.names[dots.who[dot]], int(dots.copies[dot])
    chance = style.share(dots.value[dot], found.exact)
    ending, terse = f": {chance}", f": {chance}"
    if copies > 1:
        ending = f" and {counted(copies - 1, 'clone')}: {chance} each"
        terse = f" \u00d7{copies:,}: {chance} each"
    if len(text := style.name(label) + ending) <= letters:
        return text
    return style.name(label, max(7, letters - len(terse))) + terse


CHART = Chart(_axis_names, _entries, _draw, _beside)

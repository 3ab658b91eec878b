"""Each individual's probability or survival, against the rank of its total error."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.ticker import MaxNLocator, NullLocator, StrMethodFormatter
from numpy.typing import NDArray

from lexprob._matrix import Floats
from lexprob._results.findings import Findings
from lexprob._results.plots import style
from lexprob._results.plots.style import BLUE, GREY, LABEL, LINE, ORANGE, SMALL
from lexprob._results.summary import Mask
from lexprob._results.text import counted, percent

_TITLES = {"probability": "Probability of selection", "survival": "Chance of survival"}
# Chances further than this under the average would squeeze the specialists into a corner.
_DECADES_UNDER_AVERAGE = 3
_MOST_NAMES = 5
# More marks than this would make a vector file large and slow.
_MOST_VECTORS = 2000


@dataclass(frozen=True, eq=False)
class _Dots:
    """One dot for each set of clones, likeliest first."""

    who: NDArray[np.intp]
    copies: NDArray[np.intp]
    value: Floats
    low: Floats
    high: Floats
    first: NDArray[np.intp]
    last: NDArray[np.intp]
    """Those with the same total share the ranks from `first` to `last`."""
    seen: Mask
    """False for a zero, and for an estimate of the smallest float, which says only "above zero"."""

    @classmethod
    def of(cls, found: Findings) -> Self:
        about = found._about
        # Sampling may give clones different values, and then each keeps its own dot.
        keys = np.column_stack([-found.value, -found.high, about.kinds])
        _, who, copies = np.unique(keys, axis=0, return_index=True, return_counts=True)
        # An estimate that a caller built knows no totals, so its rows keep their order.
        totals = about.total_errors if about.rule else np.arange(len(found.value))
        ordered, value = np.sort(totals), found.value[who]
        first = np.searchsorted(ordered, totals[who], "left") + 1
        last = np.searchsorted(ordered, totals[who], "right")
        seen = value > (0 if found.exact else math.ulp(0.0))
        return cls(who, copies, value, found.low[who], found.high[who], first, last, seen)

    @property
    def rank(self) -> Floats:
        return (self.first + self.last) / 2


@dataclass(frozen=True)
class _Scale:
    """The part of the vertical axis that holds numbers."""

    bottom: float
    top: float
    log: bool

    @classmethod
    def of(cls, dots: _Dots, question: str) -> Self:
        if question == "survival" or not dots.seen.any():
            return cls(0, 1, False)
        average = 1 / dots.copies.sum()
        least, top = dots.value[dots.seen].min(), max(dots.high.max(), average)
        if top < 30 * least:
            return cls(0, top, False)
        lowest = max(math.log10(min(least, average)), math.log10(average) - _DECADES_UNDER_AVERAGE)
        return cls(10.0 ** math.floor(lowest), top, True)

    def at(self, part: float) -> float:
        """Return the number that lies this part of the way up, or beyond either end."""
        return self.bottom * math.pow(self.top / self.bottom, part) if self.log else self.top * part

    def ticks(self) -> list[float]:
        if self.log:
            ticks = 10.0 ** np.arange(round(math.log10(self.bottom)), 1)
        else:
            ticks = np.array(MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(0, self.top))
        return [tick for tick in ticks.tolist() if tick <= self.top * 1.001]


def draw(found: Findings, axes: Axes) -> None:
    """Draw a probability or a survival."""
    heading = style.Heading.of(found, _TITLES[found.question])
    count, ranked = len(found.value), bool(found._about.rule)
    if not count:
        heading.draw(axes)
        axes.set(xticks=[], yticks=[])
        style.say(axes, "No individuals")
        return
    dots = _Dots.of(found)
    scale, average, middle = _Scale.of(dots, found.question), found.value.mean(), (count + 1) / 2
    # The margin keeps the rounding of the mean from making specialists of equals.
    special = ranked & (dots.rank > middle) & (dots.value > average * (1 + 1e-9))
    named = _to_name(dots, special, style.size(axes)[1])
    heights, name_heights = _lay_out(axes, dots, scale, len(named))
    _draw_dots(axes, dots, heights, special, scale, found.exact)
    _draw_names(axes, found, dots, named, heights, name_heights, special)
    axes.axhline(average, color=GREY, lw=0.8, ls="--", zorder=1)
    if special.any():
        _shade_specialists(axes, middle, average, scale.at(1.03))

    margin = max(0.5, 0.03 * count)
    axes.set_xlim(1 - margin, count + margin)
    ticks = style.whole_ticks(int(style.size(axes)[0] / 60) + 1).tick_values(1, max(count, 2))
    axes.set_xticks([1, *(tick for tick in ticks if max(1, count / 20) < tick <= count)])
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:,.0f}"))
    axes.set_xlabel("rank of total error (1 is best)" if ranked else "row, from 1", **LABEL)
    intervals = "" if found.exact else f", with {percent(found.confidence)} interval"
    axes.set_ylabel(found.question + intervals, **LABEL)
    axes.tick_params(labelsize=8)
    axes.spines[["top", "right"]].set_visible(False)
    key = {
        "The dashed line is the average.": True,
        "Clones share one larger dot.": (dots.copies > 1).any(),
        "A level bar spans tied ranks.": (dots.first < dots.last).any(),
    }
    heading.draw(axes, " ".join(text for text, applies in key.items() if applies))


def _to_name(dots: _Dots, special: Mask, height: float) -> list[int]:
    """Return the likeliest dots that there is room to name, the likeliest specialist included."""
    room = int(np.clip(height / (5 * LINE), 2, _MOST_NAMES))
    named: list[int] = np.flatnonzero(dots.seen)[:room].tolist()
    if special.any() and not special[named].any():
        named[-1] = int(special.argmax())
    return named


def _lay_out(axes: Axes, dots: _Dots, scale: _Scale, names: int) -> tuple[Floats, list[float]]:
    """Set the vertical axis, and return the heights of the dots and of the lines of names.

    The names go above the scale. Under it is a strip for each kind of dot that it cannot hold.
    """
    strips = {
        f"<{style.share(scale.bottom)}": dots.seen & (dots.value < scale.bottom),
        "unseen": ~dots.seen & (dots.high > 0),
        "never": dots.high == 0,
    }
    strips = {label: members for label, members in strips.items() if members.any()}
    # The heading will take some of the height, if the figure has a layout engine.
    lines = 0.85 * style.size(axes)[1] / (1.2 * LINE)
    line = 1 / max(lines - names - len(strips) - 1.5, 3)
    heights, ticks = dots.value.copy(), {tick: style.share(tick) for tick in scale.ticks()}
    for n, (label, members) in enumerate(strips.items(), 1):
        heights[members] = level = scale.at(-(n + 0.2) * line)
        ticks[level] = label
    floor = scale.at(-(len(strips) + 0.8) * line)
    if strips:
        axes.axhspan(floor, scale.at(-0.6 * line), color="0.5", alpha=0.12, lw=0)
    axes.set_yscale("log" if scale.log else "linear")
    axes.set_ylim(floor, scale.at(1 + (names + 0.8) * line))
    axes.set_yticks(list(ticks), list(ticks.values()), **SMALL)
    axes.yaxis.set_minor_locator(NullLocator())
    return heights, [scale.at(1 + (names - n + 0.2) * line) for n in range(names)]


def _draw_dots(
    axes: Axes, dots: _Dots, heights: Floats, special: Mask, scale: _Scale, exact: bool
) -> None:
    count, never = len(heights), dots.high == 0
    area = np.clip(400 / math.sqrt(count), 2, 30) + 14 * np.log2(dots.copies)
    faint = float(np.clip(10 / math.sqrt(count), 0.03, 0.5))
    raster: dict[str, Any] = {"rasterized": count > _MOST_VECTORS}
    # In a large population, most bars would be shorter than their dot is wide.
    tied = dots.last - dots.first > dots.copies.sum() / 200
    ends = dots.first, heights, dots.last, heights
    _draw_bars(axes, ends, tied, color="0.6", alpha=faint, gid="ties", **raster)
    if not exact:
        low = np.where(dots.low < scale.bottom, np.minimum(heights, scale.bottom), dots.low)
        wide = dots.high > np.maximum(dots.low, scale.bottom)
        spans = dots.rank, low, dots.rank, dots.high
        _draw_bars(axes, spans, wide, color=BLUE, alpha=faint, gid="intervals", **raster)
    for gid, members, colour, marker in (
        ("never", never, GREY, "X"),
        ("others", ~never & ~special, BLUE, "o"),
        ("specialists", special, ORANGE, "D"),
    ):
        axes.scatter(
            dots.rank[members],
            heights[members],
            area[members],
            marker=marker,
            facecolors=colour if exact or gid == "never" else "none",
            edgecolors=colour,
            linewidths=0 if exact or gid == "never" else 0.8,
            alpha=0.85 if gid == "specialists" or count <= _MOST_VECTORS else 0.4,
            gid=gid,
            **raster,
        )


def _draw_bars(axes: Axes, ends: tuple[Any, ...], which: Mask, **look: Any) -> None:
    """Draw lines between the `ends` (x, y, x, y). `hlines` takes seconds for 100,000."""
    segments: Any = np.column_stack(ends)[which].reshape(-1, 2, 2)
    axes.add_collection(LineCollection(segments, lw=0.8, zorder=1, **look), autolim=False)


def _draw_names(
    axes: Axes,
    found: Findings,
    dots: _Dots,
    named: list[int],
    heights: Floats,
    name_heights: list[float],
    special: Mask,
) -> None:
    """Give each name a line of its own, so that none can overlap, and a pole down to its dot."""
    rank, middle = dots.rank, (len(found.value) + 1) / 2
    # The names point inwards, so with the outermost on top they pass over the other poles.
    outermost_first = sorted(named, key=lambda dot: -abs(rank[dot] - middle))
    for dot, height in zip(outermost_first, name_heights, strict=True):
        name = style.name(found, dots.who[dot])
        chance = style.share(dots.value[dot], found.exact)
        clones = int(dots.copies[dot]) - 1
        text = (
            f"{name} and {counted(clones, 'clone')}: {chance} each"
            if clones
            else f"{name}: {chance}"
        )
        colour, left = ORANGE if special[dot] else BLUE, rank[dot] <= middle
        axes.vlines(rank[dot], heights[dot], height, color=colour, lw=0.7, ls=":", zorder=1)
        axes.annotate(
            text,
            (rank[dot], height),
            (3 if left else -3, 0),
            textcoords="offset points",
            ha="left" if left else "right",
            va="center",
            color=colour,
            bbox={"fc": axes.get_facecolor(), "lw": 0, "pad": 0},
            in_layout=False,
            gid="name",
            **SMALL,
        )


def _shade_specialists(axes: Axes, middle: float, average: float, top: float) -> None:
    """Mark the corner of those in the worse half by total whose chance is above the average."""
    axes.fill_between([middle, 3 * middle], average, top, color=ORANGE, alpha=0.07, lw=0, zorder=0)
    axes.annotate(
        "specialists",
        (1, top),
        (3, 0),
        xycoords=axes.get_yaxis_transform(),
        textcoords="offset points",
        rotation=90,
        va="top",
        color=ORANGE,
        **SMALL,
    )

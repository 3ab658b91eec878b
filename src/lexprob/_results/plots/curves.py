"""One figure over the generations: per group of runs, its median and the band of its quartiles."""

import math
from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from lexprob._matrix import Floats
from lexprob._population import label_text
from lexprob._results.plots import figures, legend, style
from lexprob._results.plots.style import COLOURS, LETTER, LINE, MARKERS, SMALL, Room
from lexprob._results.text import printable

FIGURE_OPTIONS: dict[str, Any] = {"figsize": (6.4, 4.2), "layout": "constrained"}

_LINE_STYLES = ("-", "--", ":", "-.")
_BAND: dict[str, Any] = {"alpha": 0.2, "lw": 0}
# A line with more points than this is clearer without their markers.
_MOST_MARKED = 12
# The share of the data's range that stays empty above and under them.
_MARGIN = 0.05
# Groups stand side by side within this share of the gap between two named places.
_SPREAD = 0.5
# The attribute under which axes remember their `_Drawn`.
_MEMORY = "_lexprob_curves"


class Row(NamedTuple):
    """What the plot needs of one population."""

    x: Hashable
    y: float
    hue: tuple[Hashable, ...]
    """Its value for each key that groups the runs. None stands for a missing one."""
    is_estimate: bool


class Columns(NamedTuple):
    """The labels of the fields of a `Row`."""

    x: Any
    y: Any
    hue: tuple[Any, ...]


@dataclass(frozen=True)
class _Drawn:
    """What axes remember, so that further curves join their legend and keep clear of it."""

    lines: list[Line2D]
    entries: list[legend.Entry]
    estimates: set[bool]
    runs: set[int]
    legend_share: float = 0


def draw(
    axes: Axes,
    rows: Sequence[Row],
    columns: Columns,
    orders: Mapping[Any, Sequence[Hashable]] | None = None,
    above: float = 0,
) -> None:
    """Draw at least one row. `orders` has the values of any column that has an order of its own.

    A heading takes so many points `above` the axes.
    """
    orders, room, drawn = orders or {}, style.room(axes, above), _drawn_on(axes)
    places, named = _places({row.x: None for row in rows}, orders.get(columns.x))
    groups = _groups(rows, [orders.get(column) for column in columns.hue])
    for n, (hue, members) in enumerate(groups.items()):
        x, quartiles, runs = _quartiles(members, places)
        if named:
            x += style.side_by_side(n, len(groups), _SPREAD)
        look = _look(len(drawn.lines), len(x), joined=not named and len(x) > 1)
        line, mark = _draw_curve(axes, x, quartiles, max(runs) > 1, look)
        ungrouped = "median and quartiles" if max(runs) > 1 else "one run"
        name = group_name(hue) if hue else ungrouped
        line.set_label(name)
        drawn.lines.append(line)
        drawn.entries.append(legend.Entry(mark, name))
        drawn.runs.update(runs)
    drawn.estimates.update(row.is_estimate for row in rows)

    up = figures.in_words(printable(str(columns.y))) + _remark(drawn)
    style.name_axes(axes, figures.in_words(printable(str(columns.x))), up, room)
    _tick_places(axes, places, named, room)
    title = printable(", ".join(map(str, columns.hue)))
    share = legend.draw(axes, drawn.entries, room, title)
    vars(axes)[_MEMORY] = _Drawn(drawn.lines, drawn.entries, drawn.estimates, drawn.runs, share)
    _keep_clear_of_legends(axes)


def _drawn_on(axes: Axes) -> _Drawn:
    """Return what earlier calls drew, unless the axes were cleared since."""
    drawn: _Drawn | None = vars(axes).get(_MEMORY)
    return drawn if drawn and drawn.lines[0] in axes.lines else _Drawn([], [], set(), set())


def _as_numbers(values: Iterable[Any]) -> list[float] | None:
    """Return the values as numbers if they all are, as the text "12" is. True and False are not."""
    try:
        numbers = [float(str(value)) for value in values]
    except ValueError:
        return None
    return numbers if all(map(math.isfinite, numbers)) else None


def _in_order(values: Iterable[Hashable], order: Sequence[Hashable] | None) -> list[Hashable]:
    """Return distinct values in the given order, else by size, else as they came. None is last."""
    distinct = dict.fromkeys(values)
    known = [value for value in order or distinct if value in distinct and value is not None]
    if not order and _as_numbers(known) is not None:
        known.sort(key=lambda value: float(str(value)))
    return [*known, None] if None in distinct else known


def _places(
    values: Iterable[Hashable], order: Sequence[Hashable] | None
) -> tuple[dict[Hashable, float], bool]:
    """Return where each value lies on the horizontal axis, and whether those are named places."""
    ordered = _in_order(values, order)
    # A single generation has no scale either, and its groups would hide each other.
    if len(ordered) > 1 and (numbers := _as_numbers(ordered)) is not None:
        return dict(zip(ordered, numbers, strict=True)), False
    return {value: float(n) for n, value in enumerate(ordered)}, True


def _groups(
    rows: Sequence[Row], orders: Sequence[Sequence[Hashable] | None]
) -> dict[tuple[Hashable, ...], list[Row]]:
    """Return the rows of each hue, ordered by the first of its keys, then by the second."""
    groups = defaultdict(list)
    for row in rows:
        groups[row.hue].append(row)
    ordered = [_in_order((hue[k] for hue in groups), order) for k, order in enumerate(orders)]

    def rank(hue: tuple[Hashable, ...]) -> list[int]:
        return [values.index(value) for values, value in zip(ordered, hue, strict=True)]

    return {hue: groups[hue] for hue in sorted(groups, key=rank)}


def _quartiles(
    rows: Sequence[Row], places: Mapping[Hashable, float]
) -> tuple[Floats, Floats, list[int]]:
    """Return the places that have rows, the three quartiles at each, and how many rows it has."""
    values = defaultdict(list)
    for row in rows:
        values[places[row.x]].append(row.y)
    x = sorted(values)
    quartiles = np.array([np.quantile(values[at], [0.25, 0.5, 0.75]) for at in x])
    return np.array(x), quartiles.T, [len(values[at]) for at in x]


def _look(n: int, points: int, joined: bool) -> dict[str, Any]:
    """Return the look of the nth curve. The line's style changes each time the colours run out."""
    round_of_colours, colour = divmod(n, len(COLOURS))
    look = {
        "color": COLOURS[colour],
        "ls": _LINE_STYLES[round_of_colours % len(_LINE_STYLES)] if joined else "",
        "lw": 1.4,
    }
    if not joined or points <= _MOST_MARKED:
        return look | {"marker": MARKERS[n % len(MARKERS)], "ms": 4}
    if round_of_colours >= len(_LINE_STYLES):
        return look | {"marker": MARKERS[n % len(MARKERS)], "ms": 4, "markevery": 0.1}
    return look


def _draw_curve(
    axes: Axes, x: Floats, quartiles: Floats, has_spread: bool, look: dict[str, Any]
) -> tuple[Line2D, Any]:
    """Return the line of the medians, and its mark for the legend."""
    low, median, high = quartiles
    (line,) = axes.plot(x, median, gid="median", **look)
    if has_spread and look["ls"]:
        axes.fill_between(x, low, high, color=look["color"], gid="quartiles", **_BAND)
        return line, (Patch(color=look["color"], **_BAND), line)
    if has_spread:
        axes.vlines(x, low, high, color=look["color"], lw=5, alpha=0.3, gid="quartiles")
    return line, line


def group_name(hue: tuple[Hashable, ...]) -> str:
    """Return what the legend calls the runs with this hue."""
    return ", ".join("(none)" if value is None else label_text(value) for value in hue)


def _remark(drawn: _Drawn) -> str:
    """Return what the label of the figure has to add: that it is sampled, and of how many runs."""
    remarks = []
    if True in drawn.estimates:
        remarks.append(figures.exactness(drawn.estimates))
    fewest, most = min(drawn.runs), max(drawn.runs)
    if most > 1:
        runs = f"{most:,}" if fewest == most else f"{fewest:,} to {most:,}"
        remarks.append(f"median of {runs} runs")
    return f" ({'; '.join(remarks)})" if remarks else ""


def _tick_places(axes: Axes, places: Mapping[Hashable, float], named: bool, room: Room) -> None:
    if not named:
        if all(at.is_integer() for at in places.values()) and axes.get_xscale() == "linear":
            axes.xaxis.set_major_locator(style.whole_ticks(int(room.width / 40) + 1))
        return
    names = [style.short(label_text(value)) for value in places]
    crowded = max(map(len, names)) * len(names) * LETTER > room.width
    step = math.ceil(len(names) * LINE / room.width)
    axes.set_xticks(range(0, len(names), step), names[::step], rotation=90 * crowded, **SMALL)
    axes.set_xlim(-0.5, len(names) - 0.5)


def _keep_clear_of_legends(axes: Axes) -> None:
    """Extend the vertical axis so that all axes that share it have their data under the legend."""
    sharing = [
        each for each in axes.get_shared_y_axes().get_siblings(axes) if _drawn_on(each).lines
    ]
    share = max(_drawn_on(each).legend_share for each in sharing)
    least = min(each.dataLim.y0 for each in sharing)
    most = max(each.dataLim.y1 for each in sharing)
    if axes.get_yscale() == "log":
        least = min(each.dataLim.minposy for each in sharing)
    scale = axes.yaxis.get_transform()
    bottom, top = scale.transform(np.array([least, most]))
    # A level line has no range, so its own height sets the margin.
    margin = _MARGIN * (top - bottom or abs(top) or 1)
    bottom, top = bottom - margin, top + margin
    limits = scale.inverted().transform(np.array([bottom, bottom + (top - bottom) / (1 - share)]))
    axes.set_ylim(*limits, auto=None)

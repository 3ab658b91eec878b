"""A legend along the top of the axes, and the room that it leaves for the data."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.lines import Line2D

from lexprob._results.plots import style
from lexprob._results.plots.style import LETTER, LINE, LITERAL, SMALL, Room

# A legend that takes more of the height than this goes without its optional entries.
_USUAL_HEIGHT = 0.25
# A legend that took more of the height than this would leave too little for the data.
_MOST_HEIGHT = 0.5
# On tiny axes even a few entries take more. The data then keep the rest, and may be covered.
_MOST_KEPT_CLEAR = 0.7
# In points, what an entry needs beside its text: its mark, and the gap to the next column.
_MARK = 28
# Tighter than Matplotlib's own spacing, since the legend takes its room from the data.
_LOOK: dict[str, Any] = {
    "fontsize": SMALL["fontsize"],
    "borderpad": 0,
    "borderaxespad": 0.6,
    "columnspacing": 1.1,
    "handletextpad": 0.4,
    "labelspacing": 0.25,
}
# In points, the gaps above and under the legend together.
_GAPS = 9
# Axes narrower than this many points, as in one column of a paper, get a smaller legend.
_NARROW = 240
_SMALLER: dict[str, Any] = {"fontsize": 7, "handlelength": 1.5, "columnspacing": 0.8}
# So many entries are always shown, which is enough for a result and the key to its marks.
_FEWEST = 6


class Entry(NamedTuple):
    """One line of a legend."""

    mark: Artist | tuple[Artist, ...]
    text: str
    is_optional: bool = False
    """Whether a small plot does better without it."""


def entry(text: str, **look: Any) -> Entry:
    """Return an entry whose mark is a line or a marker with this look."""
    return Entry(Line2D([], [], **look), text)


def optional_entry(text: str, **look: Any) -> Entry:
    """Return such an entry, which a small plot leaves out."""
    return Entry(Line2D([], [], **look), text, is_optional=True)


def draw(axes: Axes, entries: Sequence[Entry], room: Room, title: str = "") -> float:
    """Draw a legend, and return the share of the height to keep clear of data."""
    share = _draw_in_fewest_rows(axes, _fitted(entries, room), room, title)
    needed = [each for each in entries if not each.is_optional]
    if share > _USUAL_HEIGHT and len(needed) < len(entries):
        share = _draw_in_fewest_rows(axes, _fitted(needed, room), room, title)
    return min(share, _MOST_KEPT_CLEAR)


def _draw_in_fewest_rows(axes: Axes, entries: Sequence[Entry], room: Room, title: str) -> float:
    """Return the share of the height that the legend takes."""
    narrowest = (_MARK + LETTER * min(len(each.text) for each in entries)) / 2
    columns = min(len(entries), max(1, int(room.width / narrowest)))
    # The widths of letters vary, so only the legend itself can tell whether it fits.
    while True:
        rows = math.ceil(len(entries) / columns)
        columns = math.ceil(len(entries) / rows)
        width, height = _size(axes, _make(axes, entries, columns, title, room))
        if columns == 1 or width <= room.width - _GAPS:
            return (height + _GAPS) / room.height
        columns -= 1


def keep_literal(legend: Legend, texts: Sequence[str]) -> None:
    """Give a legend its texts, which Matplotlib would hide or typeset if it had them at first."""
    for shown, text in zip(legend.get_texts(), texts, strict=True):
        shown.set(text=text, **LITERAL)
    legend.get_title().set(**SMALL)


def _fitted(entries: Sequence[Entry], room: Room) -> list[Entry]:
    """Return the entries, shortened to the width, and with a count for those that find no room."""
    letters = max(12, int((room.width - _MARK) / LETTER))
    fitted = [each._replace(text=style.short(each.text, letters)) for each in entries]
    widest = _MARK + LETTER * max(len(each.text) for each in fitted)
    columns = max(1, int(room.width / widest))
    most = max(_FEWEST, columns * (int(_MOST_HEIGHT * room.height / LINE) - 1))
    if len(fitted) <= most:
        return fitted
    return [*fitted[: most - 1], entry(f"and {len(fitted) - most + 1:,} more", ls="")]


def _make(axes: Axes, entries: Sequence[Entry], columns: int, title: str, room: Room) -> Legend:
    marks: list[Any] = [each.mark for each in entries]
    legend = axes.legend(
        marks,
        [" "] * len(entries),
        title=title or None,
        loc="upper left",
        alignment="left",
        ncols=columns,
        frameon=False,
        **_LOOK | (_SMALLER if room.width < _NARROW else {}),
    )
    keep_literal(legend, [each.text for each in entries])
    # A layout engine would shrink the axes to make room for what is already inside them.
    legend.set_in_layout(False)
    return legend


def _size(axes: Axes, legend: Legend) -> tuple[float, float]:
    box, scale = legend.get_window_extent(), 72 / axes.figure.dpi
    return box.width * scale, box.height * scale

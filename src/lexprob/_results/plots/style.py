"""What the plots share: colours, and text that fits and stays literal."""

import math
import textwrap
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from lexprob._results.text import printable

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
BLUE, ORANGE = COLOURS[:2]
GREY = "#555555"
# One more than there are colours, so that the pairs take long to repeat.
MARKERS = "os^DvP<"
# Each text carries these itself, since a caller's figure is drawn later, under any settings.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
SMALL: dict[str, Any] = {"fontsize": 8, **LITERAL}
LABEL: dict[str, Any] = {"fontsize": 9, **LITERAL}
# In points, a generous mean for a letter of small text, and the height of a line of it.
LETTER, LINE = 4.8, 10.5
# In points, what the ticks and a label of two lines take to the left of the axes, and under them.
_LEFT, _UNDER = 68, 44
# More marks than this would make a vector file large and slow.
MOST_VECTORS = 2000


class Room(NamedTuple):
    """A width and a height in points."""

    width: float
    height: float


def size(axes: Axes) -> Room:
    """Return the present size of `axes`."""
    scale = 72 / axes.figure.dpi
    return Room(axes.bbox.width * scale, axes.bbox.height * scale)


def room(axes: Axes, above: float = 0, beside: float = 0) -> Room:
    """Return the size that `axes` can count on, even once a layout engine has made room for text.

    Besides the usual labels, there are so many points of text `above` the axes and `beside` them.
    """
    now, cell = size(axes), axes.get_subplotspec()
    if cell is None:
        return now
    grid, scale = cell.get_gridspec(), 72 / axes.figure.dpi
    widths, heights = np.array(grid.get_width_ratios()), np.array(grid.get_height_ratios())
    width = scale * axes.figure.bbox.width * widths[cell.colspan].sum() / widths.sum()
    height = scale * axes.figure.bbox.height * heights[cell.rowspan].sum() / heights.sum()
    # Text that would leave less than a third of the axes defeats a layout engine anyway.
    return Room(
        float(np.clip(width - _LEFT - beside, now.width / 3, now.width)),
        float(np.clip(height - _UNDER - above, now.height / 3, now.height)),
    )


def name_axes(axes: Axes, across: str, up: str, space: Room) -> None:
    """Label both axes, on several lines where one is too long, and give them the usual look."""
    axes.set_xlabel(wrapped(across, space.width), **LABEL)
    axes.set_ylabel(wrapped(up, space.height), **LABEL)
    axes.tick_params(labelsize=SMALL["fontsize"])
    axes.spines[["top", "right"]].set_visible(False)


def wrapped(label: str, length: float) -> str:
    """Return the label of an axis that is so many points long. A remark in brackets stays whole."""
    # A label may reach a little past the ends of its axis.
    letters = max(24, int(length / LETTER) + 4)
    if len(label) <= letters:
        return label
    parts = label.replace(" (", "\n(", 1).splitlines()
    if len(parts[-1]) > letters:
        parts[-1:] = parts[-1].replace("; ", ";\n").splitlines()
    return "\n".join(textwrap.fill(part, letters) for part in parts)


def short(text: str, most: int = 20) -> str:
    """Return a name without its middle if it is long, since names may differ at either end."""
    text, half = printable(text), (most - 1) // 2
    return text if len(text) <= most else f"{text[:half]}\u2026{text[-half:]}"


def name(label: str, most: int = 20) -> str:
    """Return an individual's or a criterion's name. A number gets a sign, to read as no count."""
    text = short(label, most)
    return f"#{text}" if text.isdecimal() else text


def share(value: float, exact: bool = True) -> str:
    """Return a chance as a short percentage, with a tilde if it is an estimate."""
    if exact and 0.995 <= value < 1:
        return ">99%"
    # The smallest float says only "above zero", so its digits mean nothing.
    rounded = float(f"{100 * value:.2g}") if exact or value > math.ulp(0.0) else 0
    return f"{'' if exact else '~'}{rounded:g}%"


def share_ticks(top: float, most: int = 5) -> dict[float, str]:
    """Return round chances from zero to `top`, with their labels."""
    ticks = np.array(MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(0, top)).tolist()
    return {tick: f"{100 * tick:.6g}%" for tick in ticks if tick <= top * 1.001}


def whole_ticks(most: int) -> MaxNLocator:
    """Return a locator of at most about so many round whole numbers."""
    return MaxNLocator(most, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)


def side_by_side(n: int, count: int, span: float) -> float:
    """Return the offset of the nth of `count` marks that share a place, `span` wide."""
    return span * ((n + 0.5) / count - 0.5)


def say(axes: Axes, text: str) -> None:
    """Write in the middle of `axes` why there is nothing to see."""
    axes.text(0.5, 0.5, text, transform=axes.transAxes, ha="center", va="center", **LABEL)

"""What the plots share: colours, and text that fits and stays literal."""

import math
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any, Self

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from lexprob._results.findings import Findings
from lexprob._results.subject import population_title, rule_sentence
from lexprob._results.summary import sentences
from lexprob._results.tables import is_averaged, own_settings
from lexprob._results.text import printable

# Okabe and Ito's palette, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9")
BLUE, ORANGE = COLOURS[:2]
GREY = "#555555"
# Each text carries these itself, since a caller's figure is drawn later, under any settings.
LITERAL: dict[str, Any] = {"parse_math": False, "usetex": False}
SMALL: dict[str, Any] = {"fontsize": 8, **LITERAL}
LABEL: dict[str, Any] = {"fontsize": 9, **LITERAL}
# In points, a generous mean for a letter of small text, and the height of a line of it.
LETTER, LINE = 4.8, 10.5


@dataclass(frozen=True)
class Heading:
    """The words above the plot of one population."""

    title: str
    needed: list[str]
    """Sentences that even the smallest plot shows."""
    summary: list[str]

    @classmethod
    def of(cls, found: Findings, title: str) -> Self:
        """Return the heading of a plot that shows `title`."""
        about = found._about
        # The files of several runs may differ only in their folder.
        file = str(PurePath(*PurePath(about.source).parts[-2:])) if about.source else ""
        place = short(population_title(file, about.group), 60).strip()
        return cls(
            f"{title} ({'exact' if found.exact else 'estimated'})",
            ([f"{place}."] if place else []) + conditions(found),
            sentences(found.summary(), found.exact, is_averaged(found)),
        )

    def draw(self, axes: Axes, key: str = "", caveat: str = "", lost: float = 0) -> None:
        """Write it above `axes`, which may yet give up `lost` points of width to their labels.

        A small plot leaves out the summary and the `key` to the marks, but not the `caveat`.
        """
        width, height = size(axes)
        notes = [" ".join([*self.needed, caveat])]
        if width > 300 and height > 180:
            notes += [" ".join(self.summary), key]
        head(axes, self.title, notes, width - lost)


def head(axes: Axes, title: str, notes: Iterable[str], width: float, gap: float = 5) -> None:
    """Write a title, and under it `notes` that are `width` points wide and `gap` above `axes`."""
    letters = max(20, int(width / LETTER))
    lines = [line for note in notes for line in textwrap.wrap(note, letters)]
    axes.annotate(
        "\n".join(lines),
        (0, 1),
        (0, gap),
        xycoords="axes fraction",
        textcoords="offset points",
        va="bottom",
        color=GREY,
        gid="notes",
        **SMALL,
    )
    pad = gap + 5 + LINE * len(lines)
    axes.set_title(title, loc="left", y=1, pad=pad, fontsize=11, **LITERAL)


def conditions(found: Findings) -> list[str]:
    """Return the sentences that state the direction, the rule and the question's own settings."""
    rule = [rule_sentence(found._about.rule)] if found._about.rule else []
    return rule + ([own_settings(found)] if found.settings else [])


def size(axes: Axes) -> tuple[float, float]:
    """Return the present width and height of `axes` in points."""
    scale = 72 / axes.figure.dpi
    return axes.bbox.width * scale, axes.bbox.height * scale


def short(text: str, most: int = 20) -> str:
    """Return a name without its middle if it is long, since names may differ at either end."""
    text, half = printable(text), (most - 1) // 2
    return text if len(text) <= most else f"{text[:half]}\u2026{text[-half:]}"


def name(found: Findings, index: int, most: int = 20) -> str:
    """Return an individual's name. A number gets a sign, or it would read as a count."""
    text = short(found.names[index], most)
    return f"#{text}" if text.isdecimal() else text


def share(value: float, exact: bool = True) -> str:
    """Return a chance as a short percentage, with a tilde if it is an estimate."""
    if exact and 0.995 <= value < 1:
        return ">99%"
    # The smallest float says only "above zero", so its digits mean nothing.
    rounded = float(f"{100 * value:.2g}") if exact or value > math.ulp(0.0) else 0
    return f"{'' if exact else '~'}{rounded:g}%"


def whole_ticks(most: int) -> MaxNLocator:
    """Return a locator of at most about so many round whole numbers."""
    return MaxNLocator(most, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)


def say(axes: Axes, text: str) -> None:
    """Write in the middle of `axes` why there is nothing to see."""
    axes.text(0.5, 0.5, text, transform=axes.transAxes, ha="center", va="center", **LABEL)

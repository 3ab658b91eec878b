"""Who harms whom among the likeliest individuals, as a heat map."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from lexprob._matrix import Floats
from lexprob._results.findings import Findings
from lexprob._results.plots import style
from lexprob._results.plots.heading import Heading
from lexprob._results.plots.style import LABEL, LINE, LITERAL, SMALL
from lexprob._results.summary import Mask
from lexprob._results.text import percent, printable

_MOST_SHOWN = 16
# The colour bar and its labels get so many points of the axes' own width, to spare any neighbour.
_BAR = 66
_LONG_KEY = "\u2190 harms    percentage points    helps \u2192"
_SHORT_KEY = "percentage points"


@dataclass(frozen=True, eq=False)
class Grid:
    """The few effects that are drawn, so that the whole matrix need not be kept."""

    heading: Heading
    names: list[str]
    """One individual for each distinct row."""
    chances: list[str] | None
    points: Floats
    """The effects in percentage points. The diagonal has that on a clone, or NaN without one."""
    unsure: Mask
    """Where an effect was seen, but its interval includes zero."""
    confidence: float | None
    distinct_rows: int
    any_effect: bool

    @classmethod
    def of(cls, found: Findings) -> Self:
        """Pick the likeliest individuals, or failing their chances the most influential."""
        value, about = found.value, found._about
        kinds, chances = about.kinds if about.clones is None else about.clones, about.chances
        given, taken = (_strongest(value, axis) for axis in (1, 0))
        # Many share a chance of zero, and of those the most affected have the most to show.
        order = np.lexsort([-taken, -given if chances is None else -chances])
        firsts = np.sort(np.unique(kinds[order], return_index=True)[1])
        who = order[firsts]
        if chances is not None and given.any():
            # One who has no chance and takes part in no effect would add only blank cells.
            who = who[(chances + given + taken)[who] > 0]
        who = who[:_MOST_SHOWN]
        rows, columns = np.meshgrid(who, who, indexing="ij")
        names = []
        for n, i in enumerate(who):
            clones = np.flatnonzero(kinds == kinds[i])
            copies = f" \u00d7{len(clones):,}" if len(clones) > 1 else ""
            names.append(style.name(found.names[i], 14) + copies)
            columns[n, n] = next((clone for clone in clones if clone != i), i)
        effects, low, high = (each[rows, columns] for each in (value, found.low, found.high))
        return cls(
            Heading.of(found, "Who harms whom"),
            names,
            None if chances is None else [style.share(chances[i], found.exact) for i in who],
            np.where(rows == columns, np.nan, 100 * effects),
            (low <= 0) & (high >= 0) & (effects != 0),
            None if found.exact else found.confidence,
            len(firsts),
            bool(given.any()),
        )

    def draw(self, axes: Axes, with_heading: bool, label: str | None) -> None:
        """Draw as many of the individuals as there is room to name."""
        width, height = style.size(axes)
        part = max(0.5, 1 - _BAR / width)
        # A layout engine will take the room for long names from the map.
        lost = style.LETTER * max(0, max(map(len, self.names), default=0) - 4)
        across = width * part - lost
        count = min(len(self.names), max(4, int(min(across, height - lost / 2) / (1.7 * LINE))))
        if with_heading:
            self.heading.labelled(label).draw(axes, *self._key(count), lost)
        axes.spines[:].set_visible(False)
        if not count:
            axes.set(xticks=[], yticks=[])
            style.say(axes, "No individuals")
            return
        points = self.points[:count, :count]
        strongest = np.abs(np.nan_to_num(points)).max()
        edges = np.arange(count + 1) - 0.5
        mesh = axes.pcolormesh(
            edges,
            edges,
            points,
            cmap=colormaps["RdBu"].with_extremes(bad="0.8"),
            vmin=-(strongest or 1),
            vmax=strongest or 1,
            edgecolors="white",
            linewidth=0.5,
        )
        part = part if strongest else 1
        axes.set(xlim=(-0.5, count / part - 0.5), ylim=(count - 0.5, -0.5))
        self._label(axes, count, part, "" if with_heading else self._remark(count, label))
        if not strongest:
            among = " among these" if self.any_effect else ""
            verdict = "No effect was seen" if self.confidence else "Every effect is zero"
            style.say(axes, verdict + among)
            return
        bar = axes.figure.colorbar(mesh, cax=axes.inset_axes((part + 6 / width, 0, 8 / width, 1)))
        bar.set_label(_LONG_KEY if height > len(_LONG_KEY) * style.LETTER else _SHORT_KEY, **SMALL)
        bar.ax.tick_params(labelsize=8)
        roomy = across / count > 22
        for (row, column), effect in np.ndenumerate(np.nan_to_num(points)):
            text = "?" if self.unsure[row, column] else _number(effect) if roomy else ""
            colour = "white" if abs(effect) > 0.6 * strongest else "black"
            if text:
                axes.text(
                    column, row, text, ha="center", va="center", c=colour, fontsize=7, **LITERAL
                )

    def _label(self, axes: Axes, count: int, part: float, remark: str) -> None:
        names = rows = self.names[:count]
        if self.chances:
            rows = [f"{name} ({p})" for name, p in zip(names, self.chances, strict=False)]
        axes.set_yticks(range(count), rows, **SMALL)
        crowded = max(map(len, names)) * count * style.LETTER > 0.6 * style.size(axes)[0]
        slant: dict[str, Any] = {"rotation": 45, "ha": "right", "rotation_mode": "anchor"}
        axes.set_xticks(range(count), names, **(slant if crowded else {}), **SMALL)
        axes.tick_params(length=0)
        axes.grid(False)
        axes.set_ylabel("the presence of this one\u2026", **LABEL)
        across = style.wrapped(f"\u2026changes this one's probability{remark}", style.size(axes)[0])
        axes.set_xlabel(across, x=part / 2, **LABEL)

    def _remark(self, count: int, label: str | None) -> str:
        """Return what the label of the axis has to say where there is no heading."""
        remarks = [printable(label)] if label else []
        if count < self.distinct_rows:
            remarks.append(f"the {count} {self._chosen_as} of {self.distinct_rows:,}")
        if self.confidence:
            remarks.append("estimated")
        if self.unsure[:count, :count].any():
            remarks.append("? may be zero")
        return f" ({'; '.join(remarks)})" if remarks else ""

    @property
    def _chosen_as(self) -> str:
        return "likeliest" if self.chances else "most influential"

    def _key(self, count: int) -> tuple[str, str]:
        """Return how to read the map, and what must be said even of a small one."""
        key, caveats = ["A row harms (red) or helps (blue) a column."], []
        if not np.isnan(self.points.diagonal()[:count]).all():
            key.append("One individual stands for its clones (\u00d7).")
            key.append("The diagonal is its effect on one of them.")
        if self.confidence and count:
            key.append("In a blank cell, no effect was seen.")
        if count < self.distinct_rows:
            which = self._chosen_as
            caveats.append(f"Shown: the {count} {which} of {self.distinct_rows:,} distinct rows.")
        if self.confidence and self.unsure[:count, :count].any():
            caveats.append(f"With a ?, the {percent(self.confidence)} interval includes zero.")
        return " ".join(key), " ".join(caveats)


def _strongest(effects: Floats, axis: int) -> Floats:
    """Return the largest sizes along `axis`, without a copy of the matrix."""
    sizes: Floats = np.maximum(effects.max(axis, initial=0), -effects.min(axis, initial=0))
    return sizes


def _number(effect: float) -> str:
    """Return an effect in at most five letters: nothing for zero, and only the sign if tiny."""
    sign, size = "\u2212" if effect < 0 else "+", abs(effect)
    if size < 0.005:
        return sign if size else ""
    return sign + f"{size:.{0 if size >= 10 else 1 if size >= 1 else 2}f}"

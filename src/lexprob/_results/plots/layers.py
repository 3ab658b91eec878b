"""The results on one pair of axes, each with its look, and what a kind of plot makes of them."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.axes import Axes

from lexprob._results.findings import Findings
from lexprob._results.plots import figures, heading, legend
from lexprob._results.plots.style import COLOURS, MARKERS, Room
from lexprob._results.subject import variant
from lexprob._results.text import percent


@dataclass(frozen=True, eq=False)
class Layer:
    """One result in a picture."""

    found: Findings
    label: str
    """Empty for a result that is alone, and was given none."""
    colour: str
    marker: str

    @property
    def look(self) -> dict[str, Any]:
        """The options for a line's markers. Those of an estimate are hollow."""
        face = self.colour if self.found.exact else "none"
        return {"color": self.colour, "marker": self.marker, "mfc": face, "mew": 0.8, "ms": 5}


Layers = Sequence[Layer]


@dataclass(frozen=True)
class Setting:
    """What a plot has to fit into. Axes that share a scale must all come to the same one."""

    same_x: Sequence[Layers]
    """The layers of each plot that shares the horizontal axis, this plot included."""
    same_y: Sequence[Layers]
    room: Room
    legend_share: float
    """So much of the height, at the top, is the legend's."""

    @property
    def clear_height(self) -> float:
        """The points under the legend."""
        return self.room.height * (1 - self.legend_share)

    def top(self, bottom: float, highest: float) -> float:
        """Return where an axis from `bottom` has to end, for `highest` to be under the legend."""
        return bottom + (highest - bottom) / (1 - self.legend_share)


@dataclass(frozen=True)
class Chart:
    """A kind of plot that can hold several results."""

    axis_names: Callable[[Layers], tuple[str, str]]
    """It returns the labels of the horizontal and of the vertical axis."""
    entries: Callable[[Layers], list[legend.Entry]]
    draw: Callable[[Axes, Layers, Setting], None]
    beside: Callable[[Layers], float] = lambda layers: 0
    """It returns the points that names along the vertical axis take beyond the usual."""


def layers_of(results: Sequence[Findings], labels: Sequence[str | None]) -> list[Layer]:
    """Give each result its look. Beside others, one without a label is named by its rule."""
    names = _names(results, labels) if len(results) > 1 else [labels[0] or ""]
    return [
        Layer(found, name, COLOURS[n % len(COLOURS)], MARKERS[n % len(MARKERS)])
        for n, (found, name) in enumerate(zip(results, names, strict=True))
    ]


def _names(results: Sequence[Findings], labels: Sequence[str | None]) -> list[str]:
    """Return the labels or the rules. Equal rules are told apart by their place, or by a number."""
    rules = [variant(found.rule) if found.rule else "result" for found in results]
    places = [heading.place(found) for found in results]
    unlabelled = [n for n, label in enumerate(labels) if not label]
    by_rule = Counter(rules[n] for n in unlabelled)
    by_both = Counter((rules[n], places[n]) for n in unlabelled)
    names = [label or rule for label, rule in zip(labels, rules, strict=True)]
    for n in unlabelled:
        if by_rule[rules[n]] > 1:
            place_tells = places[n] and by_both[rules[n], places[n]] == 1
            names[n] += f", {places[n]}" if place_tells else f" ({n + 1})"
    return names


def results_in(plots: Sequence[Layers]) -> list[Findings]:
    """Return the results of all these plots."""
    return [layer.found for layers in plots for layer in layers]


def entries(layers: Layers, noun: str, line: str = "") -> list[legend.Entry]:
    """Return an entry for each result. One without a label is called by the `noun` for a mark."""
    is_mixed = len({layer.found.exact for layer in layers}) > 1
    made = []
    for layer in layers:
        remark = " (estimated)" if is_mixed and not layer.found.exact else ""
        made.append(legend.entry((layer.label or noun) + remark, ls=line, lw=1, **layer.look))
    return made


def sampling_remark(layers: Layers) -> str:
    """Return what the label of an axis has to add if it shows estimates."""
    levels = sorted({percent(layer.found.confidence) for layer in layers if not layer.found.exact})
    if not levels:
        return ""
    how = figures.exactness(not layer.found.exact for layer in layers)
    return f" ({how}; {' or '.join(levels)} intervals)"

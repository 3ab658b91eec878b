"""Results on a pair of axes.

Axes remember their results. Each new one has them drawn anew, and also those on any axes that
share a scale with them. Whatever else the caller drew there stays.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes

from lexprob._results.findings import Findings
from lexprob._results.plots import criteria, depths, harms, legend, ranks, style
from lexprob._results.plots.heading import Heading
from lexprob._results.plots.layers import Chart, Layer, Setting, layers_of
from lexprob._results.plots.style import Room
from lexprob._warnings import warn

Sketch = Callable[[Axes, bool, str | None], None]
"""It takes the axes, whether to write a heading, and a label."""

# For each question but interactions, the title and the kind of its plot.
_CHARTS: dict[str, tuple[str, Chart]] = {
    "probability": ("Probability of selection", ranks.CHART),
    "survival": ("Chance of survival", ranks.CHART),
    "case_depth": ("Case depth", depths.CHART),
    "influence": ("Influence of the criteria", criteria.CHART),
}
# The attribute under which axes remember their `_Plot`.
_MEMORY = "_lexprob_plot"


@dataclass(eq=False)
class _Plot:
    """What one pair of axes shows."""

    question: str
    with_heading: bool = True
    labels: list[str | None] = field(default_factory=list)
    layers: list[Layer] = field(default_factory=list)
    room: Room = field(default=Room(0, 0))
    legend_share: float = 0
    notes: list[Artist] = field(default_factory=list)
    marks: list[Artist] = field(default_factory=list)


def sketch(found: Findings) -> Sketch:
    """Return a function that draws `found`. It holds no N x N matrix."""
    if found.question == "interactions":
        return partial(_add_map, harms.Grid.of(found))
    return partial(_add_layer, found)


def figure_options(question: str) -> dict[str, Any]:
    """Return the options of a figure that holds just this plot."""
    return {"figsize": (9, 7) if question == "interactions" else (8, 5.5), "layout": "constrained"}


def draw(found: Findings, axes: Axes | None, with_heading: bool, label: str | None) -> Axes:
    """Draw `found` on `axes`, or on a new pyplot figure, and return the axes."""
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.figure(**figure_options(found.question)).add_subplot()
    sketch(found)(axes, with_heading, None if label is None else str(label))
    return axes


def _add_map(grid: harms.Grid, axes: Axes, with_heading: bool, label: str | None) -> None:
    plot = _claim(axes, "interactions")
    with _replacing(axes, plot.marks):
        grid.draw(axes, with_heading, label)


def _add_layer(found: Findings, axes: Axes, with_heading: bool, label: str | None) -> None:
    plot = _claim(axes, found.question)
    plot.with_heading &= with_heading
    plot.labels.append(label)
    plot.layers = layers_of([*(layer.found for layer in plot.layers), found], plot.labels)
    _write_words(axes, plot)
    # Only a plot with marks counts as there, so this one comes before the others.
    _draw_marks(axes, plot)
    for each, its_plot in _plots_like(plot, axes, "xy").items():
        if each is not axes:
            _draw_marks(each, its_plot)


def _claim(axes: Axes, question: str) -> _Plot:
    """Return the plot on `axes` that an answer to `question` joins. Warn of any that it cannot."""
    plot = _plot_on(axes)
    if plot and (plot.question != question or question not in _CHARTS):
        warn(f"this plot of {question} replaces that of {plot.question}; give each its own axes")
        axes.clear()
        plot = None
    for other in _plots_sharing(axes, "xy").values():
        if other is not plot and not _are_alike(question, other.question):
            warn(
                f"a plot of {question} cannot share a scale with one of {other.question}, so one "
                "may be drawn wrongly; make the axes without sharex and sharey"
            )
            break
    plot = vars(axes)[_MEMORY] = plot or _Plot(question)
    return plot


def _are_alike(question: str, other: str) -> bool:
    """Return whether the plots of two questions can have one scale. No two heat maps can."""
    return {question, other} <= _CHARTS.keys() and _CHARTS[question][1] is _CHARTS[other][1]


def _plots_like(plot: _Plot, axes: Axes, directions: str) -> dict[Axes, _Plot]:
    """Return the plot on `axes`, and those that share a scale with it and can."""
    sharing = _plots_sharing(axes, directions).items()
    alike = {each: other for each, other in sharing if _are_alike(plot.question, other.question)}
    return alike | {axes: plot}


def _plot_on(axes: Axes) -> _Plot | None:
    """Return what `axes` show, which is nothing once they have been cleared."""
    plot: _Plot | None = vars(axes).get(_MEMORY)
    return plot if plot and not set(plot.marks).isdisjoint(axes.get_children()) else None


def _plots_sharing(axes: Axes, directions: str) -> dict[Axes, _Plot]:
    """Return the plots that share "x" or "y" with `axes`, their own included."""
    groups = {"x": axes.get_shared_x_axes(), "y": axes.get_shared_y_axes()}
    sharing = {each for direction in directions for each in groups[direction].get_siblings(axes)}
    return {each: plot for each in sharing if (plot := _plot_on(each))}


@contextmanager
def _replacing(axes: Axes, ours: list[Artist]) -> Iterator[None]:
    """Remove `ours` from the axes, and fill that list with whatever is drawn meanwhile."""
    for artist in set(ours).intersection(axes.get_children()):
        artist.remove()
    before = set(axes.get_children())
    yield
    ours[:] = [artist for artist in axes.get_children() if artist not in before]


def _write_words(axes: Axes, plot: _Plot) -> None:
    """Write the heading, the labels of the axes and the legend, and note what room they leave."""
    (title, chart), layers, above = _CHARTS[plot.question], plot.layers, 0.0
    beside = chart.beside(layers)
    if plot.notes:
        axes.set_title("", loc="left")
    with _replacing(axes, plot.notes):
        if plot.with_heading:
            above = _heading(layers, title).draw(axes, lost=beside)
    plot.room = style.room(axes, above, beside)
    style.name_axes(axes, *chart.axis_names(layers), plot.room)
    plot.legend_share = legend.draw(axes, chart.entries(layers), plot.room)


def _heading(layers: list[Layer], title: str) -> Heading:
    if len(layers) == 1:
        return Heading.of(layers[0].found, title)
    results, labels = [layer.found for layer in layers], [layer.label for layer in layers]
    return Heading.of_several(results, labels, title)


def _draw_marks(axes: Axes, plot: _Plot) -> None:
    same_x, same_y = (_plots_like(plot, axes, way).values() for way in "xy")
    setting = Setting(
        [each.layers for each in same_x],
        [each.layers for each in same_y],
        Room(min(each.room.width for each in same_x), min(each.room.height for each in same_y)),
        max(each.legend_share for each in same_y),
    )
    with _replacing(axes, plot.marks):
        _CHARTS[plot.question][1].draw(axes, plot.layers, setting)

"""The command's usual picture: one population's plot, or a run with two populations in full."""

from collections.abc import Mapping
from typing import Any

from matplotlib.figure import Figure

from lexprob._results.findings import Findings
from lexprob._results.plots import run, single
from lexprob._results.plots.readings import Point


class Overview:
    """Collects a few figures of each population.

    Two stay in full: the first, and of the others the one that is highest in the top panel.
    """

    def __init__(self) -> None:
        self._question = ""
        self._points: list[Point] = []
        self._in_full: list[tuple[Point, single.Sketch]] = []

    def add(self, found: Findings, keys: Mapping[str, Any]) -> None:
        """Take in one population's result."""
        point = Point.of(found, keys)
        self._question = found.question
        self._points.append(point)
        if len(self._in_full) < 2 or point.peak >= self._in_full[1][0].peak:
            self._in_full[1:] = [(point, single.sketch(found))]

    def figure(self, with_heading: bool) -> Figure:
        """Return the figure of all that was added."""
        if len(self._points) == 1:
            figure = Figure(**single.figure_options(self._question))
            _, sketch = self._in_full[0]
            sketch(figure.add_subplot(), with_heading, None)
            return figure
        figure = Figure(figsize=(14, 10), layout="constrained")
        left, right = figure.subfigures(1, 2, squeeze=False, wspace=0.03)[0]
        run.draw(self._points, left, with_heading)
        for (point, sketch), axes in zip(self._in_full, right.subplots(2), strict=True):
            # A heading tells which population this is, except for the keys of a pattern of paths.
            is_told = with_heading and (point.group is not None or not point.keys)
            sketch(axes, with_heading, None if is_told else point.title)
        return figure

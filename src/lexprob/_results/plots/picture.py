"""The file for `--plot`: one population's plot, or a run with two of its populations in full."""

from __future__ import annotations

import io
import warnings
from pathlib import PurePath
from typing import TYPE_CHECKING

from lexprob._extras import import_extra
from lexprob._results.findings import Findings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from lexprob._results.plots.run import Point
    from lexprob._results.plots.single import Sketch

_FORMATS = ("png", "svg", "pdf", "eps", "jpg", "jpeg")


class Picture:
    """Collects results, and draws them. Creating one checks that drawing will be possible."""

    def __init__(self, path: str) -> None:
        self._format = PurePath(path).suffix[1:].lower()
        if self._format not in _FORMATS:
            raise ValueError(f"--plot {path}: the name must end in .{', .'.join(_FORMATS)}")
        self._matplotlib = import_extra("matplotlib", "plot", "--plot")
        self._question = ""
        self._points: list[Point] = []
        self._sketches: list[Sketch] = []
        self._peak = 0.0

    def add(self, found: Findings) -> None:
        """Take in one population's result, of which only a few numbers are kept.

        Two stay in full: the first, and of the others the one that is highest in the top panel.
        """
        from lexprob._results.plots import run, single

        point = run.Point.of(found)
        self._question = found.question
        self._points.append(point)
        if len(self._points) == 1:
            self._sketches.append(single.sketch(found))
        elif point.peak >= self._peak:
            self._peak, self._sketches[1:] = point.peak, [single.sketch(found)]

    def figure(self) -> Figure:
        """Return the figure of all that was added, which must be at least one result."""
        from matplotlib.figure import Figure

        from lexprob._results.plots import run, single

        if len(self._points) == 1:
            figure = Figure(**single.figure_options(self._question))
            self._sketches[0](figure.add_subplot())
            return figure
        figure = Figure(figsize=(14, 10), layout="constrained")
        left, right = figure.subfigures(1, 2, squeeze=False, wspace=0.03)[0]
        run.draw(self._points, left)
        for sketch, axes in zip(self._sketches, right.subplots(2), strict=True):
            sketch(axes)
        return figure

    def render(self) -> bytes:
        """Return the picture's file."""
        file = io.BytesIO()
        # The command should not need LaTeX, whatever the user's own settings say.
        with self._matplotlib.rc_context({"text.usetex": False}), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            self.figure().savefig(file, format=self._format, dpi=150)
        return file.getvalue()

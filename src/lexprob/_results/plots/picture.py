"""The file for `--plot`: one population's plot, the panels of a run, or the curves of many runs."""

from __future__ import annotations

import io
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import PurePath
from typing import TYPE_CHECKING, Any

from lexprob._extras import import_extra
from lexprob._results.findings import Findings

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from lexprob._results.plots.experiment import Experiment
    from lexprob._results.plots.overview import Overview

_FORMATS = ("png", "svg", "pdf", "eps", "jpg", "jpeg")


@dataclass(frozen=True)
class RunsPlot:
    """Asks for the picture of `plot_runs`."""

    x: str = "generation"
    """The label of a key."""
    y: str | None = None
    """A figure of the summary. By default, it is the question's headline."""
    hue: str | None = None
    """The label of the key that groups the runs."""


class Picture:
    """Collects results, and draws them. Creating one checks that drawing will be possible."""

    def __init__(self, path: str, *, heading: bool = True, runs: RunsPlot | None = None) -> None:
        self._format = PurePath(path).suffix[1:].lower()
        if self._format not in _FORMATS:
            raise ValueError(f"--plot {path}: the name must end in .{', .'.join(_FORMATS)}")
        self._matplotlib = import_extra("matplotlib", "plot", "--plot")
        from lexprob._results.plots.experiment import Experiment
        from lexprob._results.plots.overview import Overview

        self._heading = heading
        self._content: Overview | Experiment = (
            Overview() if runs is None else Experiment(runs.x, runs.y, runs.hue)
        )

    def add(self, found: Findings, keys: Mapping[str, Any] | None = None) -> None:
        """Take in one population's result and its `keys`. Only a few numbers are kept.

        Raises:
            ValueError: The picture of many runs needs a key or a figure that is not there.
        """
        self._content.add(found, keys or {})

    def figure(self) -> Figure:
        """Return the figure of all that was added, which must be at least one result."""
        return self._content.figure(self._heading)

    def render(self) -> bytes:
        """Return the picture's file."""
        file = io.BytesIO()
        # The command should not need LaTeX, whatever the user's own settings say.
        with self._matplotlib.rc_context({"text.usetex": False}), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")
            self.figure().savefig(file, format=self._format, dpi=150)
        return file.getvalue()

"""The file of --plot. A picture that cannot be drawn never costs the user the results."""

from argparse import Namespace
from collections.abc import Mapping
from typing import Any

from lexprob import Estimate
from lexprob._cli import status
from lexprob._cli.streams import say
from lexprob._cli.writing.output import Output
from lexprob._results.plots.picture import Picture, RunsPlot
from lexprob._results.text import counted


class Plot:
    """The picture that the flags ask for, to be used in a `with` block. It may be none."""

    def __init__(self, args: Namespace) -> None:
        self._added = self._left_out = 0
        self._target: tuple[Picture, Output] | None = None
        if args.plot is not None:
            picture = Picture(args.plot, heading=not args.no_heading, runs=_runs_plot(args))
            self._target = picture, Output(args.plot)

    def add(self, found: Estimate, keys: Mapping[str, Any]) -> None:
        """Take in one population, unless it lacks a key or a figure that the picture needs."""
        if self._target is None:
            return
        picture, _ = self._target
        try:
            picture.add(found, keys)
            self._added += 1
        except ValueError as error:
            if not self._left_out:
                say(f"lexprob: error: --plot: {error}")
            self._left_out += 1

    def finish(self) -> int:
        """Write the picture if it has anything to show, and return the exit status."""
        if self._target is None:
            return status.OK
        picture, output = self._target
        if self._added:
            output.write_bytes(picture.render())
            output.publish()
        if not self._left_out:
            return status.OK
        if self._added:
            say(f"lexprob: {output.path} leaves out {counted(self._left_out, 'population')}")
        else:
            say(f"lexprob: the results were written, but {output.path} was not")
        return status.FAILED

    def __enter__(self) -> "Plot":
        return self

    def __exit__(self, *exception: object) -> None:
        if self._target is not None:
            self._target[1].__exit__(*exception)


def _runs_plot(args: Namespace) -> RunsPlot | None:
    """Return the settings of the picture of many runs, if that is the one to draw."""
    given = {name: getattr(args, name) for name in ("x", "y", "hue")}
    given = {name: value for name, value in given.items() if value is not None}
    return RunsPlot(**given) if given or args.command == "summarize" else None

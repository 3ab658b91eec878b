"""One estimate on one pair of axes."""

from collections.abc import Callable
from functools import partial
from typing import Any

from matplotlib.axes import Axes

from lexprob._results.findings import Findings
from lexprob._results.plots import harms, ranks

Sketch = Callable[[Axes], None]


def sketch(found: Findings) -> Sketch:
    """Return a function that draws `found`. It holds no N x N matrix."""
    if found.question == "interactions":
        return harms.Grid.of(found).draw
    return partial(ranks.draw, found)


def figure_options(question: str) -> dict[str, Any]:
    """Return the options of a figure that holds just this plot."""
    return {"figsize": (9, 7) if question == "interactions" else (8, 5.5), "layout": "constrained"}


def draw(found: Findings, axes: Axes | None) -> Axes:
    """Draw `found` on `axes`, or on a new pyplot figure, and return the axes."""
    if axes is None:
        from matplotlib import pyplot

        axes = pyplot.figure(**figure_options(found.question)).add_subplot()
    sketch(found)(axes)
    return axes

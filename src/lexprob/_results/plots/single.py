"""One estimate on one pair of axes."""

from typing import Any

from lexprob._results.estimate import Estimate
from lexprob._results.plots.picture import Picture, _draw_one


def draw(found: Estimate, axes: Any) -> Any:
    """Draw `found` on `axes`, or on a new figure, and return the axes."""
    from matplotlib import pyplot

    picture, axes = Picture("a.png"), axes or pyplot.subplots()[1]
    picture.add(found)
    _draw_one(axes, picture._curves[0])
    return axes

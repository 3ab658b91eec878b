"""Results to plot, and ways to read what a plot has drawn."""

from dataclasses import replace

import numpy as np
import pytest

import lexprob
from lexprob._results.plots.picture import Picture

matplotlib = pytest.importorskip("matplotlib")
Figure = pytest.importorskip("matplotlib.figure").Figure

# The totals are 10, 10, 11, 12 and 10, and the probabilities 1/4, 0, 1/3, 5/24 and 5/24.
FIVE = [[2, 2, 4, 2], [1, 2, 4, 3], [2, 2, 3, 4], [0, 2, 5, 5], [0, 3, 5, 2]]
QUESTIONS = {
    "probability": lexprob.estimate,
    "survival": lexprob.survival,
    "interactions": lexprob.interactions,
}


def answer(errors, question="probability", **about):
    """Return an exact answer, whose subject has the fields `about`."""
    found = QUESTIONS[question](np.array(errors), maximize=False)
    return replace(found, _subject=replace(found._about, **about))


def sampled(found, **arrays):
    arrays = {name: np.array(each, float) for name, each in arrays.items()}
    return replace(found, exact=False, method="sampling", confidence=0.95, **arrays)


def new_axes(size=(8, 6), **grid):
    return Figure(size, layout="constrained").subplots(**grid)


def plot(found, size=(8, 6), **options):
    axes = found.plot(new_axes(size), **options)
    axes.figure.draw_without_rendering()
    return axes


def picture(estimates, keys=None, **options):
    """Return the panels of a run, and the two plots beside them."""
    made = Picture("p.png", **options)
    for n, found in enumerate(estimates):
        made.add(found, keys[n] if keys else {})
    return [part.axes for part in made.figure().subfigs]


def marks(axes, gid):
    return [artist for artist in axes.get_children() if artist.get_gid() == gid]


def dots(axes, gid):
    return np.array(marks(axes, gid)[0].get_offsets())


def bars(axes, gid):
    return np.array(marks(axes, gid)[0].get_segments())


def names(axes):
    return {text.get_text() for text in marks(axes, "name")}


def words(axes):
    return " ".join(" ".join(text.get_text() for text in axes.texts).split())


def ticks(axis):
    return {
        t.get_text(): at for t, at in zip(axis.get_ticklabels(), axis.get_ticklocs(), strict=True)
    }


def cells(axes):
    return axes.collections[0].get_array().filled(np.nan)


def crowd(**rule):
    """Return the probabilities of sixty distinct individuals, some of whom are specialists."""
    errors = np.random.default_rng(0).integers(0, 6, (60, 8))
    return lexprob.estimate(errors, maximize=False, try_exact="only", **rule)


def entries(owner):
    """Return the texts in the legend of some axes, or of the part of a figure."""
    legend = owner.get_legend() if hasattr(owner, "get_legend") else owner.legends[0]
    return [text.get_text() for text in legend.get_texts()]


def axis_names(axes):
    return " ".join(f"{axes.get_xlabel()} | {axes.get_ylabel()}".split())


def covered_by_legend(axes):
    """Return the marks and names that reach up as far as the legend."""
    axes.figure.draw_without_rendering()
    tops = {}
    for artist in axes.get_children():
        if artist.get_gid() == "name":
            tops[artist] = artist.get_window_extent().y1
        elif artist.get_gid() not in (None, "notes", "average") and len(points := _points(artist)):
            tops[artist] = axes.transData.transform(points)[:, 1].max()
    assert tops
    return [each for each, top in tops.items() if top > axes.get_legend().get_window_extent().y0]


def _points(artist):
    if hasattr(artist, "get_xydata"):
        return artist.get_xydata()
    if isinstance(artist, matplotlib.collections.PathCollection):
        return artist.get_offsets()
    return [vertex for path in artist.get_paths() for vertex in path.vertices]

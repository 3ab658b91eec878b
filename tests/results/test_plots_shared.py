"""Several results on one pair of axes, or on axes that share a scale."""

import io
import pickle

import numpy as np
import pytest
from results.drawn import (
    FIVE,
    answer,
    axis_names,
    covered_by_legend,
    crowd,
    dots,
    entries,
    marks,
    new_axes,
    sampled,
    ticks,
    words,
)


def test_two_results_make_one_picture():
    axes = new_axes()
    plain, mad = crowd(), crowd(epsilon="mad")
    plain.plot(axes, label="usual")
    assert mad.plot(axes, label="MAD") is axes
    assert entries(axes)[:2] == ["usual", "MAD"]
    assert len(marks(axes, "notes")) == 1
    assert "usual \u2013 Rule: plain. MAD \u2013 Rule: epsilon=mad." in words(axes)
    layers = zip((plain, mad), marks(axes, "others"), marks(axes, "specialists"), strict=True)
    for found, *drawn in layers:
        heights = np.concatenate([each.get_offsets()[:, 1] for each in drawn])
        assert sorted(heights) == sorted(found.value[found.value > 0])
    first, second = marks(axes, "others")
    assert first.get_edgecolor().tolist() != second.get_edgecolor().tolist()
    assert len(first.get_paths()[0]) != len(second.get_paths()[0])


def test_the_order_of_the_calls_does_not_change_the_scale():
    flat, steep = answer([[0], [0]]), crowd()
    one, other = new_axes(), new_axes()
    for axes, results in ((one, (flat, steep)), (other, (steep, flat))):
        for found in results:
            found.plot(axes, label="any")
    assert one.get_yscale() == other.get_yscale() == "log"
    assert one.axis() == other.axis()
    assert len(marks(one, "average")) == 2


@pytest.mark.parametrize("size", [(8, 6), (3.4, 2.6)])
def test_the_legend_of_several_covers_nothing(size):
    axes = new_axes(size)
    for epsilon in (0, 1, "mad"):
        crowd(epsilon=epsilon).plot(axes, heading=False)
    assert entries(axes)[:3] == ["plain", "epsilon=1", "epsilon=mad"]
    assert covered_by_legend(axes) == []


def test_equal_rules_are_told_apart():
    axes = new_axes()
    for group in ("3", "9", None):
        answer(FIVE, source="log" if group else "", group=group).plot(axes)
    assert entries(axes)[:3] == ["plain, log [3]", "plain, log [9]", "plain (3)"]


def test_an_estimate_beside_an_exact_result_is_marked_and_labels_stay_literal():
    axes = new_axes()
    answer(FIVE).plot(axes, label="_a")
    sampled(answer(FIVE)).plot(axes, label="$\\frac{$", heading=False)
    axes.figure.savefig(io.BytesIO())
    assert entries(axes)[:2] == ["_a", "$\\frac{$ (estimated)"]
    assert "partly estimated" in axis_names(axes)
    assert not axes.get_title("left")
    assert not marks(axes, "notes")


def test_what_the_caller_drew_stays():
    axes = answer(FIVE).plot(new_axes(), heading=False)
    line = axes.axhline(0.3)
    axes.set_title("A", loc="left")
    answer(FIVE).plot(axes)
    assert line in axes.lines
    assert axes.get_title("left") == "A"


def test_cleared_axes_start_anew():
    axes = answer(FIVE, "interactions").plot(new_axes())
    axes.clear()
    answer(FIVE).plot(axes)
    axes.clear()
    assert entries(answer(FIVE, "survival").plot(axes))[0] == "individual"


def test_a_pickled_figure_takes_further_results():
    axes = pickle.loads(pickle.dumps(answer(FIVE).plot(new_axes(), label="a")))
    assert entries(answer(FIVE).plot(axes, label="b"))[:2] == ["a", "b"]
    assert len(marks(axes, "others")) == 2


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("order", [1, -1])
def test_axes_that_share_have_one_scale_and_the_same_strips(order):
    panels = new_axes((7, 2.6), ncols=2, sharex=True, sharey=True)
    for found, axes in zip([answer(FIVE), crowd()][::order], panels, strict=True):
        found.plot(axes, heading=False)
    never = ticks(panels[0].yaxis)["never"]
    for axes in panels:
        assert set(dots(axes, "never")[:, 1]) == {never}
        assert all(axes.viewLim.contains(*dot) for dot in dots(axes, "others"))
        assert covered_by_legend(axes) == []


def test_a_probability_and_a_survival_can_share_a_scale():
    left, right = new_axes(ncols=2, sharey=True)
    answer(FIVE, "survival").plot(left)
    crowd().plot(right)
    assert left.get_yscale() == "linear"
    assert ticks(left.yaxis)["100%"] == 1


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ("probability", "survival"),
        ("probability", "interactions"),
        ("interactions", "probability"),
        ("interactions", "interactions"),
    ],
)
def test_what_cannot_be_overlaid_replaces_the_plot_with_a_warning(first, second):
    axes, alone = (answer(FIVE, question).plot(new_axes()) for question in (first, second))
    with pytest.warns(UserWarning, match=f"this plot of {second} replaces that of {first}"):
        answer(FIVE, second).plot(axes)
    assert len(axes.get_children()) == len(alone.get_children())
    assert (axes.get_ylabel(), axes.get_ylim()) == (alone.get_ylabel(), alone.get_ylim())


@pytest.mark.parametrize("first", ["probability", "interactions"])
def test_plots_that_cannot_share_a_scale_are_drawn_with_a_warning(first):
    left, right = new_axes(ncols=2, sharex=True)
    before = answer(FIVE, first).plot(left).get_children()
    with pytest.warns(UserWarning, match=f"interactions cannot share a scale with one of {first}"):
        answer(FIVE, "interactions").plot(right)
    assert right.collections
    assert left.get_children() == before

"""The plots of case depth and of influence."""

import numpy as np
import pytest
from results.drawn import (
    FIVE,
    axis_names,
    bars,
    covered_by_legend,
    entries,
    marks,
    names,
    new_axes,
    picture,
    plot,
    sampled,
    ticks,
    words,
)

import lexprob
from lexprob import Population

QUESTIONS = ["case_depth", "influence"]


def ask(question, errors=FIVE, **rule):
    return getattr(lexprob, question)(errors, maximize=False, **rule)


def built(question, value):
    value = np.array(value, float)
    return lexprob.Estimate(value, value, value, True, "count", 1, question=question)


def named(errors, criteria):
    return Population(np.array(errors), list("vwxyz"), list(criteria))


def test_the_depths_and_their_mean():
    axes = plot(ask("case_depth"))
    expected = [[0, 0], [1, 1 / 4], [2, 2 / 3], [3, 1 / 12]]
    np.testing.assert_allclose(marks(axes, "depths")[0].get_xydata(), expected)
    assert bars(axes, "mean")[0, 0, 0] == pytest.approx(11 / 6)
    assert axis_names(axes) == "number of criteria used | share of selections"
    assert "A selection ends when one individual is left." in words(axes)


def test_a_spike_at_the_last_depth_does_not_flatten_the_rest():
    axes = plot(built("case_depth", [0, 0.02, 0.05, 0.03, *[0] * 96, 0.9]))
    assert names(axes) == {"100 criteria: 90%"}
    assert len(marks(axes, "depths")[0].get_xdata()) == 100
    assert axes.get_ylim()[1] < 0.1
    assert axes.get_xscale() == "symlog"
    assert covered_by_legend(axes) == []


def test_a_down_sample_has_its_spike_at_its_own_size():
    axes = built("case_depth", [0, 0.1, *[0] * 38, 0.9]).plot(new_axes())
    built("case_depth", [0, 0.1, 0.1, *[0] * 17, 0.8, *[0] * 20]).plot(axes)
    assert names(axes) == {"40 criteria: 90%", "20 criteria: 80%"}
    first, second = marks(axes, "name")
    assert not first.get_window_extent().overlaps(second.get_window_extent())


def test_a_last_depth_that_is_all_there_is_stays_on_the_scale():
    axes = plot(built("case_depth", [0] * 20 + [1]))
    assert marks(axes, "depths")[0].get_xydata()[-1].tolist() == [20, 1]


def test_the_most_influential_come_first_with_their_intervals():
    found = ask("influence", named(FIVE, "abcd"))
    axes = plot(sampled(found, low=found.value / 2, high=found.value * 2))
    assert list(ticks(axes.yaxis)) == list("dacb")
    assert axes.yaxis_inverted()
    expected = np.array([11 / 24, 5 / 12, 1 / 3, 7 / 24])
    np.testing.assert_allclose(marks(axes, "influence")[0].get_xdata(), expected)
    np.testing.assert_allclose(bars(axes, "intervals")[:, :, 0].T, [expected / 2, expected * 2])


def test_a_small_plot_shows_fewer_criteria():
    found = built("influence", np.arange(1000) / 1000)
    large, small = (list(ticks(plot(found, size).yaxis)) for size in [(8, 6), (3.4, 2.6)])
    assert large == [f"#{999 - n}" for n in range(20)]
    assert 3 <= len(small) <= 12
    assert small == large[: len(small)]


@pytest.mark.parametrize("shared", [False, True])
def test_criteria_are_matched_by_name(shared):
    panels = new_axes(ncols=2, sharey=True) if shared else [new_axes()] * 2
    ask("influence", named(FIVE, "abcd")).plot(panels[0])
    ask("influence", named(np.fliplr(FIVE), "dcba")).plot(panels[1])
    first, second = marks(panels[0], "influence")[0], marks(panels[1], "influence")[-1]
    assert first is not second
    np.testing.assert_allclose(first.get_xdata(), second.get_xdata())
    assert list(ticks(panels[0].yaxis)) == list("dacb")


@pytest.mark.parametrize("size", [(8, 6), (3.4, 2.6)])
@pytest.mark.parametrize("question", QUESTIONS)
def test_two_rules_for_a_paper(question, size):
    axes = ask(question).plot(new_axes(size), heading=False)
    sampled(ask(question, epsilon=1)).plot(axes, label="lenient")
    assert entries(axes)[:2] == ["plain", "lenient (estimated)"]
    assert "partly estimated" in axis_names(axes)
    assert not marks(axes, "notes")
    assert covered_by_legend(axes) == []


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("shape", [(0, 2), (1, 1), (3, 0), (3, 2)])
@pytest.mark.parametrize("question", QUESTIONS)
def test_populations_with_nothing_to_choose(question, shape):
    assert plot(ask(question, np.zeros(shape))).get_title("left").endswith("(exact)")


@pytest.mark.parametrize(
    ("question", "name", "figure"),
    [
        ("case_depth", "Mean number of criteria used", 11 / 6),
        ("influence", "Largest influence", 11 / 24),
    ],
)
def test_the_top_panel_of_a_run(question, name, figure):
    panels, _ = picture([ask(question)] * 2, [{"generation": 0}, {"generation": 1}])
    assert panels[0].get_ylabel().split() == name.split()
    np.testing.assert_allclose(marks(panels[0], "run")[0].get_ydata(), [figure] * 2)

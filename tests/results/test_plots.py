"""What the plot of one result draws: the places of its marks, and its words."""

import io
import itertools
from dataclasses import replace

import numpy as np
import pytest
from results.drawn import (
    FIVE,
    QUESTIONS,
    Figure,
    answer,
    axis_names,
    bars,
    cells,
    covered_by_legend,
    crowd,
    dots,
    entries,
    marks,
    matplotlib,
    names,
    picture,
    plot,
    sampled,
    ticks,
    words,
)

import lexprob


def test_specialists_stand_out_and_ties_share_their_ranks():
    axes = plot(answer(FIVE))
    np.testing.assert_allclose(dots(axes, "specialists"), [[4, 1 / 3], [5, 5 / 24]])
    np.testing.assert_allclose(dots(axes, "others"), [[2, 1 / 4], [2, 5 / 24]])
    assert bars(axes, "ties")[:, :, 0].tolist() == [[1, 3]] * 3
    assert dots(axes, "never").tolist() == [[2, ticks(axes.yaxis)["never"]]]
    assert names(axes) == {"#2: 33%", "#0: 25%", "#3: 21%", "#4: 21%"}
    assert axes.get_title("left") == "Probability of selection (exact)"
    assert not marks(axes, "intervals")


def test_the_best_total_is_first_in_either_direction():
    axes = plot(lexprob.estimate(-np.array(FIVE), maximize=True))
    assert dots(axes, "specialists")[:, 0].tolist() == [4, 5]
    assert "Higher is better" in words(axes)


def test_an_infinite_total_is_last():
    assert dots(plot(answer([[0, np.inf], [1, 1], [2, 2]])), "specialists").tolist() == [[3, 0.5]]


def test_clones_share_a_larger_dot_at_the_chance_of_each():
    axes = plot(answer([[0, 1]] * 4 + [[1, 0]]))
    assert dots(axes, "others").tolist() == [[3, 0.5], [3, 0.125]]
    alone, clones = marks(axes, "others")[0].get_sizes()
    assert clones > alone
    assert "#0 and 3 clones: 12% each" in names(axes)


def test_estimates_have_intervals_and_the_tiniest_do_not_stretch_the_axis():
    value, high = [0.9, 0, 0.1, 5e-324, 1e-40], [0.95, 0, 0.2, 0.01, 1e-30]
    axes = plot(sampled(answer(FIVE), value=value, low=[0.8, 0, 0.05, 0, 0], high=high))
    levels = ticks(axes.yaxis)
    assert axes.get_yscale() == "log"
    assert 1e-6 < axes.get_ylim()[0] < levels["never"] < levels["unseen"] < levels["<0.01%"]
    assert dots(axes, "others")[:, 1].tolist() == [0.9, 0.1, levels["<0.01%"], levels["unseen"]]
    spans = [[0.8, 0.95], [0.05, 0.2], [levels["unseen"], 0.01]]
    assert bars(axes, "intervals")[:, :, 1].tolist() == spans
    assert "#0: ~90%" in names(axes)
    assert axes.get_title("left").endswith("(estimated)")
    assert "95% interval" in axes.get_ylabel()


def test_the_undecided_are_not_called_never():
    found = sampled(answer([[0], [1]]), value=[1, 0], low=[0.9, 0], high=[1, 0.1])
    assert {"unseen", "never"} & set(ticks(plot(found).yaxis)) == {"unseen"}


@pytest.mark.parametrize("size", [(8, 6), (3.5, 2.8)])
def test_names_do_not_overlap_and_include_a_specialist(size):
    count = 3000
    value = np.full(count, 0.48 / (count - 11))
    value[:10], value[-1] = 0.05, 0.02
    found = replace(answer(np.arange(count)[:, None]), value=value, low=value, high=value)
    axes = plot(found, size)
    assert {"#0: 5%", "#2999: 2%"} <= names(axes)
    boxes = [text.get_window_extent() for text in marks(axes, "name")]
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))


def test_survival_runs_from_zero_to_one_and_says_what_it_means():
    found = answer(FIVE, "survival")
    axes = plot(found)
    assert axes.get_yscale() == "linear"
    assert {"0%": 0, "100%": 1}.items() <= ticks(axes.yaxis).items()
    assert dots(axes, "specialists")[:, 1].tolist() == found.value[2:4].tolist()
    assert "in a generation of 5 selections" in words(axes)


def test_a_row_harms_a_column_and_the_likeliest_come_first():
    axes = plot(answer(FIVE, "interactions", names=list("abcde")))
    assert list(ticks(axes.xaxis)) == list("caedb")
    assert next(iter(ticks(axes.yaxis))) == "c (33%)"
    np.testing.assert_allclose(cells(axes)[0], [np.nan, -100 / 6, 0, 0, -100 / 6])
    assert axes.collections[0].get_clim() == pytest.approx((-100 / 6, 100 / 6))
    assert "A row harms (red) or helps (blue) a column." in words(axes)
    red, _, blue, _ = axes.collections[0].to_rgba(-10)
    assert red > blue


def test_clones_take_one_row_whose_diagonal_is_their_effect_on_each_other():
    axes = plot(answer([[0, 1], [0, 1], [1, 0]], "interactions"))
    assert list(ticks(axes.xaxis)) == ["#2", "#0 \u00d72"]
    np.testing.assert_allclose(cells(axes), [[np.nan, -25], [0, -25]])


def test_equal_scores_that_a_tie_break_tells_apart_are_no_clones():
    axes = plot(lexprob.interactions([[1, 0], [1, 0], [0, 1]], tie_break=[0, 1, 0]))
    assert sorted(ticks(axes.yaxis)) == ["#0 (50%)", "#1 (0%)", "#2 (50%)"]


def test_those_without_a_chance_are_shown_only_if_someone_affects_them():
    axes = plot(answer([[0], [1], [2]], "interactions"))
    assert list(ticks(axes.yaxis)) == ["#0 (100%)", "#1 (0%)"]
    assert "the 2 likeliest of 3 distinct rows" in words(axes)


def test_without_chances_the_strongest_rows_are_shown():
    value = np.zeros((30, 30))
    value[29, 3], value[20, 29] = -0.2, 0.1
    axes = plot(lexprob.Estimate(value, value, value, True, "count", 1, question="interactions"))
    assert list(ticks(axes.yaxis))[:3] == ["#29", "#20", "#3"]
    assert "the 16 most influential of 30" in words(axes)


def test_an_effect_that_may_be_zero_is_marked():
    found = answer(FIVE, "interactions")
    axes = plot(sampled(found, low=found.value - 0.1, high=found.value + 0.1))
    assert {"?", "\u221217"} <= {text.get_text() for text in axes.texts}
    assert "the 95% interval includes zero" in words(axes)


def test_no_effects_are_called_zero_only_if_exact():
    found = answer([[0]], "interactions")
    assert "Every effect is zero" in words(plot(found))
    assert "No effect was seen" in words(plot(sampled(found)))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("question", QUESTIONS)
def test_no_individuals_or_one(question):
    nobody, one = answer(np.zeros((0, 2)), question), answer([[1]], question)
    assert "No individuals" in words(plot(nobody))
    assert "Lower is better. Rule: plain." in words(plot(one, (3, 2.5)))
    panels, _ = picture([nobody, one])
    assert marks(panels[0], "run")[0].get_ydata().tolist() == [0, 1]


def test_an_estimate_that_a_user_built_claims_no_rule_and_no_ranks():
    value = np.array([0.25, 0.75])
    axes = plot(lexprob.Estimate(value, value, value, True, "count", 1))
    assert dots(axes, "others").tolist() == [[2, 0.75], [1, 0.25]]
    assert "Rule" not in words(axes)
    assert "rank" not in axes.get_xlabel()


@pytest.mark.parametrize("question", QUESTIONS)
def test_a_plot_keeps_to_its_axes_and_its_names_stay_literal(question):
    odd = "$\\frac{$"
    found = answer(FIVE, question, names=[odd, *"bcde"], source=odd, group=odd)
    figure = Figure((10, 5))
    mine, other = figure.subplots(1, 2)
    settings, place = matplotlib.rcParams.copy(), mine.get_position().bounds
    assert found.plot(mine) is mine
    figure.savefig(io.BytesIO())
    assert dict.__eq__(matplotlib.rcParams, settings)
    assert figure.axes == [mine, other]
    assert mine.get_position().bounds == place
    assert mine.get_tightbbox().x1 < other.get_tightbbox().x0
    shown = [text for text in mine.findobj(matplotlib.text.Text) if odd in text.get_text()]
    assert len(shown) >= 2


def test_without_axes_pyplot_gets_a_figure():
    from matplotlib import pyplot

    pyplot.switch_backend("agg")
    axes = answer(FIVE).plot()
    assert axes.figure is pyplot.gcf()
    pyplot.close(axes.figure)


@pytest.mark.parametrize("size", [(8, 6), (3.4, 2.6)])
@pytest.mark.parametrize("heading", [True, False])
def test_the_legend_is_inside_the_axes_and_covers_nothing(size, heading):
    axes = plot(crowd(), size, heading=heading)
    assert {"individual", "specialist", "average"} <= set(entries(axes))
    assert axes.bbox.contains(*axes.get_legend().get_window_extent().max)
    assert covered_by_legend(axes) == []


def test_the_diamonds_are_the_specialists_of_the_summary():
    found = crowd()
    assert len(dots(plot(found), "specialists")) == found.summary()["specialists"] > 0


@pytest.mark.parametrize("question", QUESTIONS)
def test_without_a_heading_an_axis_still_tells_estimates(question):
    found = answer(FIVE, question)
    exact, estimated = plot(found, heading=False), plot(sampled(found), heading=False)
    assert not estimated.get_title("left")
    assert not marks(estimated, "notes")
    assert "estimated" in axis_names(estimated)
    assert "estimated" not in axis_names(exact)


def test_a_heat_map_without_a_heading_keeps_its_caveats_and_its_label():
    found = answer(FIVE, "interactions")
    found = sampled(found, low=found.value - 0.1, high=found.value + 0.1)
    axes = plot(found, (2, 2), heading=False, label="MAD")
    assert "(MAD; the 4 likeliest of 5; estimated; ? may be zero)" in axis_names(axes)

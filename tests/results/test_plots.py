"""What the plots draw: the places of their marks, and their words."""

import gc
import io
import itertools
import weakref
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


def plot(found, size=(8, 6)):
    axes = found.plot(Figure(size, layout="constrained").add_subplot())
    axes.figure.draw_without_rendering()
    return axes


def picture(estimates):
    """Return the panels of a run, and the two plots beside them."""
    made = Picture("p.png")
    for found in estimates:
        made.add(found)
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


def test_a_run_shows_generation_zero_and_the_dominant_individual():
    # Beside 200 clones, one individual has half of the chance.
    flat, ruled = [[0, 0]] * 200, [[0, 1]] * 200 + [[1, 0]]
    run = [answer(ruled if g == 7 else flat, source="log", group=str(g)) for g in range(50)]
    (largest, parents, *_), (first, peak) = picture(run)
    assert marks(largest, "run")[0].get_xydata()[[0, 7]].tolist() == [[0, 0.005], [7, 0.5]]
    assert largest.get_xlim()[0] < 0
    assert "#200: 50%" in words(largest)
    assert marks(parents, "run")[0].get_ydata()[7] == pytest.approx(3.98, abs=0.01)
    assert parents.get_yscale() == "log"
    assert "log [0]" in words(first)
    assert "log [7]" in words(peak)


@pytest.mark.parametrize(
    ("question", "title", "figure"),
    [
        ("probability", "Effective number of parents", "3.84"),
        ("survival", "Individuals more likely to survive than not", "4"),
        ("interactions", "Effective number of parents", "3.84"),
    ],
)
def test_two_populations_have_their_figures_written_out(question, title, figure):
    panels, _ = picture(answer(FIVE, question, group=group) for group in "01")
    assert panels[1].get_ylabel().split() == title.split()
    assert words(panels[1]) == f"{figure} {figure}"


def test_each_run_has_a_line_in_the_order_of_its_generations():
    panels, _ = picture(answer(FIVE, group=group) for group in ["a/10", "b/0", "a/2", "b/1"])
    lines = marks(panels[0], "run")
    assert sorted(line.get_xdata().tolist() for line in lines) == [[0, 1], [2, 10]]
    assert len({line.get_color() for line in lines}) == len({x.get_marker() for x in lines}) == 2


def test_files_are_not_joined_and_each_keeps_its_direction():
    low = answer(FIVE, source="data/$\\frac{$")
    high = answer(FIVE, source="data/b.csv", rule=low.rule | {"maximize": True})
    panels, _ = picture([low, high])
    panels[0].figure.figure.draw_without_rendering()
    assert marks(panels[0], "run")[0].get_linestyle() == "None"
    assert list(ticks(panels[-1].xaxis)) == ["$\\frac{$", "b.csv"]
    assert "$\\frac{$: Lower is better. Rule: plain. b.csv: Higher is better." in words(panels[0])


def test_a_run_marks_its_estimates():
    exact, found = answer(FIVE, group="0"), answer(FIVE, group="1")
    (largest, *_), _ = picture([exact, sampled(found, low=found.value / 2, high=found.value * 2)])
    assert marks(largest, "estimates")[0].get_xdata().tolist() == [1]
    np.testing.assert_allclose(bars(largest, "intervals"), [[[1, 1 / 6], [1, 2 / 3]]])
    assert "Hollow marks are estimates" in words(largest)


@pytest.mark.parametrize(("question", "most"), [("probability", 2), ("interactions", 0)])
def test_a_picture_lets_go_of_the_results(question, most):
    made, held = Picture("p.png"), []
    for _ in range(10):
        found = answer(FIVE, question)
        held.append(weakref.ref(found.value))
        made.add(found)
    del found
    gc.collect()
    assert sum(array() is not None for array in held) == most

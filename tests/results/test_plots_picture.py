"""The pictures that the command makes of several populations."""

import gc
import weakref

import numpy as np
import pytest
from results.drawn import (
    FIVE,
    answer,
    axis_names,
    bars,
    entries,
    marks,
    picture,
    sampled,
    ticks,
    words,
)

import lexprob
from lexprob._results.plots.picture import Picture, RunsPlot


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


def study(treatments, seeds, generation="generation"):
    """Return results and their keys, as a pattern with a file per generation gives them."""
    keys = [
        {"treatment": treatment, "seed": seed, generation: g}
        for treatment in treatments
        for seed in range(seeds)
        for g in (10, 2)
    ]
    rng = np.random.default_rng(0)
    results = [answer(rng.integers(0, 4, (8, 4)), source=f"{n}.csv") for n in range(len(keys))]
    return results, keys


def curves(results, keys, heading=True, **runs):
    made = Picture("p.png", heading=heading, runs=RunsPlot(**runs))
    for found, own in zip(results, keys, strict=True):
        made.add(found, own)
    return made.figure().axes[0]


def test_keys_give_the_generations_and_the_runs():
    panels, (first, _) = picture(*study("ab", 1, "gen"))
    assert [line.get_xdata().tolist() for line in marks(panels[0], "run")] == [[2, 10]] * 2
    assert entries(panels[0].figure) == ["treatment a, seed 0", "treatment b, seed 0", "exact"]
    assert axis_names(panels[-1]) == "gen | Distinct rows"
    assert entries(first)[0] == "treatment a, seed 0, gen 10"


def test_logs_with_their_own_generations_are_a_run_each():
    places = [("a.csv", 0), ("a.csv", 1), ("b.csv", 2), ("b.csv", 3)]
    results = [answer(FIVE, source=file, group=str(g)) for file, g in places]
    panels, _ = picture(results, [{"generation": g} for _, g in places])
    assert entries(panels[0].figure)[:2] == ["a.csv", "b.csv"]


def test_many_runs_take_their_colour_from_the_first_key():
    panels, _ = picture(*study("ab", 5))
    colours = [line.get_color() for line in marks(panels[0], "run")]
    assert colours == [colours[0]] * 5 + [colours[5]] * 5 != [colours[0]] * 10
    assert entries(panels[0].figure)[:2] == ["treatment a (5 runs)", "treatment b (5 runs)"]
    assert "--hue treatment" in words(panels[0])


def test_a_run_can_go_without_any_heading():
    panels, beside = picture(*study("a", 1), heading=False)
    assert not any(axes.get_title("left") or marks(axes, "notes") for axes in [*panels, *beside])


def test_a_run_has_the_intervals_of_the_summary_and_says_what_is_averaged():
    found = lexprob.estimate(FIVE, downsample=0.5, try_exact=False, samples=200, seed=0)
    (_, parents, *_), _ = picture([found, found], [{"generation": 0}, {"generation": 1}])
    ends = [found.summary()[f"effective_parents_{end}"] for end in ("low", "high")]
    assert bars(parents, "intervals")[:, :, 1].tolist() == [ends, ends]
    assert "(averaged over generations)" in axis_names(parents)


@pytest.mark.parametrize(("y", "figure"), [(None, "effective_parents"), ("entropy", "entropy")])
def test_the_curves_are_the_medians_of_each_hue(y, figure):
    results, keys = study("ab", 3, "Gen")
    axes = curves(results, keys, y=y, hue="treatment")
    values = np.reshape([found.summary()[figure] for found in results], (2, 3, 2))
    drawn = [line.get_ydata() for line in marks(axes, "median")]
    np.testing.assert_allclose(drawn, np.median(values, axis=1)[:, ::-1])
    assert entries(axes) == ["a", "b"]
    assert "Lower is better. Rule: plain." in words(axes)
    assert not words(curves(results, keys, heading=False))


def test_the_curves_say_which_hue_has_which_rule():
    results = [lexprob.estimate(FIVE), lexprob.estimate(FIVE, downsample=0.5)]
    axes = curves(results, [{"generation": 0, "t": t} for t in "ab"], hue="t")
    assert "b \u2013 Higher is better. Rule: downsample=0.5." in words(axes)
    assert "b \u2013 The probabilities are averaged over generations." in words(axes)


@pytest.mark.parametrize(
    ("runs", "message"),
    [
        ({"hue": "arm"}, "0.csv has no key 'arm'; its keys are 'treatment', 'seed', 'generation'"),
        ({"x": "epoch"}, "no key 'epoch'"),
        ({"y": "mean_depth"}, "no figure 'mean_depth'; its figures are .*'entropy'"),
    ],
)
def test_a_missing_key_or_figure_is_named(runs, message):
    with pytest.raises(ValueError, match=message):
        curves(*study("a", 1), **runs)


def test_the_curves_keep_no_result():
    made, found = Picture("p.png", runs=RunsPlot()), answer(FIVE)
    held = weakref.ref(found.value)
    made.add(found, {"generation": 0})
    del found
    gc.collect()
    assert held() is None

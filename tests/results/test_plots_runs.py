"""`plot_runs`: the medians and quartiles of a frame of summaries."""

import io

import numpy as np
import pytest
from results.drawn import axis_names, bars, covered_by_legend, entries, marks, new_axes, ticks

import lexprob

pandas = pytest.importorskip("pandas")

# Treatments x runs x generations.
VALUES = np.random.default_rng(0).uniform(1, 100, (2, 7, 4))


def study(values=VALUES, treatments="ba"):
    return pandas.DataFrame(
        {"treatment": treatments[t], "run": r, "generation": g, "effective_parents": value}
        | {"exact": True, "error": None}
        for (t, r, g), value in np.ndenumerate(values)
    )


def plot(frame, size=(6, 4), **options):
    return lexprob.plot_runs(frame, ax=new_axes(size), **options)


def medians(axes):
    return [line.get_ydata() for line in marks(axes, "median")]


def band(axes, n):
    """Return the lower and the upper edge of the nth band."""
    x, y = marks(axes, "quartiles")[n].get_paths()[0].vertices.T
    return [[end(y[x == at]) for at in np.unique(x)] for end in (min, max)]


def through_csv(frame):
    return pandas.read_csv(io.StringIO(frame.to_csv(index=False)))


def as_polars(frame):
    return pytest.importorskip("polars").DataFrame(frame.to_dict("list"))


def with_text_generations(frame):
    return frame.astype({"generation": str})


@pytest.mark.parametrize(
    "convert", [pandas.DataFrame.convert_dtypes, through_csv, as_polars, with_text_generations]
)
def test_medians_and_quartiles_are_numpy_s(convert):
    frame = study().sort_values(["treatment", "effective_parents"], ascending=False)
    axes = plot(convert(frame), hue="treatment")
    np.testing.assert_allclose(medians(axes), np.median(VALUES, axis=1))
    for n, values in enumerate(VALUES):
        np.testing.assert_allclose(band(axes, n), np.percentile(values, [25, 75], axis=0))
    assert entries(axes) == ["b", "a"]
    assert axes.get_legend().get_title().get_text() == "treatment"
    assert axis_names(axes) == "generation | effective number of parents (median of 7 runs)"


def test_it_draws_what_summarize_returns():
    errors = np.random.default_rng(0).integers(0, 4, (24, 3))
    log = pandas.DataFrame(errors, columns=["a", "b", "c"]).assign(gen=np.arange(24) // 8)
    table = lexprob.summarize(log, by="gen")
    axes = plot(table)
    assert medians(axes)[0].tolist() == table["effective_parents"].tolist()
    assert axis_names(axes) == "gen | effective number of parents"


def test_categories_set_the_order_and_numbers_are_sorted():
    frame = study()[::-1].astype({"treatment": pandas.CategoricalDtype(["c", "b", "a"])})
    assert entries(plot(frame, hue="treatment")) == ["b", "a"]
    both = entries(plot(frame[frame.run < 2], hue=["treatment", "run"]))
    assert both == ["b, 0", "b, 1", "a, 0", "a, 1"]


def test_a_missing_hue_is_a_group_of_its_own():
    assert entries(plot(study(treatments=[None, 0.5]), hue="treatment")) == ["0.5", "(none)"]


def test_one_run_has_no_band():
    axes = plot(study(VALUES[:1, :1]))
    np.testing.assert_allclose(medians(axes), VALUES[0, :1])
    assert not marks(axes, "quartiles")
    assert entries(axes) == ["one run"]


def test_one_generation_has_marks_and_bars_side_by_side():
    axes = plot(study(VALUES[:, :, :1]), hue="treatment")
    first, second = marks(axes, "median")
    assert first.get_marker() != "None"
    assert first.get_xdata() < ticks(axes.xaxis)["0"] < second.get_xdata()
    quartiles = np.percentile(VALUES[0, :, 0], [25, 75])
    np.testing.assert_allclose(bars(axes, "quartiles")[0, :, 1], quartiles)


def test_runs_count_while_they_last():
    frame = study(VALUES[:1])
    axes = plot(frame[(frame.run < 3) | (frame.generation < 3)])
    assert medians(axes)[0][-1] == np.median(VALUES[0, :3, 3])
    assert "median of 3 to 7 runs" in axis_names(axes)


def test_named_places_are_not_joined():
    axes = plot(study(), x="treatment")
    np.testing.assert_allclose(medians(axes)[0], np.median(VALUES, axis=(1, 2)))
    assert ticks(axes.xaxis) == {"b": 0, "a": 1}
    assert marks(axes, "median")[0].get_linestyle() == "None"


@pytest.mark.parametrize("size", [(6, 4), (3.4, 2.6)])
def test_many_hues_differ_and_keep_clear_of_the_legend(size):
    values = np.random.default_rng(1).uniform(size=(30, 1, 20))
    axes = plot(study(values, range(30)), size, hue="treatment")
    looks = {(x.get_color(), x.get_linestyle(), x.get_marker()) for x in marks(axes, "median")}
    assert len(looks) == 30
    assert covered_by_legend(axes) == []


def test_labels_stay_literal():
    odd = "$\\frac{$"
    frame = study(treatments=["_a", odd]).rename(columns={"treatment": odd})
    for options in ({"x": odd}, {"hue": odd}):
        axes = plot(frame, **options)
        axes.figure.savefig(io.BytesIO())
    assert entries(axes) == ["_a", odd]


def test_failed_rows_are_left_out_with_a_warning():
    frame = study(VALUES[:1]).convert_dtypes().astype({"error": "string"})
    frame.loc[frame.run == 0, ["effective_parents", "exact", "error"]] = [None, None, "bad cell"]
    with pytest.warns(UserWarning, match="leaves out 4 rows of 28.*bad cell"):
        axes = plot(frame)
    np.testing.assert_allclose(medians(axes)[0], np.median(VALUES[0, 1:], axis=0))
    assert "estimated" not in axis_names(axes)
    with pytest.raises(ValueError, match=r"no row of the frame has both.*bad cell"):
        plot(frame[frame.run == 0])


@pytest.mark.parametrize(
    ("columns", "remark"),
    [
        ({"exact": False}, "(estimated;"),
        ({"exact": "false"}, "(estimated;"),
        ({"exact": lambda frame: frame.run > 0}, "(partly estimated;"),
        ({"effective_parents_low": 0, "effective_parents_high": 200}, "(estimated;"),
        ({"effective_parents_low": np.nan, "effective_parents_high": np.nan}, "(median"),
    ],
)
def test_an_estimate_is_not_passed_off_as_exact(columns, remark):
    assert remark in axis_names(plot(study().assign(**columns)))


def test_a_count_of_rows_is_never_an_estimate():
    frame = study().assign(exact=False, distinct_rows=3)
    assert "estimated" not in axis_names(plot(frame, y="distinct_rows"))


@pytest.mark.parametrize("argument", ["y", "x", "hue"])
def test_a_missing_column_is_named_with_those_there_are(argument):
    with pytest.raises(ValueError, match="no column 'arm'; its columns are 'treatment', 'run'"):
        plot(study(), **{argument: "arm"})


def test_other_mistakes_are_named():
    with pytest.raises(ValueError, match="y must be a column of numbers, and 'treatment' is not"):
        plot(study(), y="treatment")
    with pytest.raises(TypeError, match="takes a frame"):
        plot("summary.csv")


def test_a_second_call_joins_the_first():
    axes = plot(study(VALUES[:1], "a").assign(exact=False), hue="treatment")
    lexprob.plot_runs(study(3 * VALUES[1:], "b"), hue="treatment", ax=axes)
    assert entries(axes) == ["a", "b"]
    assert len({line.get_color() for line in marks(axes, "median")}) == 2
    assert "partly estimated" in axis_names(axes)
    assert covered_by_legend(axes) == []


@pytest.mark.parametrize("scale", ["linear", "log"])
def test_axes_that_share_a_scale_all_keep_clear_of_their_legends(scale):
    panels = new_axes((7, 2.6), ncols=2, sharey=True)
    panels[0].set_yscale(scale)
    for axes, factor in zip(panels, (10, 0.1), strict=True):
        lexprob.plot_runs(study(factor * VALUES), hue="treatment", ax=axes)
    assert [covered_by_legend(axes) for axes in panels] == [[], []]
    assert panels[0].get_ylim()[0] < np.min(medians(panels[1]))

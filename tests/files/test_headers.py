"""No row of labels passes for an individual: neither one of numbers, nor a second one."""

import io
import json
import warnings

import pandas as pd
import pytest
from tables import table

NAMES = ["gp", "rf", "svm", "mlp"]
SCORES = {
    "shares": [[0.52, 0.5, 0.71], [0.1, 0.63, 0.8], [0.27, 0.2, 0.94], [0.44, 0.35, 0.61]],
    "percent": [[52, 67, 71], [43, 63, 88], [27, 58, 94], [44, 35, 61]],
    "verdicts": [["pass", "fail", "pass"], ["fail", "fail", "pass"]] * 2,
}
LABELS = [[10, 20, 50], [2019, 2020, 2021], [0.001, 0.01, 0.1], [1464, 40966, 1510]]


def rows(kind):
    return [[name, *row] for name, row in zip(NAMES, SCORES[kind], strict=True)]


@pytest.mark.parametrize("corner", ["method", "Classifier", "System:", "config"])
@pytest.mark.parametrize("labels", LABELS)
def test_numbers_beside_a_known_corner_are_labels(sure, corner, labels):
    population = sure(table([corner, *labels], *rows("shares")))
    assert (population.names, population.criteria) == (NAMES, list(map(str, labels)))


@pytest.mark.parametrize("kind", SCORES)
@pytest.mark.parametrize("labels", LABELS)
@pytest.mark.parametrize("form", ["named", "bare", "json"])
def test_other_numbers_for_labels_are_refused_or_doubted(read, sure, kind, labels, form):
    cells = [["Verfahren", *labels], *rows(kind)]
    text = {
        "named": table(*cells),
        "bare": table(*(x[1:] for x in cells)),
        "json": json.dumps(cells),
    }
    with warnings.catch_warnings(action="error"), pytest.raises(Exception, match="--header"):
        read(text[form])
    assert sure(text[form], header=True).criteria == list(map(str, labels))


@pytest.mark.parametrize(
    "first", [[0.9, 0.99, 0.95], [1, 1, 1], [0, 0, 0], [0.5, 0.25, 0.7], [0.3, 0.41, 0.62]]
)
def test_a_first_individual_may_be_the_best_or_in_order(sure, first):
    assert sure(table(["ours", *first], *rows("shares"))).names == ["ours", *NAMES]


FOUR = [[4, 4, 6, 8], [2, 1, 7, 8], [2, 2, 7, 3]]


def stacked(upper, lower, levels=None):
    columns = pd.MultiIndex.from_product([upper, lower], names=levels)
    return pd.DataFrame(FOUR, NAMES[:3], columns)


@pytest.mark.parametrize("upper", [["train", "test"], [10, 20]])
@pytest.mark.parametrize("lower", [[0, 1], ["error", "size"], [0.5, 50]])
@pytest.mark.parametrize("index", [None, "name", "wer"])
@pytest.mark.parametrize("numbered", [False, True])
def test_two_rows_as_pandas_writes_them(sure, upper, lower, index, numbered):
    frame = stacked(upper, lower)
    frame = (frame.reset_index(drop=True) if numbered else frame).rename_axis(index)
    population = sure(frame.to_csv())
    assert population.scores.tolist() == FOUR
    assert population.names == list(map(str, frame.index))
    assert population.criteria == [f"{a}/{b}" for a, b in frame.columns]


@pytest.mark.parametrize("engine", ["openpyxl", "odf"])
@pytest.mark.parametrize("levels", [None, ["split", "case"]])
def test_two_rows_in_merged_cells(sure, engine, levels):
    stacked(["train", "test"], [0, 1], levels).to_excel(file := io.BytesIO(), engine=engine)
    population = sure(file.getvalue())
    assert (population.names, population.scores.tolist()) == (NAMES[:3], FOUR)
    assert population.criteria == ["train/0", "train/1", "test/0", "test/1"]


@pytest.mark.parametrize(
    ("header", "criteria"),
    [
        (",a,,b,\nname,x,y,x,y", "a/x a/y b/x b/y"),
        ("name,a,,b,\n,x,y,x,y", "a/x a/y b/x b/y"),
        ("name,a,,b,\nname,1,2,1,2", "a/1 a/2 b/1 b/2"),
        ("Results\n\n,a,a,a,b\n,1,2,3,1", "a/1 a/2 a/3 b/1"),
        (",a,a,a,a\n,x,x,y,y\n,0,1,0,1", "a/x/0 a/x/1 a/y/0 a/y/1"),
        (",a,,,b\n,x,,y,y\n,0,1,0,0", "a/x/0 a/x/1 a/y/0 b/y/0"),
        ("name,a,b,c,d\n,s,s,MB,%", "a/s b/s c/MB d/%"),
        (",Speed,,Cost,\nname,w,x,y,z", "w x y z"),
    ],
)
def test_rows_as_people_type_them(sure, header, criteria):
    population = sure(f"{header}\n" + table(*([x, *y] for x, y in zip(NAMES, FOUR, strict=False))))
    assert (population.names, population.scores.tolist()) == (NAMES[:3], FOUR)
    assert population.criteria == criteria.split()


def test_the_upper_labels_pick_columns(sure):
    text = stacked(["train", "test"], [0, 1]).to_csv()
    assert sure(text, columns="test/*").scores.tolist() == [row[2:] for row in FOUR]


def test_an_individual_with_only_bad_cells_is_no_header(fault):
    assert "line 2, column 2 ('a'): 'slow'" in fault("name,a,b\nx,slow,crash\ny,1,2\nz,2,1\n")


def test_a_row_of_sizes_below_the_labels_is_doubted(read):
    with pytest.warns(UserWarning, match="--header-rows 2"):
        read(table(["name", "iris", "wine", "digits"], ["n", 150, 178, 1797], *rows("shares")))


@pytest.mark.parametrize("options", [{"header_rows": 0}, {"header_rows": 2, "header": False}])
def test_an_impossible_number_of_rows(read, options):
    with pytest.raises(ValueError, match="header_rows"):
        read("a,b\n1,2\n", **options)


@pytest.mark.parametrize(
    "text",
    [
        "Netz,64,128,256\nvgg,60,110,240\nresnet,55,125,200\nvit,62,100,251\n",
        "Club,2019,2020,2021\nAjax,1850,2000,1990\nPSV,1900,2010,1700\nAZ,1700,1950,1960\n",
        "Budget,25,50,75,100\nx,62,75,80,91\nyy,55,70,85,93\nzzz,69,71,79,90\n",
    ],
)
def test_labels_in_even_steps_are_noticed_among_similar_scores(read, text):
    with warnings.catch_warnings(action="error"), pytest.raises(Exception, match="--header"):
        read(text)


def test_an_individual_that_is_called_like_a_corner_is_kept(read):
    with pytest.warns(UserWarning, match="--no-header"):
        assert read(table(["heuristic", 0.41, 0.37, 0.66], *rows("shares"))).names[0] == "heuristic"


def test_one_label_above_all_the_others(sure):
    frame = pd.DataFrame(FOUR, NAMES[:3], pd.MultiIndex.from_product([["error"], [5, 2, 9, 7]]))
    frame.to_excel(file := io.BytesIO())
    for options in ({}, {"header": True}, {"header_rows": 2}):
        population = sure(file.getvalue(), **options)
        assert (population.criteria[0], population.scores.tolist()) == ("error/5", FOUR)


def test_pandas_labels_of_the_index_show_a_header_whose_labels_do_not_repeat(sure):
    population = sure("bench,MMLU,ARC\nshots,5,25\nmodel,,\nx,55,60\ny,50,66\n")
    assert population.criteria == ["MMLU/5", "ARC/25"]
    assert population.scores.tolist() == [[55, 60], [50, 66]]


@pytest.mark.parametrize("first", ["1,1,1", "1,0,1", "1000000,1000000,1000000"])
def test_whole_scores_in_the_first_row_are_no_second_header(sure, first):
    assert sure(f"name,a,b,c\nx,{first}\ny,0.5,0.6,0.3\nz,0.4,0.7,0.5\n").names == ["x", "y", "z"]


def test_rows_that_all_rise_are_no_header(sure):
    rows = (
        "1.1,1.4,4.3,13.8,17.6,19.2,36.2\n4.5,5.9,7.1,7.9,7.9,14.1,38.5\n1.6,2.2,3.2,5.3,6,7.8,27"
    )
    assert sure(rows).scores.shape == (3, 7)


def test_labels_that_rise_above_scores_that_fall_do_not_pass(read):
    with pytest.warns(UserWarning, match="--header"):
        read("dim,2,3,5,10,20,40\ngp,12,9,6,3,1,0\nrf,14,8,7,2,2,1\nnb,9,8,5,4,0,0")


def test_quoted_labels_may_start_like_numbers(sure):
    assert sure('"1st","2nd"\n5,7\n3,9\n').criteria == ["1st", "2nd"]

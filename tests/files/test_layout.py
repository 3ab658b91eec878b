"""Which rows and columns hold the scores: no index is a criterion, and no criterion is lost."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from lexprob import read_populations

WHOLE = [[2, 2, 3], [4, 0, 0], [4, 4, 1], [1, 4, 2], [1, 4, 1], [2, 3, 2]]
DECIMALS = (np.array(WHOLE) / 8 + 0.01).tolist()


def read_again(frame):
    return pd.read_csv(io.StringIO(frame.to_csv()), dtype=str)


PANDAS = {
    "default": lambda frame: frame.to_csv(),
    "tabs": lambda frame: frame.to_csv(sep="\t"),
    "blanks": lambda frame: frame.to_csv(sep=" "),
    "European": lambda frame: frame.to_csv(sep=";", decimal=","),
    "all quoted": lambda frame: frame.to_csv(quoting=1),
    "no corner": lambda frame: frame.to_csv(index_label=False),
    "saved twice": lambda frame: read_again(frame).to_csv(),
    "reset index": lambda frame: frame.reset_index().to_csv(),
    "filtered": lambda frame: frame.set_axis([9, 3, 40, 7, 8, 1]).to_csv(),
    "index with a label": lambda frame: frame.rename_axis("agent").to_csv(),
    "index of names": lambda frame: frame.set_axis(list("uvwxyz")).to_csv(),
    "two levels": lambda frame: frame.set_axis(
        pd.MultiIndex.from_product([[0, 1], [0, 1, 2]])
    ).to_csv(),
    "names last": lambda frame: frame.assign(name=list("uvwxyz")).to_csv(index=False),
    "JSON records": lambda frame: frame.to_json(orient="records"),
    "JSON lines": lambda frame: frame.to_json(orient="records", lines=True),
    "JSON split": lambda frame: frame.to_json(orient="split"),
    "JSON table": lambda frame: frame.to_json(orient="table"),
}


# With two levels, neither tells all the individuals apart.
@pytest.mark.filterwarnings("ignore:.*have the same name")
@pytest.mark.parametrize("form", PANDAS)
@pytest.mark.parametrize("labels", [None, ["speed", "size", "cost"]])
@pytest.mark.parametrize("scores", [WHOLE, DECIMALS], ids=["whole", "decimals"])
def test_what_pandas_writes(read, form, labels, scores):
    population = read(PANDAS[form](pd.DataFrame(scores, columns=labels)))
    assert population.scores.tolist() == scores
    assert population.criteria == (labels or ["0", "1", "2"])


@pytest.mark.parametrize(
    "scores", [DECIMALS, np.eye(12, dtype=int).tolist(), [[0, 1, 1], [1, 0, 0]] * 6]
)
def test_numbered_labels_that_are_unlike_the_scores(read, scores):
    assert read(pd.DataFrame(scores).to_csv(index=False)).scores.tolist() == scores


@pytest.mark.parametrize(
    ("settings", "criteria"),
    [
        ({}, ["0", "1", "2"]),
        ({"delimiter": ",", "header": "a,b,c", "footer": "end"}, ["a", "b", "c"]),
        ({"header": "Run 5\na b c"}, ["a", "b", "c"]),
        ({"header": "a b c", "comments": ""}, ["a", "b", "c"]),
        ({"header": "errors per generation", "fmt": "%6d"}, ["0", "1", "2"]),
    ],
)
def test_what_savetxt_writes(read, settings, criteria):
    file = io.StringIO()
    np.savetxt(file, WHOLE, **settings)
    population = read(file.getvalue())
    assert (population.scores.tolist(), population.criteria) == (WHOLE, criteria)


@pytest.mark.parametrize(
    "text",
    [
        '"","V1","V2"\n"1",3,4\n"2",5,1e+05\n',
        '"";"V1";"V2"\n"1";3,0;4\n"2";5;1e+05\n',
        '"V1" "V2"\n"7" 3 4\n"2" 5 1e+05\n',
        '"1" 3 4\n"2" 5 1e+05\n',
        '"","1","2"\n"1",3,4\n"2",5,1e+05\n',
        '"1","2"\n3,4\n5,1e+05\n',
        '"X","a","b"\n1,3,4\n2,5,1e+05\n',
        '"","X","a","b"\n"1",1,3,4\n"2",2,5,1e+05\n',
    ],
)
def test_what_r_writes(read, text):
    assert read(text).scores.tolist() == [[3, 4], [5, 100000]]


def with_first_column(values, header=""):
    rows = [[value, *row] for value, row in zip(values, WHOLE * 2, strict=False)]
    return header + "".join(",".join(map(str, row)) + "\n" for row in rows), rows


@pytest.mark.parametrize("header", ["", "student,speed,size,cost\n"])
@pytest.mark.parametrize(
    "values",
    [range(4), range(1, 7), range(101, 107), [3, 0, 7, 1, 6, 2, 5, 4], [0.0, 1.0, 2.0, 3.0]],
)
def test_a_column_that_may_be_an_index_needs_a_flag(read, fault, header, values):
    text, rows = with_first_column(values, header)
    assert "--names 0" in fault(text)
    assert "--no-names" in fault(text)
    assert read(text, names=False).scores.tolist() == rows
    assert read(text, names=0).scores.tolist() == [row[1:] for row in rows]


@pytest.mark.parametrize(
    ("values", "header"),
    [
        (range(6), "f1,f2,f3,f4\n"),
        (range(6), "a,b,c,d\n"),
        ([0, 1, 1, 0], "test_user_id,test_login,test_logout,test_home\n"),
        ([0.5, 0.25, 0.5], "valid_id,speed,size,cost\n"),
        ([9, 3, 7, 4], "run,swim,bike,row2\n"),
    ],
)
def test_a_criterion_that_only_resembles_an_index(read, values, header):
    text, rows = with_first_column(values, header)
    assert read(text).scores.tolist() == rows


def test_a_front_made_by_hand_has_no_index(read):
    assert read("0,3\n1,2\n2,1\n3,0\n").scores.tolist() == [[0, 3], [1, 2], [2, 1], [3, 0]]


def test_the_known_populations_are_never_misread(save):
    lines = (Path(__file__).parents[1] / "known-answers.jsonl").read_text().splitlines()
    tables = [json.loads(line)["scores"] for line in lines]
    asked = []
    for scores in tables:
        path = save("\n".join(",".join(map(str, row)) for row in scores))
        try:
            assert read_populations(path)[0].scores.tolist() == scores
        except ValueError as error:
            asked.append(str(error))
    assert all("is either" in message for message in asked)
    assert len(asked) < len(tables) / 20


def test_a_first_row_that_may_number_the_columns_needs_a_flag(read, fault):
    text = pd.DataFrame(WHOLE).to_csv(index=False)
    assert "--header or --no-header" in fault(text)
    assert read(text, header=True).scores.tolist() == WHOLE
    assert read(text, header=False).scores.tolist() == [[0, 1, 2], *WHOLE]


def test_a_named_first_row_that_counts(read, fault):
    assert "--header or --no-header" in fault("robot,1,2,3\nr1,3,0,1\nr2,2,2,2\n")
    assert read("r0,1,2,3\nr1,3,0,1\nr2,2,2,2\n").names == ["r0", "r1", "r2"]


def test_a_header_that_is_partly_numbers(read):
    assert read("A,B,1,2\n1.5,7,0,1\n2.5,3,1,0\n").criteria == ["A", "B", "1", "2"]


def test_a_score_cannot_hide_in_a_name(fault):
    assert "a name and a score" in fault("ind0: 1,2,3\nind1: 3,2,1\n")


def test_every_column_is_accounted_for(read):
    with pytest.warns(UserWarning, match="'total'"):
        population = read("id,parent_id,a,colour,b,total\n7,1,1,red,2,3\n8,1,2,red,2,9\n")
    assert population.names == ["7", "8"]
    assert population.criteria == ["a", "b", "total"]
    assert population.left_out == ["parent_id", "colour"]
    assert any("'total' is read as a criterion" in note for note in population.notes)


@pytest.mark.parametrize(
    ("columns", "criteria"),
    [
        ("t2,size", ["t2", "size"]),
        ("2-4", ["t1", "t2", "t3"]),
        ("t2:t3", ["t2", "t3"]),
        ("t*", ["t1", "t2", "t3"]),
        (["size", -1], ["size", "t3"]),
    ],
)
def test_picking_columns(read, columns, criteria):
    values = {"size": 9, "t1": 1, "t2": 2, "t3": 3}
    population = read("name,size,t1,t2,t3\nx,9,1,2,3\n", columns=columns)
    assert population.criteria == criteria
    assert population.scores.tolist() == [[values[label] for label in criteria]]
    assert population.left_out == [label for label in values if label not in criteria]


@pytest.mark.parametrize("option", ["columns", "names", "group_by", "vector_column"])
def test_an_unknown_column_lists_the_known_ones(fault, option):
    message = fault("a,b\n1,2\n", **{option: "c"})
    assert "--" + option.replace("_", "-") in message
    assert "'a', 'b'" in message


@pytest.mark.parametrize(
    ("options", "error"),
    [
        ({"delimiter": "::"}, ValueError),
        ({"decimal": ";"}, ValueError),
        ({"encoding": "hex"}, ValueError),
        ({"nan": "best"}, ValueError),
        ({"columns": []}, ValueError),
        ({"columns": "a", "vector_column": "b"}, ValueError),
        ({"header": 1}, TypeError),
        ({"names": 1.5}, TypeError),
    ],
)
def test_a_bad_option_is_named(read, options, error):
    with pytest.raises(error, match=next(iter(options))):
        read("a,b\n1,2\n", **options)


@pytest.mark.parametrize("vector", ["[{},0,1]", "[ {} 0 1 ]", "({}, 0, 1)", "[np.int64({}), 0, 1]"])
def test_whole_vectors(read, fault, vector):
    text = f'id,fitness,scores\n0,2,"{vector.format(5)}"\n1,2,"{vector.format(6)}"\n'
    assert "--vector-column" in fault(text)
    population = read(text, vector_column="scores")
    assert population.scores.tolist() == [[5, 0, 1], [6, 0, 1]]
    assert population.left_out == ["fitness"]


def test_vectors_of_different_lengths(fault):
    assert "line 3, column 2 ('v'): the vector has 1" in fault('id,v\n0,"[1,2]"\n1,"[1]"\n')


@pytest.mark.parametrize(
    "text",
    [
        "00,01,10,11\n1,0,0,1\n0,1,1,0\n",
        ",10,20,30,40\n0,1,0,0,1\n1,0,1,1,0\n",
        "No,a,b,c,d\n1,1,0,0,1\n2,0,1,1,0\n",
    ],
)
def test_labels_that_are_the_inputs_of_test_cases(read, text):
    assert read(text).scores.tolist() == [[1, 0, 0, 1], [0, 1, 1, 0]]


def test_a_first_criterion_with_many_bad_cells_is_not_taken_for_names(fault):
    assert "line 2, column 1 ('a')" in fault("a,b\ntimeout,2\ntimeout,1\n4,1\n")


def test_a_first_row_without_a_name_may_be_an_individual(fault):
    assert "--header or --no-header" in fault(",0.1,0.2\nx,1,0\ny,0,1\n")


def test_an_empty_last_column_beside_an_unlabelled_index(fault):
    assert "column 4 ('c'): the score is missing" in fault(",a,b,c\n0,5,7,\n1,3,9,\n")


@pytest.mark.filterwarnings("ignore:.*have the same name")
@pytest.mark.parametrize("option", ["names", "group_by"])
def test_a_criterion_may_also_name_or_group_the_rows(read, option):
    assert read("a,b\n5,7\n5,9\n", columns="a,b", **{option: "a"}).scores.tolist() == [
        [5, 7],
        [5, 9],
    ]

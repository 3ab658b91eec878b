"""Files with several populations, and other people's files."""

import csv
import gzip
from fractions import Fraction

import numpy as np
import pytest
from cases import public

from lexprob import probabilities, read_populations, read_scores

LOG = f"""\
uuid,generation,location,parent-uuids,push-program,total-error,TC0,TC1
35808c8b,0,0,[],"(a ""x, y""
b)",3,1,2N
a0aac11b,0,1,[],"({"exec_dup " * 30000})",1,1/3,1.0E-4
b0aac11b,1,0,[],(b),9,{10**30},1
"""


def test_a_clojush_log(save):
    first, second = read_populations(save(LOG))
    assert first.scores.tolist() == [[1, 2], [Fraction(1, 3), 0.0001]]
    assert second.scores.tolist() == [[10**30, 1]]
    assert (first.group, second.group, first.maximize) == ("0", "1", False)
    assert (first.names, first.criteria) == (["0", "1"], ["TC0", "TC1"])
    assert first.left_out == ["uuid", "parent-uuids", "push-program", "total-error"]


def test_one_generation(read, fault):
    assert read(LOG, generation=1).scores.tolist() == [[10**30, 1]]
    assert "--generation" in fault(LOG)
    assert "the file has '0', '1'" in fault(LOG, generation=2)
    assert "--group-by" in fault("a,b\n1,2\n", generation=0)


def test_a_log_without_test_cases_says_how_to_get_them(fault):
    assert ":test-case-errors" in fault("generation,location,total-error\n0,0,5\n")


def test_groups_need_not_be_in_blocks(save):
    found = read_populations(save("site,a,b\nn,1,2\ns,3,4\nn,5,6\n"), group_by="site")
    assert {p.group: p.scores.tolist() for p in found} == {"n": [[1, 2], [5, 6]], "s": [[3, 4]]}


def test_a_column_of_runs_is_not_taken_for_a_criterion(save, fault):
    text = "run,seed,generation,a,b\n1,7,0,1,2\n1,7,0,3,4\n2,8,0,5,6\n2,8,0,7,8\n"
    assert "--group-by 'run'" in fault(text)
    first, second = read_populations(save(text), group_by="run", generation=0)
    assert (first.scores.tolist(), second.scores.tolist()) == ([[1, 2], [3, 4]], [[5, 6], [7, 8]])
    assert first.left_out == ["seed"]


def test_an_index_that_starts_again_in_each_generation(fault):
    rows = "".join(f"{i // 5},{i % 5},{i % 2},1\n" for i in range(10))
    assert "--names 1" in fault("generation,slot,speed,size\n" + rows)


@pytest.mark.parametrize(
    ("name", "rows_above", "names", "shape"),
    [
        ("rswn10_errors.csv", 1, 0, (200, 200)),
        ("SlowData.csv", 1, 0, (50, 50)),
        ("example.dat", 3, 0, (6, 5)),
        ("example2.dat", 1, 0, (4, 8)),
        ("10org-5fit-nodom.dat", 1, 1, (10, 5)),
    ],
)
def test_a_public_table(name, rows_above, names, shape):
    columns = range(names, names + shape[1])
    expected = np.loadtxt(public(name), delimiter=",", skiprows=rows_above, usecols=columns)
    assert expected.shape == shape
    assert read_scores(public(name)).scores.tolist() == expected.tolist()


@pytest.mark.parametrize(("name", "opener"), [("odd_log.csv.gz", gzip.open), ("rswn.csv", open)])
def test_a_public_log(name, opener):
    expected = {}
    with opener(public(name), "rt", newline="") as file:
        for row in csv.DictReader(file):
            errors = [int(cell) for label, cell in row.items() if label.startswith("TC")]
            expected.setdefault(row["generation"], []).append(errors)
    found = read_populations(public(name))
    assert {each.group: each.scores.tolist() for each in found} == expected
    assert {each.maximize for each in found} == {False}


def test_a_group_never_pools_generations(save):
    found = read_populations(save("run,generation,a\n7,0,1\n7,1,2\n8,0,3\n"), group_by="run")
    assert {p.group: p.scores.tolist() for p in found} == {"7/0": [[1]], "7/1": [[2]], "8/0": [[3]]}


EDN = r"""#clojush/run{:population-size 2, :error-function #object[a$fn 0x1f "a$fn@1f"], :x #{1}}
#clojush/individual{:program (a "} :errors [9]" \} \" [1 {:b (2)}]), :errors [1 2N], :age 0}
#clojush/individual{:uuid #uuid "a0aac11b", :errors (1/3 1.0E-4), :program (), :age 0}
; The second generation.
#clojush/individual{:errors [1000000000000000000000000000000N 1], :program nil, :age 1}
""".replace(":program (a", ':uuid #uuid "35808c8b", :program (a')
JSON = f"""\
[{{"errors":[1,2],"total-error":3,"generation":0}},{{"errors":["1/3",1.0E-4],"total-error":1,"generation":0}}]
,[{{"errors":[{10**30},1],"total-error":9,"generation":1}}]
"""


def answers(path):
    found = read_populations(path)
    return [(p.group, p.names, p.criteria, p.maximize, p.scores.tolist()) for p in found]


@pytest.mark.parametrize("text", [EDN, JSON, f"[{JSON}]"], ids=["edn", "json", "closed json"])
def test_the_three_logs_of_a_run_agree(save, text):
    assert answers(save(text)) == answers(save(LOG))


def test_the_three_logs_of_a_public_run_agree():
    paths = [public(f"rswn.{ending}") for ending in ("csv", "json", "edn")]
    assert answers(paths[0]) == answers(paths[1]) == answers(paths[2])
    odds = [probabilities(read_scores(path, generation=0)).tolist() for path in paths]
    errors = read_scores(paths[0], generation=0).scores
    assert odds == [probabilities(errors, maximize=False).tolist()] * 3


RECORDS = [
    '{:program (a "]" \\}), :errors [0 3N]}',
    "{:errors (1/2 0)\n :program () ; A } remark.\n}",
]


@pytest.mark.parametrize("tag", ["", "#my.app.individual", "#my.app.Individual ", "#:my.app"])
@pytest.mark.parametrize("around", ["[{}]", "({})\n", "; Generation 3\n{}"])
@pytest.mark.parametrize("between", [" ", ",\n "])
def test_a_population_as_clojure_prints_it(sure, tag, around, between):
    population = sure(around.format(between.join(tag + record for record in RECORDS)))
    assert population.scores.tolist() == [[0, 3], [Fraction(1, 2), 0]]


@pytest.mark.parametrize(
    ("text", "part"),
    [
        (EDN[:-5], "line 5: '#clojush/individual"),
        (f"[{RECORDS[0]}\n{RECORDS[0]}", "line 2: the records do not end"),
        (f"[{RECORDS[0]}\n{RECORDS[0][:-3]}", "line 2: '{:program"),
        (f"[{RECORDS[0]} 7]", "line 1: '7]' is no whole EDN map"),
        (EDN * 2, "line 6: a second run"),
        (EDN.replace("1/3", "x"), "line 3, row 2"),
        (EDN.replace(":errors", ":other"), ":edn-keys"),
        (JSON[:-5], "line 2, column"),
        ('[{"total-error":3,"generation":0,"size":7}]', ":log-fitnesses-for-all-cases"),
    ],
    ids=lambda value: value[-20:],
)
def test_a_bad_log(fault, text, part):
    assert part in fault(text)

"""Long tables, words as scores, and the tables that only get a warning."""

import numpy as np
import pandas as pd
import pytest
from tables import NAMES, SCORES, named, table

from lexprob import read_populations

LONG = [[NAMES[i], f"t{c + 1}", SCORES[i][c]] for c in range(3) for i in range(5)]


@pytest.mark.parametrize(
    "labels",
    [
        "individual,case,error",
        "id,test_case,score",
        "Program,Test,Result",
        "org_id,trait,value",
        "name,variable,value",
        "model,task,accuracy",
    ],
)
@pytest.mark.parametrize("order", [(0, 1, 2), (1, 0, 2), (2, 1, 0)])
def test_a_long_table_is_pivoted(sure, labels, order):
    population = sure(table(*([row[c] for c in order] for row in [labels.split(","), *LONG])))
    assert (population.names, population.criteria) == (NAMES, ["t1", "t2", "t3"])
    assert population.scores.tolist() == SCORES


def test_the_index_of_a_frame_is_no_score_of_a_long_table(sure):
    frame = pd.DataFrame(LONG, columns=["solver", "instance", "time"])
    assert sure(frame.to_csv()).scores.tolist() == SCORES
    assert sure(frame.reset_index().to_csv(index=False)).scores.tolist() == SCORES
    assert read_populations(frame.set_axis(frame.index + 5))[0].scores.tolist() == SCORES


def test_names_that_start_like_numbers_are_no_scores(read):
    rows = [[task, model, task % 4] for task in (3, 6) for model in ("1_weka.J48", "2_weka.RF")]
    with pytest.warns(UserWarning, match=r"--long algorithm,openml_task_id,accuracy \("):
        read(table(["openml_task_id", "algorithm", "accuracy"], *rows))


def test_numbered_rows_do_not_hide_a_large_long_table(read):
    rows = ([i, f"m{i // 9000}", f"q{i % 9000}", i % 2] for i in range(18000))
    with pytest.warns(UserWarning, match="--long model,subject,acc"):
        read(table(["id", "model", "subject", "acc"], *rows))


@pytest.mark.parametrize("by_case", [False, True])
def test_a_large_long_table_in_either_order(sure, by_case):
    scores = np.random.default_rng(0).integers(0, 5, (5000, 3))
    pairs = sorted(np.ndindex(scores.shape), key=lambda pair: pair[by_case])
    text = table(["individual", "case", "error"], *([*pair, scores[pair]] for pair in pairs))
    assert sure(text).scores.tolist() == scores.tolist()


def test_a_long_table_with_unusual_labels_names_its_flag(read, sure):
    text = table(["wer", "was", "wieviel"], *LONG)
    with pytest.warns(UserWarning, match="--long"):
        read(text)
    assert sure(text, long="wer,was,wieviel").scores.tolist() == SCORES
    assert sure(table(*LONG), long=[0, 1, 2], exclude="t2").criteria == ["t1", "t3"]


@pytest.mark.parametrize("header", ["Var1,Var2,value\n", ""])
def test_a_grid_of_numbers_names_the_flag_for_long_tables(read, sure, header):
    text = header + table(*([i + 1, c + 1, SCORES[i][c]] for c in range(3) for i in range(5)))
    with pytest.warns(UserWarning, match="--long"):
        read(text)
    assert sure(text, long="0,1,2").scores.tolist() == SCORES


def test_a_stacked_frame_is_read_by_the_numbers_of_its_columns(sure):
    text = pd.DataFrame(SCORES, NAMES, ["t1", "t2", "t3"]).stack().to_csv()
    assert sure(text, long="0,1,2").scores.tolist() == SCORES


def test_a_series_of_criteria_makes_no_long_table(read):
    rows = [[name, task, 7, *SCORES[i]] for task in ("gcd", "fizz") for i, name in enumerate("ab")]
    with pytest.warns(UserWarning, match=r"--group-by|--exclude"):
        population = read(table(["id", "problem", "score", "t1", "t2", "t3"], *rows))
    assert population.criteria == ["score", "t1", "t2", "t3"]


def test_a_long_table_with_generations(save):
    rows = ([g, *row] for g in (0, 1) for row in LONG)
    found = read_populations(save(table(["generation", "id", "case", "error"], *rows)))
    assert {p.group: p.scores.tolist() for p in found} == {"0": SCORES, "1": SCORES}


def test_a_total_below_a_long_table(sure):
    text = table(["id", "case", "error"], *LONG, ["Total", "", 28])
    assert sure(text, nan="worst").scores.tolist() == SCORES


def test_a_total_that_is_alone_in_the_last_block_of_a_long_table(sure):
    rows = [[f"org{i}", f"t{c}", i % 7] for i in range(1024) for c in range(4)]
    text = table(["id", "case", "error"], *rows, ["Total", "", 28])
    assert sure(text).scores.tolist() == [[i % 7] * 4 for i in range(1024)]


def test_a_missing_pair_is_a_missing_score(sure, fault):
    text = table(["id", "case", "error"], *LONG[:-1])
    assert "no row pairs 'eli' and 't3'" in fault(text)
    assert np.argwhere(np.isnan(sure(text, nan="worst").scores)).tolist() == [[4, 2]]


def test_a_repeated_pair_names_both_lines(fault):
    message = fault(table(["id", "case", "error"], *LONG, LONG[1]))
    assert "line 17: 'bo' already has a score for 't1', on line 3" in message


def test_a_long_table_with_two_scores_asks_which(sure, fault):
    text = table(["id", "case", "error", "score"], *([*row, 7] for row in LONG))
    assert "--long id,case,error" in fault(text)
    assert sure(text, long="id,case,error").scores.tolist() == SCORES


def test_a_criterion_called_test_makes_no_long_table(sure):
    assert sure(named(labels=["train", "test", "score"]), columns="1-3").scores.tolist() == SCORES
    assert sure(named(labels=["speed", "test", "range"])).scores.tolist() == SCORES


@pytest.mark.parametrize("label", ["size", "Age", "fitness", "tree_depth", "numNodes"])
def test_what_gp_logs_beside_test_cases_stays_with_a_warning(read, sure, label):
    text = named([[9 - i, *row] for i, row in enumerate(SCORES)], [label, "t1", "t2", "t3"])
    with pytest.warns(UserWarning, match=f"--exclude '{label}'"):
        assert read(text).criteria == [label, "t1", "t2", "t3"]
    population = sure(text, exclude=[label])
    assert (population.scores.tolist(), population.left_out) == (SCORES, [label])


@pytest.mark.parametrize(
    "labels",
    [
        ["novelty", "t1", "t2", "t3"],
        ["age prediction", "t1", "t2", "t3"],
        ["mean_squared_error", "t1", "t2", "t3"],
        ["size", "speed", "range", "thrift"],
        ["size", "speed", "t1", "t2"],
    ],
)
def test_a_label_is_not_doubted_for_its_place_or_for_a_word_in_it(sure, labels):
    text = named([[9 - i, *row] for i, row in enumerate(SCORES)], labels)
    assert sure(text).criteria == labels


@pytest.mark.parametrize("case", ["size", "total", "knapsack"])
def test_the_criteria_of_a_long_table_are_never_doubted(sure, case):
    further = [[name, case, 9 - i] for i, name in enumerate(NAMES)]
    population = sure(table(["solver", "instance", "time"], *LONG, *further))
    assert population.criteria == ["t1", "t2", "t3", case]


@pytest.mark.parametrize("constant", ["benchmark_id", "suite_name", "dataset", "suite"])
@pytest.mark.parametrize("who", ["model", "method", "run_name"])
@pytest.mark.parametrize("criteria", [3, 400])
def test_a_constant_column_is_not_the_individual(sure, constant, who, criteria):
    scores = np.random.default_rng(0).integers(0, 2, (3, criteria))
    rows = (["toy", NAMES[i], f"q{c}", scores[i, c]] for i, c in np.ndindex(scores.shape))
    population = sure(table([constant, who, "example_id", "pass1"], *rows))
    assert (population.names, population.scores.tolist()) == (NAMES[:3], scores.tolist())


def test_a_constant_column_names_no_one(sure):
    population = sure("suite,a,b\ntoy,5,7\ntoy,3,9\n")
    assert (population.names, population.left_out) == (["0", "1"], ["suite"])


@pytest.mark.parametrize("ids", [["71_A", "305", "306"], ["1.1", "1.2", "2b"], [0.5, 1.5, 2.5]])
def test_the_criteria_of_a_long_table_may_have_any_names(sure, ids):
    rows = ([name, ids[int(case[1]) - 1], score] for name, case, score in LONG)
    population = sure(table(["model", "example_id", "pass1"], *rows))
    assert (population.criteria, population.scores.tolist()) == (list(map(str, ids)), SCORES)


def test_names_may_be_partly_numbers(sure):
    assert sure("model,a,b\n7b,5,7\n305,3,9\n").names == ["7b", "305"]


@pytest.mark.parametrize("label", ["t3", "knapsack"])
@pytest.mark.parametrize("word", ["timeout", "DNF", "-"])
@pytest.mark.parametrize("rows", [120, 5000])
@pytest.mark.parametrize("first", [False, True])
def test_a_criterion_whose_numbers_come_late_is_not_dropped(fault, label, word, rows, first):
    cells = [[1, 2, word]] * rows + [[2, 1, 0.5]]
    text = table(*(row[::-1] if first else row for row in [["t1", "t2", label], *cells]))
    message = fault(text)
    assert f"({label!r}): {word!r} is not a number, although line {rows + 2} has '0.5'" in message


def test_a_late_number_among_many_words_is_warned_of_unless_they_are_programs(read, sure):
    rows = [[i % 3, 1, f"(add x{i} y)"] for i in range(200)] + [[0, 0, 5]]
    assert sure(table(["t1", "t2", "program"], *rows)).criteria == ["t1", "t2"]
    with pytest.warns(UserWarning, match="'t3' is left out for its words, but line 202 has '5'"):
        read(table(["name", "t1", "t2", "t3"], *([f"p{i}", *row] for i, row in enumerate(rows))))


def test_parents_that_only_later_generations_have_stay_left_out(save):
    rows = [[g, "-" if g == 0 else i, i % 3, i % 5] for g in (0, 1) for i in range(120)]
    found = read_populations(save(table(["generation", "parent", "t1", "t2"], *rows)))
    assert [population.criteria for population in found] == [["t1", "t2"]] * 2


@pytest.mark.parametrize("row", [",", '"",""', " , "])
def test_an_empty_row_between_unnamed_ones_is_warned_of(read, sure, row):
    with pytest.warns(UserWarning, match="line 3 has only empty cells"):
        assert read(f"a,b\n5,7\n{row}\n3,9\n", nan="worst").scores.tolist() == [[5, 7], [3, 9]]
    sure(f"{row}\na,b\n{row}\n5,7\n3,9\n{row}\n")
    sure(f"name,a\nx,5\n{row}\ny,3\n")


def test_exclude_is_written_like_columns(sure, fault):
    text = named(labels=["t1", "t2", "u3"])
    assert sure(text, exclude="t*").criteria == sure(text, exclude="1-2").criteria == ["u3"]
    assert sure(text, columns="t*", exclude="t1").criteria == ["t2"]
    assert "no column 'v' for --exclude" in fault(text, exclude="v")
    assert "--exclude" in fault(text, exclude="t1:u3")


@pytest.mark.parametrize(
    ("corner", "columns", "rows"),
    [
        ("case", NAMES, ["t1", "t2", "t3"]),
        ("", NAMES, ["Case 1", "Case 2", "Case 3"]),
        ("objective", NAMES, ["speed", "range", "thrift"]),
        ("Estimators:", NAMES, ["Apples", "Bridges", "Clouds"]),
        ("Test function", NAMES, ["Sphere", "Ackley", "Rastrigin"]),
        ("Benchmark (Metric)", NAMES, ["MMLU", "GPQA", "MATH"]),
        ("Data set", NAMES, ["iris", "wine", "digits"]),
        ("benchmark \\ method", NAMES, ["iris", "wine", "digits"]),
        ("", ["SVM", "kNN", "ours", "XGBoost", "GP"], ["iris", "wine", "digits"]),
        ("", NAMES, ["maze.cnf", "grid.cnf.xz", "ring.cnf"]),
        ("", [f"ind{i}" for i in range(5)], ["speed", "range", "thrift"]),
    ],
)
def test_a_table_on_its_side(read, sure, corner, columns, rows):
    text = table([corner, *columns], *zip(rows, *SCORES, strict=True))
    with pytest.warns(UserWarning, match="--transpose"):
        assert read(text).names == rows
    population = sure(text, transpose=True)
    assert (population.names, population.criteria) == (columns, rows)
    assert population.scores.tolist() == SCORES


def test_a_turned_table_follows_the_same_rules(sure, fault):
    rows = [*zip(["t1", "t2", "t3"], *SCORES, strict=True), ["total", *map(sum, SCORES)]]
    text = table(["case", *NAMES], *rows)
    assert sure(text, transpose=True).scores.tolist() == SCORES
    assert sure(text, transpose=True, columns="t3,t1").scores[1].tolist() == [4, 1]
    assert "line 3, column 2 ('ada')" in fault(text.replace("t2,3", "t2,"), transpose=True)
    assert sure(table(*zip(*SCORES, strict=True)), transpose=True).scores.tolist() == SCORES


def test_repeated_names_are_warned_of(read):
    with pytest.warns(UserWarning, match="same name.*--group-by.*--long"):
        assert len(read(named() + "ada,1,1,1\n").names) == 6


@pytest.mark.parametrize(
    ("good", "bad"), [("pass", "fail"), ("PASSED", "FAILED"), ("yes", "no"), ("✓", "✗")]
)
@pytest.mark.parametrize("header", ["", "name,t1,t2\n"])
def test_words_for_passing_and_failing(sure, good, bad, header):
    population = sure(f"{header}x,{good},{bad}\ny,{bad},{bad}\nz,{bad},{good}\n")
    assert (population.names, population.scores.tolist()) == (list("xyz"), [[1, 0], [0, 0], [0, 1]])


def test_another_word_among_pass_and_fail_is_an_error(fault):
    text = "name,t1,t2\nx,pass,fail\ny,fail,timeout\nz,pass,pass\n"
    assert "line 3, column 3 ('t2'): 'timeout' is not a number" in fault(text)


def test_a_test_with_only_other_words_is_not_dropped(fault):
    text = "name,t1,t2,t3\nx,pass,fail,timeout\ny,fail,pass,skipped\nz,pass,pass,timeout\n"
    assert "'timeout' is not a number; write pass or fail" in fault(text)


def test_a_status_beside_numbers_is_no_criterion(read, sure):
    text = "name,status,t1,t2\nx,passed,1,2\ny,failed,2,1\nz,passed,3,0\n"
    with pytest.warns(UserWarning, match=r"'status' are left out.*--columns"):
        assert read(text).criteria == ["t1", "t2"]
    assert sure(text, columns="status,t1").scores.tolist() == [[1, 1], [0, 2], [1, 3]]
    assert sure(text.replace("status", "t0")).criteria == ["t0", "t1", "t2"]


def test_vectors_beside_numbered_columns_name_the_flag_that_settles_it(sure, fault):
    text = 'update,id,genome_length,phenotype\n0,1,5,"[1,0]"\n0,2,7,"[0,1]"\n0,3,9,"[1,1]"\n'
    assert "--vector-column" in fault(text)
    assert "--group-by" not in fault(text)
    assert sure(text, vector_column="phenotype").scores.tolist() == [[1, 0], [0, 1], [1, 1]]

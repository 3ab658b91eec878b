"""Columns and rows that sum up the others."""

import numpy as np
import pandas as pd
import pytest
from tables import NAMES, SCORES, named, table

from lexprob import read_populations


def with_column(scores, labels, label, values, at):
    rows = [[*row[:at], value, *row[at:]] for row, value in zip(scores, values, strict=True)]
    return table([*labels[:at], label, *labels[at:]], *rows)


@pytest.mark.parametrize("label", ["Fitness", "total", "Summe", "n_passed", "score", "agg", "S"])
@pytest.mark.parametrize("series", ["t{}", "Case {}", "{}", "case_{}_error", "V{}"])
@pytest.mark.parametrize("at", [0, 4])
@pytest.mark.parametrize("rows", [6, 300])
def test_a_column_of_sums_is_left_out(sure, label, series, at, rows):
    scores = np.random.default_rng(rows).integers(0, 2, (rows, 4)).tolist()
    labels = [series.format(c + 1) for c in range(4)]
    population = sure(with_column(scores, labels, label, map(sum, scores), at))
    assert (population.scores.tolist(), population.criteria) == (scores, labels)
    assert population.left_out == [label]
    assert any("is the sum" in note for note in population.notes)


@pytest.mark.parametrize("form", ["{}", "{:.2f}", "{:.1f}", "{:.3g}", "{:.6g}"])
@pytest.mark.parametrize("summary", [np.mean, np.sum])
@pytest.mark.parametrize("digits", [0, 3])
def test_a_rounded_sum_or_mean_is_left_out(sure, form, summary, digits):
    exact = np.random.default_rng(1).integers(0, 90 * 10**digits, (30, 7)) / 10**digits
    values = [form.format(summary(row)) for row in exact]
    text = with_column(exact.tolist(), [f"e{c}" for c in range(7)], "overall", values, 7)
    assert sure(text).scores.tolist() == exact.tolist()


def test_a_sum_and_a_mean_beside_words_for_labels(sure):
    rows = [[*row, sum(row), round(sum(row) / 3, 2)] for row in SCORES]
    population = sure(named(rows, ["speed", "range", "thrift", "Total", "Average"]))
    assert (population.scores.tolist(), population.left_out) == (SCORES, ["Total", "Average"])


def test_a_sum_is_found_beside_a_size(read):
    rows = [[9 - i, sum(row), *row] for i, row in enumerate(SCORES)]
    with pytest.warns(UserWarning, match="--exclude 'size'"):
        population = read(named(rows, ["size", "fitness", "t1", "t2", "t3"]))
    assert population.criteria == ["size", "t1", "t2", "t3"]


@pytest.mark.parametrize("labels", [["t1", "t2", "t3", "t4"], list("abcd")])
def test_a_sum_that_belongs_to_the_series_stays(sure, labels):
    assert sure(named([[*row, sum(row)] for row in SCORES], labels)).criteria == labels


def test_a_sum_that_is_asked_for_stays(sure):
    text = named([[*row, sum(row)] for row in SCORES], ["t1", "t2", "t3", "total"])
    assert sure(text, columns="t1:total").scores.shape == (5, 4)


@pytest.mark.parametrize("wrong", [0, 150, 4999])
def test_one_row_that_does_not_add_up_keeps_the_column(read, wrong):
    scores = np.random.default_rng(0).integers(0, 9, (5000, 3)).tolist()
    totals = [sum(row) + (i == wrong) for i, row in enumerate(scores)]
    with pytest.warns(UserWarning, match="--exclude 'total'"):
        population = read(with_column(scores, ["t1", "t2", "t3"], "total", totals, 3))
    assert population.scores[:, 3].tolist() == totals


def test_a_sum_without_labels_is_only_warned_of(read):
    scores = [[*row, sum(row)] for row in np.random.default_rng(0).integers(0, 9, (30, 3)).tolist()]
    with pytest.warns(UserWarning, match="is the sum.*--exclude"):
        assert read(table(*scores)).scores.tolist() == scores


def test_chance_agreement_in_a_small_table_drops_nothing(sure):
    assert sure("speed,range,thrift\n1,0,1\n0,1,1\n").scores.shape == (2, 3)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("rows", [5, 20])
@pytest.mark.parametrize("noise", [0.003, 0.01, 0.03])
def test_criteria_that_are_merely_close_all_stay(read, rows, noise):
    rng = np.random.default_rng(0)
    for _ in range(30):
        scores = rng.normal(rng.uniform(0.7, 0.95, (rows, 1)), noise, (rows, 3)).round(2)
        assert read(table(["iris", "wine", "digits"], *scores)).scores.shape == (rows, 3)


def test_a_near_mean_among_unrelated_labels_is_only_warned_of(read):
    pairs = [(0.9, 0.75), (0.6, 0.72), (0.7, 0.84), (0.5, 0.6), (0.95, 0.8)]
    rows = [[p, r, round(2 * p * r / (p + r), 2)] for p, r in pairs]
    with pytest.warns(UserWarning, match="'f1' is the mean"):
        assert read(named(rows, ["precision", "recall", "f1"])).scores.tolist() == rows


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("label", ["test_sum", "test_mean"])
def test_a_test_that_goes_with_the_majority_stays(read, label):
    rows = [[1, 1, 1, 1], [1, 1, 0, 1], [1, 1, 1, 1], [0, 0, 1, 0], [1, 0, 1, 1]]
    assert read(named(rows, ["test_add", "test_sub", "test_mul", label])).scores.tolist() == rows


def test_a_sum_of_the_columns_before_it(read):
    rows = [[*row, sum(row), 70 - 9 * i] for i, row in enumerate(SCORES)]
    with pytest.warns(UserWarning, match="--exclude 'ms'"):
        assert read(named(rows, ["add", "sub", "mul", "Total", "ms"])).left_out == ["Total"]


@pytest.mark.parametrize("label", ["Average", "Avg. ⬆️", "Mean (56 tasks)", "overall_score"])
@pytest.mark.parametrize(
    ("rows", "tasks", "specs"),
    [(5, 3, [0, 1]), (6, 4, [1, 3, 6]), (8, 20, [0, 1, 22]), (60, 30, [0, 5, 17, 31])],
)
def test_the_columns_outside_a_mean_are_the_doubtful_ones(read, sure, label, rows, tasks, specs):
    rng, width = np.random.default_rng(rows), tasks + len(specs)
    cells = rng.uniform(20, 90, (rows, width)).round(2)
    cells[:, specs] = rng.choice([512, 1024, 7, 0.5, 13], (rows, len(specs)))
    scores, labels = (
        np.delete(cells, specs, 1),
        [f"{chr(97 + c % 26)}x{'y' * (c // 26)}" for c in range(width)],
    )
    text = with_column(cells.tolist(), labels, label, scores.mean(1).round(2), 2)
    outside = ",".join(labels[c] for c in specs)
    with pytest.warns(UserWarning, match=f"--exclude '{outside}'"):
        assert read(text).left_out == [label]
    assert sure(text, exclude=outside).scores.tolist() == scores.tolist()


@pytest.mark.parametrize("label", ["Fitness", "score", "Punkte"])
@pytest.mark.parametrize("odd", ["bonus", "size", "median", "sum-of-squares"])
@pytest.mark.parametrize("clones", [1, 3, 50])
def test_the_parts_of_a_total_are_criteria_whatever_they_are_called(sure, label, odd, clones):
    scores = [[1, 1, 1, 0]] * clones + [[0, 0, 0, 1]]
    population = sure(with_column(scores, ["t1", "t2", "t3", odd], label, map(sum, scores), 0))
    assert (population.scores.tolist(), population.left_out) == (scores, [label])


@pytest.mark.parametrize("summary", [np.nansum, np.nanmean])
def test_a_sum_that_skips_gaps_or_starts_with_zeros(sure, summary):
    scores = np.random.default_rng(0).choice([0, 1, 2, 3, np.nan], (300, 50))
    scores[:150] = 0
    text = with_column(scores.tolist(), list(range(1, 51)), "xyz", summary(scores, 1), 50)
    assert sure(text, header=True, nan="worst").left_out == ["xyz"]


def test_a_sum_is_left_out_of_every_generation_or_of_none(save):
    rows = [[g, *row, sum(row)] for g in (0, 1) for row in SCORES]
    header = ["generation", "t1", "t2", "t3", "fitness"]
    assert [p.scores.tolist() for p in read_populations(save(table(header, *rows)))] == [SCORES] * 2
    rows[-1][-1] += 1
    with pytest.warns(UserWarning, match="--exclude"):
        assert [len(p.criteria) for p in read_populations(save(table(header, *rows)))] == [4, 4]


@pytest.mark.parametrize(
    "row",
    [
        "Min,0,0,0",
        "minimum,0,0,0",
        "BEST,0,0,0",
        "Best,5,4,4",
        "Max:,5,4,4",
        "mean,2,2,1.6",
        "Average,2.00,2.00,1.60",
        "Column total,10,10,8",
        "Summe,10,10,8",
        "colSums,10,10,8",
        "median,2,2,1",
        "std,1.871,1.581,1.517",
        ",10,10,8",
        "Min,0,0,0\nMax,5,4,4\nMean,2,2,1.6\nTotal,10,10,8",
    ],
)
def test_a_summary_row_is_left_out(sure, row):
    population = sure(named() + row + "\n")
    assert (population.names, population.scores.tolist()) == (NAMES, SCORES)


def test_the_rows_that_pandas_describes_a_frame_with(sure):
    frame = pd.DataFrame(SCORES, NAMES, ["t1", "t2", "t3"])
    assert sure(pd.concat([frame, frame.describe()]).to_csv()).names == NAMES


@pytest.mark.parametrize("row", ["Yhteensä,10,10,8", "ka,2,2,1.6"])
def test_totals_under_an_unknown_label_are_warned_of(read, row):
    with pytest.warns(UserWarning, match=r"the last row.*sums up"):
        assert len(read(named() + row).names) == 6


def test_the_best_of_all_may_be_called_max_amid_the_others(read):
    with pytest.warns(UserWarning, match="'Max' is read as an individual"):
        assert read(named().replace("cy,2,1,1", "Max,5,4,4")).names[2] == "Max"


def test_a_summary_row_above_the_individuals(sure):
    header, *rows = named().splitlines()
    assert sure("\n".join([header, "Mean,2,2,1.6", *rows])).scores.tolist() == SCORES


def test_a_summary_row_below_numbered_individuals(sure):
    rows = [[i + 1, *row] for i, row in enumerate(SCORES)]
    population = sure(table(["id", "t1", "t2", "t3"], *rows, ["Max", 5, 4, 4]))
    assert (population.names, population.scores.tolist()) == (list("12345"), SCORES)


def test_a_summary_row_and_a_summary_column(sure):
    text = named([[*row, sum(row)] for row in SCORES], ["t1", "t2", "t3", "Total"])
    assert sure(text + "Total,10,10,8,28\nMin,0,0,0,4\n").scores.tolist() == SCORES


def test_someone_called_max_stays(sure, read):
    assert sure(named().replace("bo", "Max")).scores.tolist() == SCORES
    with pytest.warns(UserWarning, match="'Max' is read as an individual"):
        assert read(named().replace("eli", "Max")).scores.tolist() == SCORES


def test_an_individual_that_is_best_at_everything_stays(sure):
    assert sure(named() + "fay,0,0,0\n").names == [*NAMES, "fay"]


@pytest.mark.parametrize("label", ["Score", "Avg"])
@pytest.mark.parametrize("summary", [np.sum, np.mean])
def test_a_total_of_percentages_that_are_shown_as_whole_numbers(sure, label, summary):
    rng = np.random.default_rng(0)
    for _ in range(20):
        exact = rng.uniform(30, 95, (4, 5))
        scores, labels = exact.round().astype(int).tolist(), ["ARC", "MMLU", "GSM", "BBH", "DROP"]
        text = with_column(scores, labels, label, summary(exact, 1).round(), 0)
        assert sure(text).scores.tolist() == scores


@pytest.mark.parametrize(
    ("label", "values"),
    [
        ("Rank", [1, 2, 2, 4, 5]),
        ("Weighted Avg", [1.1, 2.2, 1.3, 2.0, 2.7]),
        ("Avg Rank", [2.5, 3.1, 3.3, 2.9, 1.7]),
    ],
)
def test_a_ranking_or_an_average_that_does_not_add_up_is_doubted(read, label, values):
    with pytest.warns(UserWarning, match=f"--exclude '{label}'"):
        read(with_column(SCORES, ["ARC", "MMLU", "GSM"], label, values, 3))


def test_an_mse_is_doubted_only_if_it_is_that_of_the_cases(read, sure):
    squares = np.square(SCORES).mean(1).round(3)
    with pytest.warns(UserWarning, match="--exclude 'mse'"):
        read(with_column(SCORES, ["t1", "t2", "t3"], "mse", squares, 3))
    sure(with_column(SCORES, ["t1", "t2", "t3"], "mse", squares[::-1], 3))


@pytest.mark.parametrize("total", [sum, lambda row: round(sum(row) / 3, 2)], ids=["sum", "mean"])
@pytest.mark.parametrize("order", ["sabct", "tabcs", "tsabc", "abcst"])
def test_a_total_with_an_unknown_label_names_what_is_outside_it(read, total, order):
    parts = np.random.default_rng(0).integers(10, 100, (8, 3)).tolist()
    labels = {"s": "params", "a": "reading", "b": "algebra", "c": "coding", "t": "Yhteensä"}
    cells = [dict(zip("sabct", [3**i, *x, total(x)], strict=True)) for i, x in enumerate(parts)]
    with pytest.warns(UserWarning, match="'Yhteensä' is the .* outside it: 'params'"):
        read(table(*([row[key] for key in order] for row in [labels, *cells])))

import dataclasses
import sys
from fractions import Fraction
from xml.etree import ElementTree

import cases
import numpy as np
import pandas
import pytest
import scipy.stats

import lexprob

FRAME = pandas.DataFrame(
    [[2, 0, 1], [0, 2, 1], [0, 2, 1], [1, 1, 0]], ["ann", "bob", "cat", "dan"], list("abc")
)


def test_it_knows_its_names_criteria_and_rule():
    weights = pandas.Series({"c": 3, "b": 1, "a": 2})
    found = lexprob.estimate(FRAME, weights=weights, maximize=False)
    weights[:] = 1
    assert (found.names, found.criteria) == (["ann", "bob", "cat", "dan"], ["a", "b", "c"])
    assert (found.rule["weights"], found.rule["maximize"]) == ([2, 1, 3], False)
    assert lexprob.probabilities(FRAME.to_numpy(), **found.rule).tolist() == found.value.tolist()
    bare = lexprob.estimate([[1, 0]])
    assert (bare.names, bare.criteria, bare.rule["ties"]) == (["0"], ["0", "1"], "individual")


def without_doubt(**figures):
    return {key + end: figures[key] for key in figures for end in ("", "_low", "_high")}


def test_summaries():
    counts = {"individuals": 4, "criteria": 3, "distinct_rows": 3}
    within = without_doubt(effective_parents=8 / 3, largest_probability=1 / 2, entropy=1.5)
    verdicts = {"selectable": 3, "selectable_rows": 2, "undecided": 0}
    expected = counts | verdicts | within | without_doubt(specialists=0)
    assert lexprob.estimate(FRAME).summary() == pytest.approx(expected)
    expected = counts | without_doubt(expected_survivors=3 / 4 + 2 * 7 / 16) | within
    assert lexprob.survival(FRAME, selections=2).summary() == pytest.approx(expected)
    assert lexprob.interactions(FRAME).summary() == counts | without_doubt(harmful=5, helpful=0)


def test_equal_totals_are_in_the_worse_half_by_their_mean_rank():
    for scores, _ in cases.random_cases(0, 200):
        found, size = lexprob.estimate(np.array(scores) * 10), len(scores)
        is_worse = scipy.stats.rankdata(-(np.array(scores) * 10).sum(axis=1)) > (size + 1) / 2
        expected = is_worse & (found.value > 1.000001 / size)
        assert found.to_frame()["specialist"].tolist() == expected.tolist()


def test_a_specialist_has_a_poor_total_and_a_good_chance():
    found = lexprob.estimate([[5, 5, 0], [4, 4, 0], [3, 3, 0], [0, 0, 1]])
    assert found.summary()["specialists"] == 1
    assert found.to_frame()["specialist"].tolist() == [False, False, False, True]


@pytest.mark.parametrize("rule", [{"epsilon": 9}, {"tie_break": [0, 1, 2, 3]}])
def test_distinct_rows_are_those_of_the_scores(rule):
    assert lexprob.estimate(FRAME, **rule).summary()["distinct_rows"] == 3


@pytest.mark.parametrize(
    "index", [list("wxyz"), [7, 5, 3, 1], pandas.MultiIndex.from_product([[1, 2], ["a", "b"]])]
)
def test_a_frame_joins_the_one_that_it_came_from(index):
    scores = FRAME.set_axis(index)
    frame = lexprob.estimate(scores).to_frame()
    assert scores.join(frame, validate="1:1")["probability"].tolist() == [0.5, 0.25, 0.25, 0]
    assert list(frame) == ["probability", "low", "high", "exact", "specialist"]
    assert frame.attrs["rule"]["maximize"] is True
    assert lexprob.interactions(scores).to_frame()["individual"][0] == scores.index[0]


def test_interactions_become_edges():
    found = lexprob.interactions(FRAME.to_numpy())
    edges = found.to_frame()
    assert len(edges) == np.count_nonzero(found.value)
    assert found.value[edges["individual"], edges["other"]].tolist() == edges["effect"].tolist()


def test_a_frame_needs_its_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ImportError, match=r"lexprob\[frames\]"):
        lexprob.estimate([[1]]).to_frame()


def test_it_prints_the_likeliest_and_says_what_they_are():
    found = lexprob.survival(np.eye(30), weights=range(1, 31), maximize=True, generations=2)
    lines = repr(found).splitlines()
    assert [line.split()[0] for line in lines[:3]] == ["individual", "29", "28"]
    assert lines[11] == "(20 more; to_frame() has all)"
    assert "in each of 2 generations of 30 selections" in str(found)
    assert lines[-1] == "Higher is better. Rule: weights=1 2 3 4 5 6 7 8 9 10 11 12 and 18 more."


def test_the_notebook_view_marks_estimates_and_keeps_names_as_text():
    scores = FRAME.set_axis(["<b>x</b>", "a&b", "$1$", "d"])
    found = lexprob.estimate(scores, maximize=[True, False, True], samples=9, try_exact=False)
    page = ElementTree.fromstring(f"<div>{found._repr_html_()}</div>")
    rows = [["".join(cell.itertext()) for cell in row] for row in page.iter("tr")]
    assert [row[0] for row in rows] == ["individual", *scores.index]
    assert (rows[0][1], rows[1][1][0]) == ("estimate", "~")
    assert "95% intervals. Directions: max, min, max. Rule: plain." in page.find("p").text


def test_one_that_a_caller_built_claims_no_rule():
    value = np.array([0.5, 0.5])
    found = lexprob.Estimate(value, value, value, True, "count", 0.95)
    assert repr(found).endswith("The probabilities are exact (method: count).")
    assert dataclasses.replace(lexprob.estimate(FRAME), confidence=0.9).names[0] == "ann"


def test_total_errors_follow_the_direction_and_rank_the_missing_last():
    scores = [[1, 2], [Fraction(1, 2), 10**400], [float("nan"), 0]]
    found = lexprob.estimate(scores, maximize=[False, True], nan="worst")
    assert found._about.total_errors.tolist() == [-1, -np.inf, np.inf]


def test_its_fields_stay_plain_data_and_its_rule_cannot_be_changed():
    found = lexprob.estimate(FRAME, weights=[1, 2, 3])
    assert pandas.DataFrame(dataclasses.asdict(found))["value"].tolist() == found.value.tolist()
    found.rule["weights"][0] = 99
    assert found.rule["weights"] == [1, 2, 3]


def test_noise_neither_leads_the_table_of_interactions_nor_counts_in_it():
    value, reach = np.zeros((2, 4, 4))
    value[0, 1], value[2, 3], value[3, 2], reach[0, 1] = 0.5, -0.1, 0.2, 0.6
    ends = value, value - reach, value + reach
    found = lexprob.Estimate(*ends, False, "sampling", 0.95, question="interactions")
    assert [line.split()[0] for line in repr(found).splitlines()[1:4]] == ["3", "2", "0"]
    assert (found.summary()["harmful"], found.summary()["helpful"]) == (1, 1)


def test_an_empty_population_takes_a_direction_for_any_number_of_criteria():
    assert lexprob.estimate([], maximize=[True, False]).summary()["individuals"] == 0

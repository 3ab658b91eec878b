"""What `summarize` does with bad files, bad populations, wrong arguments and interrupts."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import lexprob
from lexprob import summarize

pytestmark = pytest.mark.filterwarnings("error")

GOOD = [[1, 0], [0, 1]]
LOG = "generation,a,b\n0,1,0\n0,0,1\n1,1,0\n1,{},1\n2,1,1\n2,0,1\n"


@pytest.fixture(autouse=True)
def logs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("good.csv").write_text(LOG.format(0))
    Path("gap.csv").write_text(LOG.format(""))


def with_failures(count, source, **options):
    """Return the table, of which there must be exactly one warning."""
    with pytest.warns(UserWarning, match=f"^{count} populations? failed") as warned:
        table = summarize(source, **options)
    (warning,) = warned
    assert table["error"].dropna().iloc[0] in str(warning.message)
    assert warning.filename == __file__
    return table


def test_a_bad_file_gets_a_row_with_the_keys_of_its_path():
    Path("run-1.csv").write_bytes(b"\x1f\x8b broken")
    Path("run-2.csv").write_text(LOG.format(0))
    table = with_failures("1 of 4", "run-{seed}.csv")
    assert table["seed"].tolist() == [1, 2, 2, 2]
    assert table["generation"].tolist() == [pd.NA, 0, 1, 2]
    assert table["effective_parents"].tolist()[1:] == [2, 2, 1]
    dtypes = table.dtypes[["seed", "generation", "individuals", "exact"]]
    assert dtypes.tolist() == ["int64", "Int64", "Int64", "boolean"]
    assert table.loc[0, "source"] == "run-1.csv"
    assert "damaged" in table.loc[0, "error"]
    assert list(table) == ["seed", *summarize("run-2.csv")]


def test_a_missing_score_fails_only_its_generation():
    table = with_failures("1 of 3", "gap.csv")
    assert table["generation"].tolist() == [0, 1, 2]
    assert table["error"].notna().tolist() == [False, True, False]
    with pytest.raises(ValueError, match=r"gap\.csv, line 5.*'a'.*missing") as refusal:
        lexprob.read_populations("gap.csv")
    assert str(refusal.value).startswith(table.loc[1, "error"])


def test_a_missing_score_fails_only_its_group_of_a_frame():
    frame = pd.read_csv("gap.csv").rename(columns={"generation": "arm"}).astype({"arm": "category"})
    table = with_failures("1 of 3", frame, by="arm")
    assert table["arm"].dtype == frame["arm"].dtype
    assert table.loc[1, "error"].startswith("the frame: row 3")
    assert table["effective_parents"].dropna().tolist() == [2, 1]


def test_a_missing_pair_fails_only_its_generation_of_a_long_table():
    pairs = [(g, who, case, 1) for g in (0, 1) for who in "xy" for case in "pq"]
    frame = pd.DataFrame(pairs[:-1], columns=["generation", "who", "case", "score"])
    table = with_failures("1 of 2", frame, long="who,case,score")
    assert "no row pairs 'y' and 'q'" in table.loc[1, "error"]


@pytest.mark.parametrize(
    "options",
    [
        {"nan": "worst"},
        {"rule_for": lambda keys: {"nan": "worst"}},
        {"nan": "worst", "question": lambda scores: lexprob.estimate(scores, nan="worst")},
    ],
)
def test_a_missing_score_may_rank_last(options):
    assert summarize("gap.csv", **options)["effective_parents"].tolist() == [2, 2, 1]


def test_the_rest_go_on_after_any_bad_item():
    bad = ["absent.csv", "absent-{seed}.csv", [[1], [2, 3]], None, pd.DataFrame(), [[np.nan]]]
    table = with_failures("6 of 7", [*bad, GOOD])
    words = ["absent.csv: No such file", "No file matches", "ragged", "NoneType", "frame", "NaN"]
    assert all(word in error for word, error in zip(words, table["error"], strict=False))
    assert table.loc[6, "effective_parents"] == 2


@pytest.mark.parametrize(
    "bad", [[1, 2, 3], [None, [1, 2], [2, 1]], [["x", "y"], ["1", "2"]], [[], [1]]], ids=str
)
def test_a_bad_matrix_gets_just_one_row_so_that_the_rest_keep_their_places(bad):
    table = with_failures("1 of 3", [GOOD, bad, GOOD])
    assert table["error"].notna().tolist() == [False, True, False]


def test_an_empty_population_keeps_its_place():
    assert summarize([[], GOOD, [], [GOOD, GOOD]])["individuals"].tolist() == [0, 2, 0, 2, 2]


def test_a_limit_or_a_bug_in_the_question_is_a_row():
    table = with_failures("1 of 1", GOOD, memory_limit=10)
    assert "raise memory_limit" in table.loc[0, "error"]
    table = with_failures("1 of 1", GOOD, question=lambda scores: {}["x"])
    assert table.loc[0, "error"] == "KeyError: 'x'"


def test_the_columns_stay_if_all_fail():
    assert list(with_failures("1 of 1", "absent.csv")) == list(summarize(GOOD))


def test_a_lone_pattern_or_frame_that_gives_nothing_raises():
    with pytest.raises(FileNotFoundError, match="No file matches"):
        summarize("absent-{seed}.csv")
    with pytest.raises(ValueError, match=r"the frame: .*'arm'"):
        summarize(pd.read_csv("good.csv"), by="arm")


def passing_on(scores, **options):
    return lexprob.estimate(scores, **options)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"maximise": False}, "unknown keyword 'maximise'"),
        ({"cohorts": 2}, "unknown keyword 'cohorts'"),
        ({"maximise": False, "question": passing_on}, "unknown keyword 'maximise'"),
        ({"maximize": False, "question": lambda scores: None}, "unknown keyword 'maximize'"),
        ({"question": lambda scores, needed: None}, "needed"),
        ({"maximize": "no"}, "maximize must be True or False"),
        ({"epsilon": "median"}, "epsilon must be"),
        ({"downsample": 10}, "downsample is the share"),
        ({"downsample_by": "informed"}, "needs downsample"),
        ({"precision": 2}, "precision must be between"),
        ({"samples": 0, "rule_for": dict}, "samples must be at least"),
        ({"nan": "best"}, "nan must be"),
        ({"delimiter": "ab"}, "delimiter must be"),
        ({"by": 1.5}, "group_by must be"),
        ({"by": "a", "group_by": "b"}, "only one"),
        ({"question": "survival"}, "question must be"),
        ({"question": lexprob.probabilities}, "not lexprob.probabilities"),
        ({"question": lexprob.survival, "generations": 0}, "generations must be"),
        ({"question": lexprob.survival, "cohorts": 0}, "cohorts must be"),
        ({"rule_for": {"epsilon": 1}}, "rule_for must be a function"),
        ({"executor": 4}, "executor must be"),
    ],
)
def test_a_wrong_argument_raises_before_anything_is_read(options, words):
    source = iter(["good.csv"])
    with pytest.raises((TypeError, ValueError), match=words):
        summarize(source, **options)
    assert list(source) == ["good.csv"]


@pytest.mark.parametrize(
    "source", [None, 3, {"a": GOOD}, io.StringIO("1,2"), pd.DataFrame(GOOD).groupby(0)]
)
def test_a_wrong_source_raises(source):
    with pytest.raises(TypeError, match="source must be"):
        summarize(source)


def test_a_question_that_returns_no_estimate_raises():
    with pytest.raises(TypeError, match="returned a ndarray"):
        summarize([GOOD, GOOD], question=lambda scores: lexprob.probabilities(scores))


@pytest.mark.parametrize("further", [{"epsilom": 1}, {"epsilon": -1}, "epsilon"])
def test_a_fault_of_rule_for_raises_and_keeps_the_rows_so_far(further):
    with pytest.raises((TypeError, ValueError), match="'generation': 2") as raised:
        summarize("good.csv", rule_for=lambda keys: further if keys["generation"] == 2 else None)
    assert raised.value.partial["generation"].tolist() == [0, 1]


def test_ctrl_c_keeps_the_rows_so_far():
    def interrupted(population):
        if population.keys["generation"] == 2:
            raise KeyboardInterrupt
        return lexprob.estimate(population, precision=0.02)

    with pytest.raises(KeyboardInterrupt) as raised:
        summarize("good.csv", question=interrupted)
    assert raised.value.partial.equals(summarize("good.csv")[:2])


def test_an_option_of_reading_without_a_file_is_warned_of():
    with pytest.warns(UserWarning, match="by has no effect"):
        assert len(summarize(GOOD, by="arm")) == 1


def test_a_doubt_of_the_reader_is_warned_of_once():
    for seed in range(3):
        Path(f"twins-{seed}.csv").write_text("name,a,b\nx,1,0\nx,0,1\n")
    with pytest.warns(UserWarning, match=r"twins-0\.csv: .*same name") as warned:
        summarize("twins-{seed}.csv")
    assert len(warned) == 1

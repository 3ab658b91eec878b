"""From the files in cases/ to their probabilities, and what the command says of them."""

import shlex
from pathlib import Path

import pytest

CASES = Path(__file__).with_name("cases")
CLEAN = {"ada": "1/3", "bo": "1/3", "cy": "0", "dee": "0", "eli": "1/3"}


@pytest.fixture
def odds(run):
    """Return a function that gives a file's names, its exact probabilities and what was said."""

    def odds(path, flags=""):
        result = run(f"probabilities --fractions --format csv {flags}", CASES / path)
        return result.column("individual"), result.column("fraction"), result.err

    return odds


@pytest.mark.parametrize(
    ("path", "flags"),
    [
        ("clean.csv", ""),
        ("long-names.csv", ""),
        ("long-names.csv", "--long individual,case,error"),
        ("summary-row.csv", ""),
        ("transposed.csv", "--transpose"),
        ("pandas-default.json", ""),
    ],
)
def test_other_forms_of_the_clean_file(odds, path, flags):
    names, fractions, said = odds(path, f"--minimize {flags}")
    assert dict(zip(names, fractions, strict=True)) == CLEAN
    assert "criteria: t1, t2, t3\n" in said
    assert "Warning" not in said


@pytest.mark.parametrize(
    ("path", "flags", "right"),
    [
        ("numeric-header.csv", "", "1/3 5/12 1/4"),
        ("two-row-header.csv", "--minimize", "1/4 3/8 3/8"),
        ("problems-in-rows.csv", "--transpose", "3/5 1/5 1/5"),
        ("board-with-specs.csv", "--exclude 1,2", "1/3 0 1/3 1/3 0"),
        ("total-few-rows.csv", "", "1/4 1/4 1/4 1/4"),
        ("named-instances.csv", "--minimize", "3/5 1/5 1/5"),
        ("solver-runs.arff", "--minimize", "2/3 1/3 0"),
        ("suite-first.csv", "", "2/3 1/3 0"),
        ("mixed-task-ids.jsonl", "", "3/4 1/4"),
        ("population-dump.dat", "--minimize", "1/2 1/3 1/6"),
    ],
)
def test_tables_of_solvers_models_and_data_sets(odds, path, flags, right):
    _, fractions, said = odds(path, flags)
    assert fractions == right.split()
    assert "Warning" not in said


@pytest.mark.parametrize(
    ("path", "flags", "warning"),
    [
        ("problems-in-rows.csv", "", "--transpose"),
        ("board-with-specs.csv", "", "--exclude 'Max Tokens,Memory (GB)'"),
        ("missing-row.csv", "--nan worst", "line 3 has only empty cells"),
    ],
)
def test_tables_that_draw_one_warning(odds, path, flags, warning):
    [said] = [line for line in odds(path, flags)[2].splitlines() if "Warning" in line]
    assert warning in said


def test_late_numbers_are_refused(run):
    said = run("probabilities", CASES / "late-numbers.csv", code=1).err
    assert "('t3'): 'timeout' is not a number" in said


@pytest.mark.parametrize(
    ("content", "flags", "needs_flags"),
    [
        ((CASES / "kept-total.csv").read_text(), "--columns a,b,c,total", True),
        ((CASES / "experiment.csv").read_text(), "--group-by treatment,replicate", True),
        ("id,idx,gen\n5,7,1\n3,9,2\n1,1,0\n", "--columns id,idx,gen", True),
        ((CASES / "clean.csv").read_text(), "", False),
    ],
    ids=["total", "groups", "labels", "clean"],
)
def test_kept_rows_have_the_same_odds_with_the_flags_that_are_named(
    run, content, flags, needs_flags
):
    Path("all.csv").write_text(content)
    before = run(f"probabilities all.csv --fractions --format csv {flags}").column("fraction")
    said = run(f"filter all.csv --keep k.csv {flags}").err
    advised = shlex.split(said.partition("To read it as these scores, pass")[2])
    assert bool(advised) == needs_flags
    after = run("probabilities k.csv --fractions --format csv", *advised)
    assert after.column("fraction") == [chance for chance in before if chance != "0"]
    assert "Warning" not in after.err


def test_a_long_table_of_numbers(odds):
    names, fractions, said = odds("long-numbers.csv", "--minimize")
    assert (names, fractions) == (list("01234"), list(CLEAN.values()))
    assert "long table" in said


def test_a_column_of_row_sums(odds):
    _, fractions, said = odds("row-total.csv")
    assert fractions == ["2/3", "0", "1/3", "0"]
    assert "'Fitness' is the sum" in said
    assert "criteria: Case 1, Case 2, Case 3\n" in said


def test_a_table_on_its_side_is_read_as_it_stands_with_a_warning(odds):
    names, _, said = odds("transposed.csv", "--minimize")
    assert names == ["t1", "t2", "t3"]
    assert "Warning" in said
    assert "--transpose" in said


def test_size_and_age_stay_until_they_are_excluded(odds):
    said = odds("size-and-age.csv", "--minimize")[2]
    assert "criteria: size, age, t1, t2, t3\n" in said
    assert "--exclude 'size,age'" in said
    _, fractions, said = odds("size-and-age.csv", "--minimize --exclude size,age")
    assert fractions == list(CLEAN.values())
    assert "Warning" not in said


def test_pass_and_fail(odds):
    assert odds("pass-fail.csv")[1] == ["1/3", "1/3", "1/3", "0", "0"]
    assert odds("pass-fail.csv", "--columns t1")[1] == ["1/2", "1/2", "0", "0", "0"]


@pytest.mark.parametrize("path", ["clojush-log.json", "clojush-log.edn"])
def test_clojush_logs_are_minimised(odds, path):
    names, fractions, said = odds(path)
    assert (names, fractions) == (list("012012"), ["2/3", "1/3", "0", "1/3", "1/3", "1/3"])
    assert "criteria: TC0, TC1, TC2\n" in said


@pytest.mark.parametrize("flags", ["", "--vector-column errors"])
def test_one_generation_of_a_json_log_is_minimised(odds, flags):
    assert odds("clojush-one-generation.json", flags)[1] == ["2/3", "1/3", "0"]


def test_records_under_a_key(odds):
    assert odds("nested-records.json", "--key val_subscores")[1] == ["2/3", "1/3", "0"]


@pytest.mark.parametrize("above", ["", "name,a,b\n"])
def test_a_hash_sign_in_a_name(odds, tmp_path, above):
    (path := tmp_path / "hash.csv").write_text(f"{above}run 1,2,1\nrun 2 # best,1,2\n")
    assert odds(path)[:2] == (["run 1", "run 2 # best"], ["1/2", "1/2"])


def test_many_criteria_are_named_by_both_ends(odds, tmp_path):
    labels = ",".join(f"t{c}" for c in range(50))
    (path := tmp_path / "wide.csv").write_text(f"{labels}\n{'7,' * 49}7\n")
    assert "criteria: t0, t1, t2, ..., t48, t49\n" in odds(path)[2]


def test_a_tie_break_column_is_neither_dropped_nor_doubted(odds):
    _, fractions, said = odds("row-total.csv", "--tie-break Fitness")
    assert fractions == ["2/3", "0", "1/3", "0"]
    assert "Warning" not in odds("size-and-age.csv", "--tie-break size --exclude age")[2] + said


def test_exclude_may_be_given_twice(odds):
    assert "criteria: t1, t2, t3\n" in odds("size-and-age.csv", "--exclude size --exclude age")[2]

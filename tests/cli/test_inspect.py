import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

CASES = Path(__file__).with_name("cases")


def cells(text):
    return [re.split(r"  +", line) for line in text.splitlines()]


def test_each_column_has_its_role_and_reason_beside_a_corner_of_the_matrix(run):
    shown = cells(run("inspect", CASES / "board-with-specs.csv").out)
    assert ["0", "model", "ant, bee, cat", "names", "labelled like names"] in shown
    assert ["3", "Average", "60, 40, 70", "left out", "the mean of 3 others"] in shown
    assert ["4", "reading", "90, 30, 60", "criterion", "numbers"] in shown
    assert ["ant", "512.0", "1.5", "90.0", "50.0", "40.0"] in shown


@pytest.mark.parametrize(
    ("name", "code", "shape"),
    [
        ("board-with-specs.csv", 0, "5 individuals x 3 criteria"),
        ("problems-in-rows.csv", 0, "3 individuals x 5 criteria"),
        ("experiment.csv", 1, "8 populations of 3 individuals x 2 criteria"),
    ],
)
def test_its_first_flags_fix_the_reading(run, name, code, shape):
    shown = run("inspect", CASES / name, code=code).out
    flags = re.search(r"(?:Warning|Refused): .*\n.* pass (.*)", shown)[1]
    fixed = run("inspect", CASES / name, *shlex.split(flags)).out
    assert shape in fixed
    assert "Warning" not in fixed


def test_a_refused_file_is_shown_as_far_as_it_was_read(run):
    Path("header.csv").write_text("0,1,2\n2,2,3\n4,0,0\n")
    shown = run("inspect header.csv", code=1).out
    assert "line 2: 2,2,3" in shown
    assert "--header or --no-header" in shown
    shown = cells(run("inspect", CASES / "experiment.csv", code=1).out)
    assert ["1", "replicate", "1, 1, 1", "open"] in shown
    assert ["2", "generation", "0, 0, 0", "groups", "labelled like a generation"] in shown
    Path("gap.csv").write_text("name,a,b\nx,5,\ny,3,9\n")
    assert ["x", "5.0", "nan"] in cells(run("inspect gap.csv", code=1).out)


@pytest.mark.parametrize(
    "content", [b"", b"a,b\n1,2\n3\n", b"\xff\xfe1", b"PK\x03\x04", b"\x1b[2J,1\n1"]
)
def test_a_damaged_file_is_a_refusal(run, content):
    Path("bad").write_bytes(content)
    found = run("inspect bad", code=1)
    assert "Refused: " in found.out
    assert "\x1b" not in found.out + found.err


def test_a_wide_table_is_shown_by_its_ends(run):
    shown = run("inspect", CASES / "many-ties.csv").out
    assert ["...", "(196 more)", "criterion", "numbers"] in cells(shown)
    assert len(shown.splitlines()) < 30


def test_every_format_and_several_files(run):
    np.save("stack.npy", np.ones((2, 3, 2)))
    pd.read_csv("named.csv").to_parquet("named.parquet")
    paths = [CASES / name for name in ("solver-runs.arff", "clojush-log.edn", "long-names.csv")]
    found = run(
        "inspect stack.npy absent.csv named.parquet --minimize -o shown.txt", *paths, code=1
    )
    shown = Path("shown.txt").read_text()
    assert "absent.csv: No such file" in found.err
    assert shown.count("The first scores") == shown.count("Minimizing") == 5
    assert "open" not in shown

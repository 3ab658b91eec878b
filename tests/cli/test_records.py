"""What a saved result says of itself, how it is named, and how much of it a terminal gets."""

import csv
import gzip
import sys
from pathlib import Path

import numpy as np
import pytest

import lexprob

COMMANDS = [
    *(f"{name} named.csv" for name in ("probabilities", "survival", "interactions", "filter")),
    *("probabilities named.csv --summary", "filter named.csv --summary", "explain named.csv 0"),
]


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize(
    ("flags", "direction", "rule"),
    [
        ("", "maximize", "plain"),
        ("--minimize --epsilon mad --depth 2", "minimize", "epsilon=mad; depth=2"),
        ("--directions min,max,max --weights 1,1/2,0", "min max max", "weights=1 1/2 0"),
    ],
)
def test_every_table_records_the_direction_and_the_rule(run, command, flags, direction, rule):
    sheet = run(f"{command} {flags} --format csv")
    assert {*zip(sheet.column("direction"), sheet.column("rule"), strict=True)} == {
        (direction, rule)
    }
    words = {"maximize": "Higher is", "minimize": "Lower is"}.get(direction, "min, max, max")
    table = run(f"{command} {flags}").out
    assert rule in table
    assert (direction if "--summary" in command else words) in table


@pytest.mark.parametrize("command", COMMANDS)
def test_tsv_has_the_cells_of_csv_between_tabs(run, command):
    run(f"{command} --epsilon 1 --depth 2 -o out.TSV.gz")
    expected = run(f"{command} --epsilon 1 --depth 2 --format csv").out.splitlines()
    with gzip.open("out.TSV.gz", "rt") as file:
        assert list(csv.reader(file, delimiter="\t")) == list(csv.reader(expected))


def test_scores_are_written_with_tabs_too_and_read_back(run):
    Path("s.csv").write_text('name,a,b\n"x, y",1.5,0\nz,0,1\n')
    run("filter s.csv --keep kept.tsv")
    assert Path("kept.tsv").read_text().startswith("individual\ta\tb\n")
    assert lexprob.read_scores("kept.tsv").names == ["x, y", "z"]
    Path("f.cnf").write_text("p cnf 2 1\n1 2 0\n")
    run("reduce f.cnf -o p.csv")
    run("reduce f.cnf -o p.tsv")
    assert "\t" in Path("p.tsv").read_text()
    assert np.array_equal(*(lexprob.read_scores(name).scores for name in ("p.csv", "p.tsv")))


@pytest.mark.parametrize(
    "command",
    [
        "probabilities named.csv -o x.xlsx",
        "survival named.csv -o x.parquet",
        "filter named.csv --keep x.npy",
        "explain named.csv 0 -o x.csv.zip",
        "encode named.csv 0 -o x.xlsx",
        "reduce named.csv -o x.xlsx",
    ],
)
def test_an_ending_that_cannot_be_written_is_refused_before_the_work(run, command):
    done = run(command, code=1)
    assert f"cannot write {Path(command).suffix}; end the name in .c" in done.err
    assert "Read" not in done.err
    assert not list(Path().glob("x.*"))


@pytest.mark.parametrize(
    ("flags", "warns"),
    [
        *((f"-o {name}", False) for name in ("out", "out.txt", "run-0.5", "x.dat --format csv")),
        *((f"-o {name}", True) for name in ("x.html", "x.yaml", "x.xlsx --format csv")),
    ],
)
def test_another_ending_is_written_with_a_warning_if_it_promises_more(run, flags, warns):
    assert ("Warning" in run(f"probabilities named.csv {flags}").err) == warns
    assert Path(flags.split()[1]).read_text().startswith("individual")


@pytest.mark.parametrize("command", ["probabilities", "survival", "filter"])
def test_a_terminal_gets_the_likeliest_and_the_way_to_all(run, monkeypatch, command):
    np.save("s.npy", np.arange(100)[:, None])
    whole = run(f"{command} s.npy").out
    assert len(whole.splitlines()) > 100
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    lines = run(f"{command} s.npy").out.splitlines()
    assert lines[1].split()[0] == "99"
    assert lines[21].startswith("(80 more; --top all")
    assert sorted(run(f"{command} s.npy --top all").out.splitlines()) == sorted(whole.splitlines())
    assert len(run(f"{command} s.npy --format csv").column("index")) == 100
    run(f"{command} s.npy -o out.txt")
    assert Path("out.txt").read_text() == whole

"""Files and names."""

import csv
import gzip
import json
import os
import re
import stat
import sys
from pathlib import Path

import pytest
import systems

NAMES = ["=1+1", "+A1", "-A1", "@SUM(A1)", "\x1b[2Jx", "a\u202eb", "$\\frac{$", "_x", "b;=c"]
NAMES += ["名", "x\u200cy"]


@pytest.fixture
def awkward(run):
    with open("awkward.csv", "w", encoding="utf-8", newline="") as file:
        rows = [[name, 1, 2] for name in NAMES]
        csv.writer(file).writerows([["name", "=a", "\x1b[1mb"], *rows])
    return "awkward.csv"


def test_names_are_no_formulas_in_csv(run, awkward):
    names = run(f"probabilities {awkward} --format csv").column("individual")
    assert names[:6] == ["'=1+1", "'+A1", "'-A1", "'@SUM(A1)", "\\x1b[2Jx", "a\\u202eb"]
    assert names[6:] == NAMES[6:]
    run(f"filter {awkward} --keep kept.csv")
    assert Path("kept.csv").read_text("utf-8").startswith("individual,'=a,\\x1b[1mb\n'=1+1,")


def test_names_are_unchanged_in_json(run, awkward):
    (population,) = run(f"filter {awkward} --format json").json["populations"]
    assert [one["individual"] for one in population["individuals"]] == NAMES


@pytest.mark.parametrize(
    ("command", "code"),
    [("probabilities {}", 0), ("filter {}", 0), ("explain {} 4", 0), ("explain {} nobody", 1)],
)
def test_names_cannot_steer_a_terminal(run, awkward, command, code):
    done = run(command.format(awkward), code=code)
    assert "\\x1b[2Jx" in done.out + done.err
    assert (done.out + done.err).replace("\n", "").replace("\u200c", "").isprintable()


@pytest.mark.parametrize(
    ("flags", "module", "extra"),
    [("--plot p.png", "matplotlib", "plot"), ("--scheduler unused", "distributed", "dask")],
)
def test_a_missing_extra_is_found_before_the_work(run, monkeypatch, flags, module, extra):
    monkeypatch.setitem(sys.modules, module, None)
    done = run(f"probabilities named.csv {flags}", code=1)
    assert f'pip install ".[{extra}]"' in done.err
    assert "Read" not in done.err


def test_the_ending_picks_the_format(run):
    assert not run("filter named.csv -o out.json.gz").out
    assert json.loads(gzip.decompress(Path("out.json.gz").read_bytes()))["command"] == "filter"
    run("filter named.csv -o out.csv")
    assert Path("out.csv").read_text() == run("filter named.csv --format csv").out
    assert not list(Path().glob("*partial*"))


@pytest.mark.parametrize(
    "command",
    [
        "probabilities helper.csv named.csv -o {}",
        "filter named.csv --keep {}",
        "explain named.csv 0 -o {}",
        "encode named.csv 0 -o {}",
        "reduce named.csv -o {}",
    ],
)
@pytest.mark.parametrize("alias", ["./named.csv", "soft.csv", "hard.csv"])
def test_an_input_is_never_overwritten(run, command, alias):
    before = Path("named.csv").read_bytes()
    if alias == "soft.csv":
        systems.symlink("named.csv", alias)
    os.link("named.csv", "hard.csv")
    assert "would overwrite an input" in run(command.format(alias), code=1).err
    assert Path("named.csv").read_bytes() == before


def test_nor_is_redirected_standard_input(run, monkeypatch):
    with open("named.csv") as file:
        monkeypatch.setattr(sys, "stdin", file)
        assert "would overwrite an input" in run("filter - -o named.csv", code=1).err


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("-o absent/out.csv", "cannot write absent/out.csv"),
        ("-o .", "cannot write ."),
        ("-o p.png --format csv --plot ./p.png", "both write"),
        ("--plot p.doc", ".png"),
    ],
)
def test_a_bad_destination_is_found_before_the_work(run, flags, words):
    done = run(f"probabilities named.csv {flags}", code=1)
    assert words in done.err
    assert "Read" not in done.err


def test_a_failure_leaves_the_old_file(run, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    Path("out.csv").write_text("old")
    run("probabilities named.csv --weights 1,2 -o out.csv", code=1)
    monkeypatch.setattr(os, "fsync", full)
    assert "cannot write out.csv: No space" in run("probabilities named.csv -o out.csv", code=1).err
    assert [(p.name, p.read_text()) for p in Path().glob("out*")] == [("out.csv", "old")]


def test_a_result_that_cannot_take_its_name_is_kept(run, monkeypatch):
    def in_use(source, target, replace=os.replace):
        if target.endswith("out.csv"):
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    Path("out.csv").write_text("old")
    # Windows refuses by itself, while the file is open.
    if not systems.WINDOWS:
        monkeypatch.setattr(os, "replace", in_use)
    with open("out.csv"):
        error = run("filter named.csv -o out.csv --keep kept.csv", code=1).err
    assert "ann" in Path("kept.csv").read_text()
    assert re.search(r"cannot replace out.csv: .*The result is in .*out.csv.partial", error)
    assert Path("out.csv").read_text() == "old"
    assert Path("out.csv.partial").read_text() == run("filter named.csv --format csv").out


@systems.unix_only("permission bits")
def test_links_permissions_and_earlier_partial_results_survive(run):
    Path("real.csv").touch(0o600)
    Path("real.csv.partial").write_text("earlier")
    os.symlink("real.csv", "link.csv")
    run("filter named.csv -o link.csv")
    assert Path("link.csv").is_symlink()
    assert Path("real.csv").read_text().startswith("individual,selectable")
    assert stat.S_IMODE(Path("real.csv").stat().st_mode) == 0o600
    assert Path("real.csv.partial").read_text() == "earlier"


@systems.unix_only("named pipes among its files")
def test_a_named_pipe_is_written_and_not_replaced(run):
    os.mkfifo("pipe")
    reader = os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)
    run("filter named.csv -o pipe")
    assert os.read(reader, 10) == b"individual"
    os.close(reader)
    assert Path("pipe").is_fifo()

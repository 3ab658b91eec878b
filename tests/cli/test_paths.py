"""Paths and names as they are on a laptop: with spaces, accents, drives and either separator."""

import json
import os
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pytest
import systems

SCORES = "name,größe,b\nZoë,1,2\n名,2,1\n"


@pytest.fixture
def folder(run):
    """Return an absolute path, which on Windows starts with a drive letter."""
    folder = Path("Mes expériences [2] & co").resolve()
    for treatment in ("plain", "down sampled"):
        (folder / treatment).mkdir(parents=True)
        for seed in (2, 10):
            (folder / treatment / f"résultat-{seed}.csv").write_text(SCORES, "utf-8")
    return folder


def command(*words, **environment):
    """Return what a real process writes to its pipes, where the system's encoding is not UTF-8."""
    legacy = {"PYTHONUTF8": "0", "PYTHONIOENCODING": ""}
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    environment = os.environ | legacy | environment
    with systems.start_python("-m", "lexprob", *words, env=environment, **pipes) as process:
        # These are the bytes, before any decoding.
        out, err = process.stdout.buffer.read(), process.stderr.buffer.read()
    assert process.returncode == 0, err
    return SimpleNamespace(out=out, err=err)


@pytest.mark.parametrize("spell", [str, Path.as_posix], ids=["native", "slashes"])
def test_a_pattern_gives_its_keys(run, folder, spell):
    pattern = spell(folder / "{treatment}" / "résultat-{seed}.csv")
    populations = run("filter --format json", pattern).json["populations"]
    found = [(each["keys"]["treatment"], each["keys"]["seed"]) for each in populations]
    assert found == [("down sampled", 2), ("down sampled", 10), ("plain", 2), ("plain", 10)]


def test_a_key_or_a_star_stands_for_one_folder(run, folder):
    assert "No file matches" in run("filter", folder / "{name}.csv", code=1).err
    found = run("filter --format json", folder / "plain" / "*.csv").json["populations"]
    assert [Path(each["source"]).name for each in found] == ["résultat-2.csv", "résultat-10.csv"]


def test_workers_read_and_write_such_paths(folder):
    target = folder / "é è.json"
    command("probabilities", str(folder / "*" / "*.csv"), "--jobs", "2", "-o", str(target))
    populations = json.loads(target.read_bytes())["populations"]
    names = [[one["individual"] for one in each["individuals"]] for each in populations]
    assert names == [["Zoë", "名"]] * 4


@pytest.mark.parametrize("format", ["csv", "json"])
def test_a_pipe_gets_the_same_bytes_as_a_file(run, folder, format):
    source = str(folder / "plain" / "résultat-2.csv")
    run(f"filter --format {format} -o out", source)
    # On Unix the locale decides, and that of a test may be anything.
    locale = {} if systems.WINDOWS else {"PYTHONUTF8": "1"}
    assert command("filter", source, "--format", format, **locale).out == Path("out").read_bytes()


def test_a_cp1252_stream_gets_what_it_can_show(folder):
    source = str(folder / "plain" / "résultat-2.csv")
    table = command("probabilities", source, PYTHONIOENCODING="cp1252").out.decode("cp1252")
    assert "Zoë" in table
    assert "\\u540d" in table


def test_advice_is_quoted_for_this_shell(run):
    Path("f.cnf").write_text("p cnf 1 1\n1 0\n")
    quote = '"' if systems.WINDOWS else "'"
    said = command("reduce", "f.cnf", "-o", "my out.csv").err.decode()
    assert f"explain {quote}my out.csv{quote}" in said


def test_both_outputs_may_go_nowhere(run):
    assert run(f"filter named.csv -o {os.devnull} --keep {os.devnull}").out == ""


@pytest.mark.skipif(not systems.WINDOWS, reason="only Windows has code pages")
def test_a_cp1252_console_takes_any_name(folder):
    program = (
        "import ctypes, sys\n"
        "assert ctypes.windll.kernel32.SetConsoleOutputCP(1252)\n"
        "sys.stdout = sys.stderr = open('CONOUT$', 'w', encoding='utf-8')\n"
        "assert sys.stdout.isatty()\n"
        "from lexprob._cli.entry import main\n"
        "sys.exit(main(sys.argv[1:]))\n"
    )
    pattern = str(folder / "*" / "*.csv")
    with systems.start_python("-c", program, "probabilities", pattern) as process:
        assert process.wait(60) == 0


@pytest.mark.skipif(not systems.WINDOWS, reason="only Windows always ignores case")
def test_names_that_differ_only_in_case_are_one_file(run):
    assert "would overwrite an input" in run("filter named.csv -o NAMED.CSV", code=1).err
    assert len(run("filter NAMED*.CSV --format json").json["populations"]) == 1
    assert "both write" in run("filter named.csv -o out.csv --keep OUT.CSV", code=1).err

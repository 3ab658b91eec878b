"""The command spells the names in a message as its own flags, and leaves all other text alone."""

import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import cases
import numpy as np
import pytest
import systems

import lexprob
from lexprob._cli.parsing.parser import parse
from lexprob._cli.spelling import spell
from lexprob._cli.warned import collecting_warnings
from lexprob._messages import Function, Message, Option


@pytest.mark.parametrize(
    ("command", "name", "spelled"),
    [
        ("filter f", Option("time_limit"), "--time-limit"),
        ("reduce f", Option("time_limit"), None),
        ("explain f 0", Option("threads"), None),
        ("filter f", Option("partial"), None),
        ("filter f", Option("solver", "auto"), "--solver auto"),
        ("encode f 0", Option("solver", "auto"), "'lexprob explain'"),
        ("encode f 0", Option("solver", "sat"), None),
        ("encode f 0", Option("method", "auto"), "'lexprob probabilities'"),
        ("encode f 0", Function("decide"), "'lexprob explain'"),
        ("encode f 0", Function("select"), None),
        ("reduce f", Option("compact", True), "--compact"),
        ("reduce f", Option("compact", False), None),
        ("filter f", Option("maximize"), "--directions"),
        ("survival f", Option("try_exact", "only"), "--exact"),
        ("survival f --method count", Option("try_exact", "only"), "--method count"),
        ("survival f", Option("try_exact", False), "--method sampling"),
        ("filter f", Option("try_exact", "only"), None),
        ("filter f", Function("estimate"), "'lexprob probabilities'"),
    ],
)
def test_a_remedy_is_spelled_or_dropped(command, name, spelled):
    found = spell(Message("time_limit", ("use ", name)), parse(command.split()))
    assert found == ("time_limit" if spelled is None else f"time_limit; use {spelled}")


@pytest.mark.parametrize(
    ("flags", "listed"),
    [
        ("--method recursion", "--method recursion"),
        ("--fractions --time-limit inf", "--fractions and --time-limit inf"),
        (
            "--fractions --method recursion --time-limit inf",
            "--fractions, --method recursion and --time-limit inf",
        ),
    ],
)
def test_the_way_to_estimates_is_to_leave_flags_out(flags, listed):
    message = Message("no", ("call ", Function("estimate"), " for values with intervals"))
    found = spell(message, parse(f"probabilities f {flags}".split()))
    assert found == f"no; leave out {listed} to get estimates"


QUOTED = pytest.param('a solver="auto".csv', marks=systems.unix_only("file names with quotes"))


@pytest.mark.parametrize("name", ["run time_limit 5.csv", "compact=True", QUOTED])
@pytest.mark.parametrize("command", ["probabilities", "encode"])
def test_an_error_names_the_file_and_the_cell_as_they_are(run, command, name):
    Path(name).write_text("a,b\n1,2\n3,no tie_break here\n4,5\n")
    who = ["0"] if command == "encode" else []
    message = run(command, name, *who, code=1).err
    assert f"error: {name}, line 3" in message
    assert "no tie_break here" in message


def test_a_missing_tie_break_column_is_not_blamed_on_another_flag(run):
    message = run("filter named.csv --tie-break absent", code=1).err
    assert "--tie-break: named.csv: there is no column 'absent';" in message
    assert "--columns" not in message


def test_an_error_from_a_worker_is_spelled(run, monkeypatch):
    monkeypatch.setattr("lexprob._cli.batch.usable_cores", lambda: 2)
    np.save("hard.npy", cases.hopeless())
    flags = "--fractions --time-limit 0.5 --jobs 2 --format json"
    [failure] = run(f"probabilities helper.csv hard.npy {flags}", code=3).json["failures"]
    assert "raise --time-limit" in failure["message"]
    assert "leave out --fractions to get estimates" in failure["message"]


@pytest.mark.parametrize("kind", ["table", "csv", "json"])
def test_the_reason_of_a_time_out_is_spelled(run, kind):
    np.save("hard.npy", np.random.default_rng(0).integers(0, 9, (300, 100)))
    flags = f"--epsilon 1 --solver sat --time-limit 1e-9 --format {kind}"
    assert "raise --time-limit" in run(f"explain hard.npy 0 {flags}", code=3).out


@pytest.mark.parametrize(
    ("function", "command"),
    [("survival", "survival named.csv"), ("decide", "explain named.csv ann")],
)
@pytest.mark.filterwarnings("always:it is late")
def test_a_warning_of_the_library_is_spelled_and_said_once(run, monkeypatch, function, command):
    answer = getattr(lexprob, function)

    def doubting(*arguments, **options):
        for _ in range(2):
            warnings.warn(Message("it is late", ("raise ", Option("time_limit"))), stacklevel=1)
        return answer(*arguments, **options)

    monkeypatch.setattr(lexprob, function, doubting)
    assert run(command).err.count("Warning: named.csv: it is late; raise --time-limit\n") == 1


def test_threads_collect_their_own_warnings():
    warnings.resetwarnings()
    together, show = threading.Barrier(2, timeout=30), warnings.showwarning

    def work(name):
        with collecting_warnings() as collected:
            together.wait()
            for _ in range(2):
                warnings.warn(name, stacklevel=1)
            together.wait()
        return collected

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(work, "ab")) == [["a", "a"], ["b", "b"]]
    assert warnings.showwarning is show

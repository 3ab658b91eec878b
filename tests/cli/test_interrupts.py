"""What `filter` keeps when it is interrupted or over a limit, and what is said of long waits."""

import json
import os
import re
import signal
import sys
from pathlib import Path

import pytest

import lexprob
from lexprob._cli.commands import filter as command
from lexprob._cli.writing.output import Output
from lexprob._decide.stages import Settling
from lexprob._decide.verdicts import UNKNOWN
from lexprob._messages import Message, Option

DYNAMIC = "--epsilon mad --epsilon-mode dynamic"


@pytest.fixture
def stop_short(monkeypatch):
    """Return a function that makes `act` happen while the first individual is still undecided."""
    settle = Settling.run

    def arrange(act, after=0):
        acts = iter([None] * after + [act])

        def almost_settle(self, solver):
            settle(self, solver)
            if due := next(acts, None):
                self.verdicts[self.form.row_of[0]] = UNKNOWN
                due()

        monkeypatch.setattr(Settling, "run", almost_settle)

    return arrange


def run_out_of_time():
    raise lexprob.LimitExceeded("the time is up", limit="time")


def press_ctrl_c():
    signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize("flags", ["", "--summary"])
@pytest.mark.parametrize("kind", ["table", "csv", "json"])
def test_ctrl_c_writes_what_a_time_limit_would(run, stop_short, kind, flags):
    stop_short(run_out_of_time)
    limited = run(f"filter named.csv --format {kind} {flags}", code=3).out
    stop_short(press_ctrl_c)
    done = run(f"filter named.csv --format {kind} {flags}", code=130)
    whole, cut = '"interrupted": false, "complete": true', '"interrupted": true, "complete": false'
    assert done.out == limited.replace(whole, cut)
    assert "named.csv: interrupted with 1 of 4 individuals undecided" in done.err
    assert "Kept what was decided of 1 unfinished population\n" in done.err


@pytest.mark.parametrize(("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_interrupted_files_keep_the_undecided_rows(run, stop_short, number, code):
    stop_short(lambda: signal.raise_signal(number))
    done = run("filter helper.csv --epsilon 1 -o out.json --keep k.csv", code=code)
    assert re.search(r"Kept .*out.json.partial and .*k.csv.partial", done.err)
    assert "can change the others' odds" in done.err
    [population] = json.loads(Path("out.json.partial").read_text())["populations"]
    assert [one["selectable"] for one in population["individuals"]] == [None, False, True]
    assert lexprob.read_scores("k.csv.partial").names == ["0", "2"]
    assert not {"out.json", "k.csv"} & set(os.listdir())


def test_an_interrupted_batch_ends_with_the_population_in_progress(run, stop_short):
    stop_short(press_ctrl_c, after=1)
    done = run("filter helper.csv named.csv log.csv --format csv", code=130)
    assert done.column("selectable") == ["true", "true", "false", "", "true", "true", "false"]
    assert "the 1 finished population and what was decided of 1 unfinished" in done.err


def test_ctrl_c_after_the_last_verdict_loses_none(run, monkeypatch):
    summarize, presses = command.of_verdicts, [press_ctrl_c]

    def interrupted_once(*arguments):
        while presses:
            presses.pop()()
        return summarize(*arguments)

    monkeypatch.setattr(command, "of_verdicts", interrupted_once)
    done = run("filter named.csv --format csv", code=130)
    assert done.column("selectable") == ["true", "true", "true", "false"]


@pytest.mark.parametrize(("echo_seconds", "left"), [(-1, []), (3600, ["out.csv.partial"])])
def test_a_second_ctrl_c_leaves_no_half_written_file(
    run, stop_short, monkeypatch, echo_seconds, left
):
    write = Output.write

    def interrupted_write(output, text):
        write(output, text[:10])
        press_ctrl_c()
        write(output, text[10:])

    stop_short(press_ctrl_c)
    monkeypatch.setattr(Output, "write", interrupted_write)
    monkeypatch.setattr("lexprob._cli.signals._ECHO_SECONDS", echo_seconds)
    run("filter named.csv -o out.csv", code=130)
    assert [path.name for path in Path().glob("out.*")] == left


def test_a_solver_over_its_limit_loses_no_verdict(run, stop_short):
    def refuse():
        remedies = ("raise ", Option("memory_limit")), ("read ", Option("partial"))
        raise lexprob.LimitExceeded(Message("the model is too large", *remedies), limit="memory")

    stop_short(refuse)
    done = run("filter helper.csv --epsilon 1 --solver sat --format csv", code=3)
    assert done.column("selectable") == ["", "false", "true"]
    assert "helper.csv: the model is too large; raise --memory-limit\n" in done.err
    assert "a limit left 1 individual undecided; raise --memory-limit\n" in done.err


def test_ctrl_c_before_the_first_verdict_leaves_everyone_undecided(run, monkeypatch):
    monkeypatch.setattr(lexprob, "selectable", lambda *scores, **options: press_ctrl_c())
    assert run("filter named.csv --format csv", code=130).column("selectable") == [""] * 4


@pytest.mark.parametrize(
    ("arguments", "notes", "promises"),
    [
        (f"filter log.csv named.csv {DYNAMIC}", 1, 1),
        (f"explain named.csv ann {DYNAMIC}", 1, 0),
        (f"filter named.csv {DYNAMIC} --time-limit 60", 0, 0),
        (f"explain named.csv ann {DYNAMIC} --time-limit inf", 0, 0),
        (f"filter named.csv {DYNAMIC} --epsilon-chance 0", 0, 0),
        (f"probabilities named.csv {DYNAMIC}", 0, 0),
        ("filter named.csv --epsilon mad", 0, 0),
    ],
)
def test_dynamic_epsilon_is_told_first_that_a_time_limit_is_wise(run, arguments, notes, promises):
    err = run(arguments).err
    assert err.count("--time-limit is wise") == err.partition("Read")[0].count("Note:") == notes
    assert err.count("Ctrl-C keeps what is decided") == promises


@pytest.mark.parametrize("terminal", [True, False])
def test_explain_shows_progress_only_on_a_terminal(run, monkeypatch, terminal):
    decide, asked = lexprob.decide, []

    def spy(*arguments, progress, **options):
        asked.append(progress)
        return decide(*arguments, progress=progress, **options)

    monkeypatch.setattr(lexprob, "decide", spy)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    assert "progress" not in run("explain named.csv ann --format json").json["settings"]
    assert asked == [terminal]

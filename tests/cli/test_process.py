"""The command as a process: signals, pipes and terminals."""

import contextlib
import json
import os
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
import systems
from systems import press_ctrl_c

from lexprob._machine import usable_cores

pytestmark = pytest.mark.usefixtures("run")


@contextlib.contextmanager
def start(command, program=("-m", "lexprob"), **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | options
    with systems.start_python(*program, *command.split(), **options) as process:
        try:
            yield process
        finally:
            process.kill()


def wait_for(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def terminate_group(process):
    os.killpg(process.pid, signal.SIGTERM)


def sigterm(*values):
    return pytest.param(*values, marks=systems.unix_only("SIGTERM from another process"))


@pytest.mark.parametrize(
    ("send", "jobs", "code"),
    [(press_ctrl_c, 1, 130), (press_ctrl_c, 2, 130), sigterm(terminate_group, 2, 143)],
)
def test_an_interrupted_batch_keeps_what_it_finished(send, jobs, code):
    np.save("hopeless.npy", np.random.default_rng(0).integers(2, size=(1000, 100)))
    Path("out.json").write_text("old")
    partial = Path("out.json.partial")
    flags = f"--exact --time-limit 60 --jobs {jobs} -o out.json"
    with start(f"probabilities named.csv hopeless.npy {flags}") as process:
        wait_for(lambda: partial.exists() and "dan" in partial.read_text())
        workers = systems.children(process.pid)
        send(process)
        _, err = process.communicate(timeout=20)
    assert process.returncode == code
    assert "Traceback" not in err
    assert "out.json.partial" in err
    kept = json.loads(partial.read_text())
    assert [population["source"] for population in kept["populations"]] == ["named.csv"]
    assert (kept["interrupted"], kept["complete"]) == (True, False)
    assert Path("out.json").read_text() == "old"
    assert bool(workers) == (min(jobs, usable_cores()) > 1)
    wait_for(lambda: not any(map(systems.is_running, workers)))


# Workers import this program too. It never finishes the first individual of a population of four.
STALLING = """
import os, pathlib, sys, time
from lexprob._cli import batch
from lexprob._cli.entry import main
from lexprob._decide.stages import Settling

def run(self, solver, run=Settling.run):
    run(self, solver)
    if len(self.form.row_of) == 4:
        self.verdicts[self.form.row_of[0]] = -1
        pathlib.Path(f"stalled{os.getpid()}").touch()
        while True:
            time.sleep(0.01)

Settling.run, batch.usable_cores = run, lambda: 2
if __name__ == "__main__":
    sys.exit(main())
"""


@pytest.mark.parametrize(
    ("send", "code"),
    [(press_ctrl_c, 130), sigterm(terminate_group, 143), sigterm(subprocess.Popen.terminate, 143)],
)
def test_interrupted_workers_hand_in_what_they_decided(send, code):
    Path("stalling.py").write_text(STALLING)
    # A worker that gets SIGTERM before its parent does may still finish work that is queued.
    queued = "" if send is terminate_group else "log.csv"
    command = f"filter named.csv helper.csv named.csv {queued} --jobs 2 -o out.json"
    with start(command, ["stalling.py"]) as process:
        wait_for(lambda: len(list(Path().glob("stalled*"))) == 2)
        workers = systems.children(process.pid)
        send(process)
        _, err = process.communicate(timeout=20)
    assert process.returncode == code
    assert "Traceback" not in err
    assert "the 1 finished population and what was decided of 2 unfinished" in err
    kept = json.loads(Path("out.json.partial").read_text())["populations"]
    verdicts = [[one["selectable"] for one in each["individuals"]] for each in kept]
    assert verdicts == [[None, True, True, False], [True, True, False], [None, True, True, False]]
    wait_for(lambda: not any(map(systems.is_running, workers)))


def test_workers_do_not_outlive_a_killed_command():
    Path("stalling.py").write_text(STALLING)
    with start("filter named.csv named.csv --jobs 2", ["stalling.py"]) as process:
        wait_for(lambda: len(list(Path().glob("stalled*"))) == 2)
        workers = systems.children(process.pid)
    assert len(workers) >= 2
    wait_for(lambda: not any(map(systems.is_running, workers)))


def test_a_closed_pipe_is_no_error_message():
    np.save("long.npy", np.arange(40_000).reshape(-1, 2))
    with start("filter long.npy --format csv") as process:
        assert process.stdout.readline().startswith("individual,")
        process.stdout.close()
        assert process.wait(20) == 141
        assert all(line.startswith(("Read", "  ")) for line in process.stderr)


def test_a_name_that_the_terminal_cannot_encode():
    Path("s.csv").write_text("name,a,b\n名,1,2\nx,2,1\n", "utf-8")
    with start("filter s.csv", env=os.environ | {"PYTHONIOENCODING": "ascii"}) as process:
        assert "\\u540d" in process.communicate(timeout=20)[0]


@systems.unix_only("pseudo-terminals of this kind")
def test_a_terminal_gets_a_progress_bar_and_the_results_stay_clean():
    import termios

    ours, theirs = os.openpty()
    termios.tcsetwinsize(theirs, (24, 100))
    with start("probabilities log.csv --format json", stderr=theirs) as process:
        os.close(theirs)
        shown = b""
        with contextlib.suppress(OSError):
            while more := os.read(ours, 4096):
                shown += more
        assert json.loads(process.communicate(timeout=20)[0])["complete"]
    os.close(ours)
    assert b"0/2" in shown


def test_the_bar_over_populations_leaves_the_start_method_open():
    Path("barred.py").write_text(
        "import multiprocessing, sys\n"
        "from lexprob._cli.entry import main\n"
        "sys.stderr.isatty = lambda: True\n"
        "assert main() == 0\n"
        "multiprocessing.set_start_method('spawn')\n"
    )
    with start("filter log.csv", ["barred.py"]) as process:
        assert "0/2" in process.communicate(timeout=20)[1]
    assert process.returncode == 0

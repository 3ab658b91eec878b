"""The result is written whatever is wrong with the standard streams that it does not need."""

import errno
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
import systems

pytestmark = pytest.mark.usefixtures("run")
needs_full = pytest.mark.skipif(not os.path.exists("/dev/full"), reason="there is no /dev/full")
FULL = pytest.param("2>/dev/full", marks=needs_full)

# Native code writes to a descriptor by its number. Workers import this program too.
NOISY = """
import contextlib, os, sys, warnings
import lexprob
from lexprob._cli import batch
from lexprob._cli.entry import main

def estimate(*scores, estimate=lexprob.estimate, **options):
    warnings.warn("a doubt")
    warnings.warn("another kind", RuntimeWarning)
    for descriptor in (1, 2):
        with contextlib.suppress(OSError):
            os.write(descriptor, b"stray text")
    return estimate(*scores, **options)

lexprob.estimate, batch.usable_cores = estimate, lambda: 2
if __name__ == "__main__":
    sys.exit(main())
"""


def shell(arguments, program="-m lexprob"):
    if systems.WINDOWS:
        pytest.skip("Windows has no sh to close a stream with")
    words = ["sh", "-c", f'exec "$0" {program} {arguments}', sys.executable]
    # Only buffered streams have something left to flush at exit.
    buffered = os.environ | {"PYTHONUNBUFFERED": ""}
    return subprocess.run(words, capture_output=True, text=True, timeout=60, env=buffered)


@pytest.mark.parametrize("streams", ["2>&-", "2</dev/null", FULL])
def test_standard_output_gets_the_result_and_nothing_else(run, streams):
    done = shell(f"filter log.csv --format json {streams}")
    assert (done.returncode, done.stdout) == (0, run("filter log.csv --format json").out)


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("streams", [">&-", "2>&-", "<&- >&- 2>&-", FULL])
def test_a_file_gets_the_result_and_nothing_else(streams, jobs):
    Path("noisy.py").write_text(NOISY)
    done = shell(f"probabilities log.csv -j {jobs} -o out.json {streams}", "noisy.py")
    assert done.returncode == 0
    assert "Traceback" not in done.stderr
    assert len(json.loads(Path("out.json").read_text())["populations"]) == 2
    if streams == ">&-":
        assert all(f"Warning: log.csv [{group}]: a doubt\n" in done.stderr for group in "01")


@pytest.mark.parametrize("streams", ["2>&-", FULL])
@pytest.mark.parametrize(("arguments", "code"), [("filter absent.csv", 1), ("filter --bad", 2)])
def test_a_failure_keeps_its_status(streams, arguments, code):
    done = shell(f"{arguments} {streams}")
    assert (done.returncode, done.stdout) == (code, "")


@pytest.mark.parametrize(
    ("streams", "words"),
    [
        (">&-", "standard output is closed"),
        ("-o /dev/stdout >&-", "standard output is closed"),
        ("-o /dev/fd/1 >&-", "standard output is closed"),
        ("-o /dev/stdin <&-", "standard input is closed"),
        ("- <&-", "standard input is closed"),
        pytest.param(">/dev/full", "No space left", marks=needs_full),
    ],
)
def test_a_stream_that_is_needed_gives_an_error(streams, words):
    done = shell(f"filter named.csv {streams}")
    assert done.returncode == 1
    assert f"lexprob: error: {words}" in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize("target", ["/dev/stderr", "/dev/fd/2", "link"])
def test_a_result_for_a_closed_standard_error_is_a_failure(target):
    systems.symlink("/dev/stderr", "link")
    assert shell(f"filter named.csv -o {target} 2>&-").returncode == 1
    assert shell(f"filter named.csv -o {target} >&-").returncode == 0


def test_progress_bars_survive_a_terminal_that_fails(run, monkeypatch):
    class Failing(io.StringIO):
        def isatty(self):
            return True

        def write(self, text):
            raise OSError(errno.EAGAIN, os.strerror(errno.EAGAIN))

    monkeypatch.setattr(sys, "stderr", Failing())
    assert run("filter log.csv --format json").json["complete"]

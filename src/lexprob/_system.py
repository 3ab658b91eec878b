"""All that differs between Windows and Unix. No other module asks which system this is."""

import contextlib
import errno
import io
import itertools
import os
import shlex
import signal
import stat
import sys
import threading
from collections.abc import Iterator, Mapping
from concurrent.futures import Future, wait
from typing import Any, TypeVar

if sys.platform == "win32":
    import ctypes
    from ctypes.wintypes import HANDLE

    _kernel32 = ctypes.WinDLL("kernel32")
    _kernel32.CreateEventW.restype = _kernel32.OpenEventW.restype = HANDLE

_Result = TypeVar("_Result")

NAME = {"win32": "Windows", "darwin": "macOS"}.get(sys.platform, sys.platform.capitalize())

# PySAT lists Kissat on Windows too, but there it crashes the process.
LACKING_SOLVERS = ("kissat404",) if sys.platform == "win32" else ()

# Whether file names that differ only in case are, as a rule, the same file.
IGNORES_CASE = sys.platform in ("win32", "darwin")

_HAS_UNIX_SHELL = sys.platform != "win32"
_POLL_SECONDS = 0.05


# Cores and memory


def allowed_cores() -> int | None:
    """Return how many cores this process is confined to, or None if the system does not say."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else None


def memory_limits() -> list[int]:
    """Return the bytes that the machine has, and any limits that the process was given."""
    if sys.platform == "win32":
        # The structure MEMORYSTATUSEX starts with its own size, and then has the total.
        status = (ctypes.c_uint64 * 8)(64)
        if not _kernel32.GlobalMemoryStatusEx(status):
            raise ctypes.WinError()
        return [status[1]]
    else:
        import resource

        limits = [os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")]
        for kind in (resource.RLIMIT_AS, resource.RLIMIT_DATA):
            soft, _ = resource.getrlimit(kind)
            if soft != resource.RLIM_INFINITY:
                limits.append(soft)
        return limits


# Child processes


def python(environment: Mapping[str, str]) -> tuple[str, dict[str, str]]:
    """Return the program and the environment that start this Python as a direct child.

    On Windows, the Python of a virtual environment only launches the real one, whose memory would
    then go unwatched. `multiprocessing` goes round it in the same way.
    """
    if sys.platform == "win32" and sys.prefix != sys.base_prefix:
        program = getattr(sys, "_base_executable", sys.executable)
        return program, {**environment, "__PYVENV_LAUNCHER__": sys.executable}
    return sys.executable, dict(environment)


def kill(process_id: int) -> None:
    """End a process at once, if it is still there."""
    with contextlib.suppress(OSError):
        if sys.platform == "win32":
            os.kill(process_id, signal.SIGTERM)
        else:
            os.kill(process_id, signal.SIGKILL)


# Ctrl-C reaches every process of a terminal, and is the parent's to handle. On Unix a child
# inherits a blocked signal, which also keeps it from any handler that a solver installs.


@contextlib.contextmanager
def shielding_children() -> Iterator[int]:
    """Return a context for starting children that Ctrl-C does not reach.

    It yields the `creationflags` for `subprocess.Popen`. A child that is started without them has
    to call `become_worker`.
    """
    if sys.platform == "win32":
        import subprocess

        yield subprocess.CREATE_NEW_PROCESS_GROUP
    else:
        before = signal.pthread_sigmask(signal.SIG_BLOCK, ())
        try:
            signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
            yield 0
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, before)


if sys.platform == "win32":
    _EVENT_MODIFY_STATE, _FOR_EVER, _SIGNALLED = 2, -1, 0

    # Windows cannot send SIGTERM to another process. So a worker raises it when an event is set.
    def _event_name(process_id: int) -> str:
        return f"Local\\lexprob-terminate-{process_id}"

    def _relay(event: HANDLE) -> None:
        while _kernel32.WaitForSingleObject(event, _FOR_EVER) == _SIGNALLED:
            signal.raise_signal(signal.SIGTERM)


def become_worker() -> None:
    """Have this process ignore Ctrl-C and heed `terminate`. On Unix, it does so already."""
    if sys.platform == "win32":
        _kernel32.SetConsoleCtrlHandler(None, True)
        event = HANDLE(_kernel32.CreateEventW(None, False, False, _event_name(os.getpid())))
        threading.Thread(target=_relay, args=[event], name="lexprob-relay", daemon=True).start()


def terminate(process_id: int) -> None:
    """Send SIGTERM to a worker, if it is still there. That ends it, unless it has a handler."""
    if sys.platform == "win32":
        event = HANDLE(_kernel32.OpenEventW(_EVENT_MODIFY_STATE, False, _event_name(process_id)))
        if event:
            _kernel32.SetEvent(event)
            _kernel32.CloseHandle(event)
        else:
            kill(process_id)
    else:
        with contextlib.suppress(ProcessLookupError):
            os.kill(process_id, signal.SIGTERM)


def result_of(future: Future[_Result]) -> _Result:
    """Wait for a result. On Windows, Ctrl-C would not get through a wait without an end."""
    while sys.platform == "win32" and not wait([future], _POLL_SECONDS).done:
        pass
    return future.result()


# PySAT never closes the C stream to which a solver logs its proof. Windows allows a process 512
# streams, or 8192 on request. Some are left for other libraries.
_MOST_STREAMS, _MOST_LEAKED_STREAMS = 8192, 7000
_leaked_streams = itertools.count(1)


def may_leak_stream() -> bool:
    """Return whether this process can spare one more C stream for good, and count it."""
    if sys.platform == "win32":
        ctypes.CDLL("ucrtbase")._setmaxstdio(_MOST_STREAMS)
        return next(_leaked_streams) <= _MOST_LEAKED_STREAMS
    return True


# The terminal


def quoted(word: str, always: bool = False) -> str:
    """Return a word as it has to be typed in this system's shell."""
    in_unix_shell = shlex.quote(word)
    if in_unix_shell == word and not always:
        return word
    if not _HAS_UNIX_SHELL:
        return '"' + word.replace('"', '\\"') + '"'
    return f"'{word}'" if in_unix_shell == word else in_unix_shell


def prepare_output(stream: Any) -> None:
    """Set up standard output or standard error."""
    if not isinstance(stream, io.TextIOWrapper):
        return
    if sys.platform == "win32" and not stream.isatty():
        # A pipe or a file gets what `--output` would write, and not the code page and "\r\n".
        encoding = None if os.environ.get("PYTHONIOENCODING") else "utf-8"
        stream.reconfigure(encoding=encoding, newline="\n")
    # A name that the terminal's encoding lacks must not cost the user the result.
    stream.reconfigure(errors="backslashreplace")


def is_broken_pipe(error: BaseException) -> bool:
    """Return whether a write failed because the reader has gone."""
    if isinstance(error, BrokenPipeError):
        return True
    # Windows says only "Invalid argument", as it does of much else.
    is_vague = error.args == (errno.EINVAL, os.strerror(errno.EINVAL))
    if sys.platform == "win32" and is_vague and not getattr(error, "filename", None):
        with contextlib.suppress(OSError):
            return stat.S_ISFIFO(os.fstat(1).st_mode)
    return False

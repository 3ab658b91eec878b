"""What the tests do differently from one system, or one Python, to the next."""

import contextlib
import importlib.util
import os
import signal
import subprocess
import sys

import psutil
import pytest

from lexprob import _system

WINDOWS = sys.platform == "win32"
HAS_OR_TOOLS = importlib.util.find_spec("ortools") is not None
LACKING_SOLVERS = (*_system.LACKING_SOLVERS, *([] if HAS_OR_TOOLS else ["cpsat"]))

# Code for `eval` that ends a worker, which need not import anything for it.
DIE = b"__import__('os').kill(__import__('os').getpid(), 9)"

needs_or_tools = pytest.mark.skipif(not HAS_OR_TOOLS, reason="OR-Tools is not installed")


def unix_only(feature):
    return pytest.mark.skipif(WINDOWS, reason=f"Windows has no {feature}")


def available(*solvers):
    return [solver for solver in solvers if solver not in LACKING_SOLVERS]


def symlink(target, name):
    """Make a symbolic link, or skip the test. Windows needs a privilege, and Wine only pretends."""
    with contextlib.suppress(*([OSError] if WINDOWS else [])):
        os.symlink(target, name)
    if not os.path.islink(name):
        pytest.skip("symbolic links cannot be made here")


def start_python(*arguments, env=os.environ, **options):
    """Start Python as a direct child, in a terminal session or a console of its own."""
    python, environment = _system.python(env)
    apart = (
        {"creationflags": subprocess.CREATE_NO_WINDOW} if WINDOWS else {"start_new_session": True}
    )
    return subprocess.Popen([python, *arguments], env=environment, text=True, **apart, **options)


# It joins the console of another process, and has Ctrl-C sent to all that share it.
CTRL_C = """
import ctypes, sys
kernel32 = ctypes.WinDLL("kernel32")
kernel32.FreeConsole()
assert kernel32.AttachConsole(int(sys.argv[1]))
kernel32.SetConsoleCtrlHandler(None, True)
assert kernel32.GenerateConsoleCtrlEvent(0, 0)
"""


def press_ctrl_c(process):
    """Interrupt a process of `start_python` and all its children, as a terminal does."""
    if WINDOWS:
        with start_python("-c", CTRL_C, str(process.pid), stderr=subprocess.PIPE) as sender:
            assert (sender.communicate(timeout=30)[1], sender.returncode) == ("", 0)
    else:
        os.killpg(process.pid, signal.SIGINT)


def interrupt_main_thread():
    """Do to this process what Ctrl-C does, from any thread."""
    if WINDOWS:
        signal.raise_signal(signal.SIGINT)
    else:
        os.kill(os.getpid(), signal.SIGINT)


def children(process_id=None):
    """Return the children of a process, without the host of its console."""
    found = psutil.Process(process_id).children()
    return [child for child in found if not (WINDOWS and _is_console_host(child))]


def _is_console_host(process):
    with contextlib.suppress(psutil.Error, OSError):
        return "conhost.exe" in "".join(process.cmdline()[:1])
    return True


def is_running(process):
    with contextlib.suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False

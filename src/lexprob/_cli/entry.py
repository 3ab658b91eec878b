"""Run a command, and turn whatever ends it into an exit status."""

import importlib
import io
import os
import sys
from collections.abc import Sequence

from lexprob._cli import status
from lexprob._cli.parsing.parser import parse
from lexprob._cli.signals import Terminated, raising_interrupts
from lexprob._cli.writing.text import say


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    try:
        with raising_interrupts():
            code = _run(argv)
            sys.stdout.flush()
            return code
    except BrokenPipeError:
        _discard_output()
        return status.BROKEN_PIPE
    except Terminated:
        say("lexprob: terminated")
        return status.TERMINATED
    except KeyboardInterrupt:
        say("lexprob: interrupted")
        return status.INTERRUPTED
    except status.EXPECTED as error:
        say(f"lexprob: error: {status.describe(error)}")
        try:
            sys.stdout.flush()
        except OSError:
            _discard_output()
        return status.of(error)


def _run(argv: Sequence[str] | None) -> int:
    try:
        args = parse(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the terminal's encoding lacks must not cost the user the result.
        sys.stdout.reconfigure(errors="backslashreplace")
    return int(importlib.import_module(f"lexprob._cli.commands.{args.command}").run(args))


def _discard_output() -> None:
    """Keep Python from failing once more, when it flushes standard output at exit."""
    nowhere = os.open(os.devnull, os.O_WRONLY)
    os.dup2(nowhere, sys.stdout.fileno())
    os.close(nowhere)

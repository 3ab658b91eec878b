"""Run a command, and turn whatever ends it into an exit status."""

import importlib
import sys
from argparse import Namespace
from collections.abc import Sequence

from lexprob import _system
from lexprob._cli import status, streams
from lexprob._cli.parsing.parser import parse
from lexprob._cli.signals import Terminated, raising_interrupts
from lexprob._cli.spelling import error_text
from lexprob._cli.streams import say


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    with streams.guarded():
        return _exit_status(argv)


def _exit_status(argv: Sequence[str] | None) -> int:
    args = Namespace(known_flags=())
    try:
        with raising_interrupts():
            _system.prepare_output(sys.stdout)
            _system.prepare_output(sys.__stderr__)
            try:
                args = parse(argv)
            except SystemExit as stop:
                code = int(stop.code or 0)
            else:
                code = _run(args)
            streams.flush_output()
            return code
    except Terminated:
        say("lexprob: terminated")
        return status.TERMINATED
    except KeyboardInterrupt:
        say("lexprob: interrupted")
        return status.INTERRUPTED
    except status.EXPECTED as error:
        if _system.is_broken_pipe(error):
            _end_output()
            return status.BROKEN_PIPE
        say(f"lexprob: error: {error_text(error, args)}")
        _end_output()
        return status.of(error)


def _run(args: Namespace) -> int:
    module = args.command.replace("-", "_")
    return int(importlib.import_module(f"lexprob._cli.commands.{module}").run(args))


def _end_output() -> None:
    """Write what standard output still holds, or drop it if that fails."""
    try:
        streams.flush_output()
    except OSError:
        streams.discard(sys.stdout)

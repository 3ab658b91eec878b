"""Put the library's messages in a command's own terms: flags for keywords, commands for calls."""

import math
from argparse import Namespace
from functools import partial

from lexprob._cli import status
from lexprob._messages import Function, Message, Name, Option, Phrase, message_of

_COMMAND_OF = {
    "case_depth": "case-depth",
    "decide": "explain",
    "estimate": "probabilities",
    "influence": "influence",
    "interactions": "interactions",
    "probabilities": "probabilities",
    "probability": "probabilities",
    "selectable": "filter",
    "stable_community": "survival --threshold",
    "summarize": "summarize",
    "survival": "survival",
}
# For a command that lacks one of these settings: the command that has it by default.
_DEFAULT_OF = {Option("solver", "auto"): "explain", Option("method", "auto"): "probabilities"}
_OTHER_NAMES = {
    Option("maximize"): "--directions",
    Option("maximize", False): "--minimize",
    Option("try_exact"): "--exact",
    Option("try_exact", False): "--method sampling",
}


def spell(text: str, args: Namespace) -> str:
    """Return a `Message` as the command of `args` says it, and any other text as it is."""
    if not isinstance(text, Message):
        return text
    remedies = (_for_command(remedy, args) for remedy in text.remedies)
    return Message(text.fact, *remedies).spelled(partial(_name, args))


def error_text(error: BaseException, args: Namespace) -> str:
    """Return a message for `error` that needs no traceback."""
    if isinstance(error, OSError) and error.strerror:
        return error.strerror if error.filename is None else f"{error.filename}: {error.strerror}"
    text = spell(message_of(error), args)
    if isinstance(error, MemoryError):
        return f"out of memory. {text}".strip()
    return text if isinstance(error, status.EXPECTED) else f"{type(error).__name__}: {text}"


def _name(args: Namespace, name: Name) -> str | None:
    """Return what stands for `name` on the command line, or None if nothing does."""
    if "exact" in args and name == Option("try_exact", "only"):
        return _listed(_exact_flags(args))
    if isinstance(name, Function):
        return _command(_COMMAND_OF.get(name.name))
    words = _as_flag(name)
    if words is not None and words.split()[0] in args.known_flags:
        return words
    return _command(_DEFAULT_OF.get(name))


def _command(name: str | None) -> str | None:
    return None if name is None else f"'lexprob {name}'"


def _as_flag(option: Option) -> str | None:
    if option in _OTHER_NAMES:
        return _OTHER_NAMES[option]
    flag = f"--{option.keyword.replace('_', '-')}"
    if isinstance(option.value, str):
        return f"{flag} {option.value}"
    # No flag turns a switch off.
    return None if option.value is False else flag


def _exact_flags(args: Namespace) -> list[str]:
    """Return the flags that were given and ask for exact answers only."""
    flags = [flag for flag in ("--exact", "--fractions") if flag in args.given_flags]
    if args.method not in ("auto", "sampling"):
        flags.append(f"--method {args.method}")
    return flags


def _for_command(remedy: Phrase, args: Namespace) -> Phrase:
    """Return `remedy`. A command that can sample is told how, in place of calling `estimate`."""
    if isinstance(remedy, str) or Function("estimate") not in remedy or "exact" not in args:
        return remedy
    flags = _exact_flags(args)
    if args.time_limit == math.inf and not args.samples and not args.precision:
        flags.append("--time-limit inf")
    return f"leave out {_listed(flags)} to get estimates"


def _listed(flags: list[str]) -> str:
    """Return flags that rule out sampling as "A, B and C"."""
    *others, last = flags or ["--exact"]
    return f"{', '.join(others)} and {last}" if others else last

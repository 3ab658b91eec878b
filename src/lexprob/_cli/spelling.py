"""Put the library's messages in a command's own terms: flags for keywords, commands for calls."""

import math
from argparse import Namespace
from functools import partial

from lexprob._cli import status
from lexprob._messages import Function, Message, Name, Option, message_of

_COMMAND_OF = {
    "decide": "explain",
    "estimate": "probabilities",
    "interactions": "interactions",
    "probabilities": "probabilities",
    "probability": "probabilities",
    "selectable": "filter",
    "stable_community": "survival --threshold",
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
    return text.spelled(partial(_name, args)) if isinstance(text, Message) else text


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
        return " and ".join(_exact_flags(args)) or "--exact"
    if "exact" in args and name in (Function("estimate"), Option("try_exact", True)):
        return _command_for_estimates(args)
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


def _command_for_estimates(args: Namespace) -> str:
    """Return the same command, less all that keeps it from sampling."""
    flags = _exact_flags(args)
    if args.time_limit == math.inf and not args.samples and not args.precision:
        flags.append("--time-limit inf")
    return f"'lexprob {args.command}' without {' and '.join(flags) or '--exact'}"

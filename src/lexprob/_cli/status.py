"""Exit statuses, and how an exception is put to the user."""

import re

from lexprob._limits import LimitExceeded

OK = 0
FAILED = 1
OVER_LIMIT = 3
INTERRUPTED = 130
BROKEN_PIPE = 141
TERMINATED = 143

# Bad input and a bad environment raise these. Anything else is a bug, and keeps its traceback.
EXPECTED = (ValueError, TypeError, IndexError, OSError, ImportError, MemoryError, LimitExceeded)

_SETTING = re.compile(r'\b(method|solver|epsilon|epsilon_mode)="([\w-]+)"(?: or "(\w+)")?')
_NAMES = (
    "time_limit|memory_limit|epsilon_chance|tie_break|precision(?= or samples)"
    "|samples(?= is so|, to know)|cohorts(?= must)"
)
_PHRASES = {
    "compact=True": "--compact",
}
_KEYWORD = re.compile(rf"(?<![\w'/.-])({_NAMES})(?![\w'/.=-])")


def of(error: BaseException) -> int:
    """Return the exit status that `error` calls for."""
    return OVER_LIMIT if isinstance(error, LimitExceeded | MemoryError) else FAILED


def worst(first: int, second: int) -> int:
    """Return the status of a run that met both: a failure outranks a limit."""
    return FAILED if FAILED in (first, second) else max(first, second)


def describe(error: BaseException) -> str:
    """Return a message for `error` that needs no traceback."""
    if isinstance(error, OSError) and error.strerror:
        return error.strerror if error.filename is None else f"{error.filename}: {error.strerror}"
    if isinstance(error, MemoryError):
        return f"out of memory. {error}".strip()
    if isinstance(error, EXPECTED):
        return _with_flags(str(error))
    return f"{type(error).__name__}: {error}"


def _with_flags(message: str) -> str:
    """Return a message of the library with flags in place of its keywords."""

    def flag(match: re.Match[str]) -> str:
        keyword, *choices = filter(None, match.groups())
        return f"--{keyword.replace('_', '-')} {' or '.join(choices)}".rstrip()

    for phrase, own in _PHRASES.items():
        message = message.replace(phrase, own)
    return _KEYWORD.sub(flag, _SETTING.sub(flag, message))

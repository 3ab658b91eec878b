"""Exit statuses."""

from lexprob import LimitExceeded

OK = 0
FAILED = 1
OVER_LIMIT = 3
INTERRUPTED = 130
BROKEN_PIPE = 141
TERMINATED = 143

# Bad input and a bad environment raise these. Anything else is a bug, and keeps its traceback.
EXPECTED = (ValueError, TypeError, IndexError, OSError, ImportError, MemoryError, LimitExceeded)


def of(error: BaseException) -> int:
    """Return the exit status that `error` calls for."""
    return OVER_LIMIT if isinstance(error, LimitExceeded | MemoryError) else FAILED


def worst(first: int, second: int) -> int:
    """Return the status of a run that met both: a failure outranks a limit."""
    return FAILED if FAILED in (first, second) else max(first, second)

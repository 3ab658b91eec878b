"""The version that the command shows and stores."""

import lexprob


def version() -> str:
    """Return the package's version, which a source tree that was never installed does not know."""
    try:
        return str(lexprob.__version__)
    except ImportError:
        return "unknown"

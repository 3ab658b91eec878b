"""How a message names a file, and quotes from it."""

from collections.abc import Sequence


def file_title(path: str) -> str:
    """Return how a message names a file."""
    return "standard input" if path == "-" else path


def in_file(path: str, fault: str) -> str:
    """Return a fault with the name of its file before it."""
    return f"{file_title(path)}{',' if fault.startswith('line ') else ':'} {fault}"


def quote(text: str) -> str:
    """Return text from a file in a form that is short, and harmless in a terminal."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def listing(items: Sequence[str]) -> str:
    """Return the first few items and the last, for a message."""
    shown = [*items[:10], "...", items[-1]] if len(items) > 12 else items
    return ", ".join(map(quote, shown)).replace("'...'", "...")

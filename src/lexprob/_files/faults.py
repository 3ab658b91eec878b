"""How a fault in a file is put to the user."""

from collections.abc import Sequence
from typing import Self


class FileError(ValueError):
    """A fault in a file. The user gets it as a ValueError that starts with the file's name."""


class Doubt(str):
    """A note that warns of a likely misreading. Its `sentence` lacks the label "Warning:"."""

    sentence: str

    def __new__(cls, sentence: str) -> Self:
        note = super().__new__(cls, f"Warning: {sentence}")
        note.sentence = sentence
        return note


def file_title(path: str) -> str:
    """Return how a message names a file."""
    return "standard input" if path == "-" else path


def quote(text: str) -> str:
    """Return text from a file in a form that is short, and harmless in a terminal."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def listing(items: Sequence[str]) -> str:
    """Return the first few items and the last, for a message."""
    shown = [*items[:10], "...", items[-1]] if len(items) > 12 else items
    return ", ".join(map(quote, shown)).replace("'...'", "...")


def flag(option: str) -> str:
    """Return an option as both the command and the library spell it."""
    return f"--{option.replace('_', '-')} ({option}=)"

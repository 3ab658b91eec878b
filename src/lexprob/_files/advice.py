"""What the reader tells the user: notes, doubts and refusals, each with its remedies as data.

All advice is a `Remedy`. `lexprob inspect` lists them, and a test follows every one.
"""

from collections.abc import Sequence
from typing import Any, Self

from lexprob._system import quoted

SEE_INSPECT = "'lexprob inspect' shows how the file is read."

# These take lists of labels, which are easier to tell from the sentence in quotes.
_LISTS = ("columns", "exclude", "group_by")
# A longer value is written out for the command, and not once more for Python.
_LONGEST_REPEATED = 12


class Remedy:
    """Some words, and the options of reading that complete them. An edit of the file has none.

    The value of an option may be a tuple of alternatives, or `...` where the user must find it.

    >>> print(Remedy("if the rows are criteria, pass", transpose=True))
    if the rows are criteria, pass --transpose (transpose=True)
    >>> print(Remedy("pass", header=(True, False)))
    pass --header or --no-header (header=True or False)
    """

    def __init__(self, words: str, **options: Any) -> None:
        self.words = words
        self.options = options

    def __str__(self) -> str:
        if not self.options:
            return self.words
        keywords = ", ".join(_keyword(*each) for each in self.options.items())
        return f"{self.words} {self.flags} ({keywords})"

    @property
    def flags(self) -> str:
        """The options as they are typed on the command line."""
        return " ".join(
            " or ".join(_flag(option, each) for each in _alternatives(value))
            for option, value in self.options.items()
        )


class FileError(ValueError):
    """A fault in a file. The user gets it as a ValueError that starts with the file's name."""

    def __init__(self, fact: str, *remedies: Remedy) -> None:
        super().__init__(_sentence(fact, remedies))
        self.fact = fact
        self.remedies = remedies

    def at(self, place: str, *further: Remedy) -> "FileError":
        """Return the same fault at a named place."""
        return FileError(f"{place}: {self.fact}", *self.remedies, *further)


class Note(str):
    """A sentence on how a file was read, with what to do if that is wrong."""

    fact: str
    remedies: tuple[Remedy, ...]

    def __new__(cls, fact: str, *remedies: Remedy) -> Self:
        note = super().__new__(cls, f"{_sentence(fact, remedies)}.")
        note.fact = fact
        note.remedies = remedies
        return note


class Doubt(Note):
    """A note on a likely misreading. The user gets it as a warning."""


def flag(option: str) -> str:
    """Return an option that the user gave, as both the command and the library spell it."""
    return f"{_flag(option, ...)} ({option}=)"


def _sentence(fact: str, remedies: Sequence[Remedy]) -> str:
    return "; ".join([fact, *map(str, remedies)])


def _alternatives(value: Any) -> tuple[Any, ...]:
    return value if isinstance(value, tuple) else (value,)


def _flag(option: str, value: Any) -> str:
    name = option.replace("_", "-")
    if value is True or value is ...:
        return f"--{name}"
    if value is False:
        return f"--no-{name}"
    return f"--{name} {quoted(str(value), always=option in _LISTS)}"


def _keyword(option: str, value: Any) -> str:
    values = _alternatives(value)
    if any(each is ... or len(str(each)) > _LONGEST_REPEATED for each in values):
        return f"{option}="
    return f"{option}={' or '.join(map(repr, values))}"

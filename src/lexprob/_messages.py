"""Messages that hold their advice as data, so that Python and the command can each spell it.

A `Message` is the text that a Python caller reads, and any exception or warning can carry one. It
also keeps the parts that it was made of. The command spells those again, with flags for keywords.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self


@dataclass(frozen=True)
class Option:
    """A keyword that a message names, with the `value` that it should have, if that matters."""

    keyword: str
    value: str | bool | None = None

    def __str__(self) -> str:
        if self.value is None:
            return self.keyword
        if isinstance(self.value, str):
            return f'{self.keyword}="{self.value}"'
        return f"{self.keyword}={self.value}"


@dataclass(frozen=True)
class Function:
    """A public function that a message names."""

    name: str

    def __str__(self) -> str:
        return f"lexprob.{self.name}"


Name = Option | Function
# Words and names, which are joined as they stand.
Phrase = str | tuple[str | Name, ...]
# It returns how a reader knows a name, or None if that reader has no such thing.
Spelling = Callable[[Name], str | None]


class Message(str):
    """A fact, and the remedies for it: "FACT; REMEDY, or REMEDY"."""

    fact: Phrase
    remedies: tuple[Phrase, ...]

    def __new__(cls, fact: Phrase, *remedies: Phrase) -> Self:
        message = super().__new__(cls, _spell(fact, remedies, str))
        message.fact = fact
        message.remedies = remedies
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return Message, (self.fact, *self.remedies)

    def spelled(self, spelling: Spelling) -> str:
        """Return the text for another reader, without the remedies that are out of its reach."""
        return _spell(self.fact, self.remedies, spelling)

    def at(self, place: str) -> "Message":
        """Return the same message about a named place, such as "population 3"."""
        return Message((f"{place}: ", *_parts(self.fact)), *self.remedies)


def message_of(error: BaseException) -> Message:
    """Return the message that `error` carries. One of plain text is a fact with no remedy."""
    if error.args and isinstance(error.args[0], Message):
        return error.args[0]
    return Message(str(error))


def _parts(phrase: Phrase) -> tuple[str | Name, ...]:
    return (phrase,) if isinstance(phrase, str) else phrase


def _spell(fact: Phrase, remedies: tuple[Phrase, ...], spelling: Spelling) -> str:
    def words(phrase: Phrase) -> list[str | None]:
        return [part if isinstance(part, str) else spelling(part) for part in _parts(phrase)]

    # A fact is never left out. A name that the reader lacks stays as Python has it.
    pairs = zip(words(fact), _parts(fact), strict=True)
    text = "".join(str(part) if word is None else word for word, part in pairs)
    within_reach = [remedy for remedy in map(words, remedies) if None not in remedy]
    advice = ", or ".join("".join(filter(None, remedy)) for remedy in within_reach)
    return f"{text}; {advice}" if advice else text

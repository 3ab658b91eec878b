"""--rule-for: flags of the rule that hold only for the populations with certain keys."""

import itertools
import shlex
from argparse import ArgumentTypeError
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NoReturn

from lexprob._cli.parsing import flags, values

_FORM = "it takes KEY=VALUE and then flags of the rule, as in 'treatment=sampled --downsample 0.1'"


@dataclass(eq=False)
class RuleFor:
    """One use of the flag."""

    text: str
    wanted: dict[str, str]
    """The value that each of these keys must have, as it was typed."""
    rule: dict[str, Any]
    is_used: bool = False
    """Whether it has matched a population."""

    def matches(self, keys: Mapping[str, Any]) -> bool:
        """Return whether a population with these `keys` is meant."""
        return len(self._values_in(keys)) == len(self.wanted) and self.may_match(keys)

    def may_match(self, keys: Mapping[str, Any]) -> bool:
        """Return whether that is still possible, given only some keys, such as those of a path."""
        found = self._values_in(keys)
        return all(_is_same(self.wanted[label], key) for label, key in found.items())

    def _values_in(self, keys: Mapping[str, Any]) -> dict[str, Any]:
        """Return those of the wanted keys that are there. As in --by, a label's case may differ."""
        folded = {label.casefold(): key for label, key in keys.items()}
        known = (label for label in self.wanted if label.casefold() in folded)
        return {label: keys.get(label, folded[label.casefold()]) for label in known}


class _RuleParser(flags.Parser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(message)


def parse(text: str) -> RuleFor:
    """Read the value of the flag."""
    parser = _RuleParser(add_help=False)
    flags.add_rule(parser)
    try:
        words = shlex.split(text)
        conditions = list(itertools.takewhile(lambda word: not word.startswith("-"), words))
        given, extra = parser.parse_known_args(words[len(conditions) :])
    except ValueError as error:
        raise ArgumentTypeError(f"in {text!r}: {error}") from None
    if extra:
        raise ArgumentTypeError(f"in {text!r}: {extra[0]} is no flag of the rule")
    parts = [condition.partition("=") for condition in conditions]
    rule = flags.given_rule(given)
    if not (parts and rule and all(label and value for label, _, value in parts)):
        raise ArgumentTypeError(f"{text!r} is not enough; {_FORM}")
    wanted = {label: value for label, _, value in parts}
    if len(wanted) < len(parts):
        raise ArgumentTypeError(f"{text!r} names a key twice; repeat the flag for each value")
    return RuleFor(text, wanted, rule)


def further_rule(uses: Sequence[RuleFor], keys: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keywords for the population with these `keys`. Of two values, the later holds."""
    rule: dict[str, Any] = {}
    for use in uses:
        if use.matches(keys):
            use.is_used = True
            rule |= use.rule
    return rule


def _is_same(text: str, key: Any) -> bool:
    """A key that is a number may be typed in any way, as 7 or 007, and a bool in any case."""
    if isinstance(key, bool):
        return text.lower() == str(key).lower()
    if not isinstance(key, int | float):
        return text == str(key)
    try:
        return values.number(text) == key
    except ArgumentTypeError:
        return False

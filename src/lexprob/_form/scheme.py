"""The rule keywords of the schemes: how a down-sample is chosen, and batches."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from lexprob._arguments import whole_number
from lexprob._form.values import Exact, Place, as_typed, is_sequence, per_criterion, real
from lexprob._keywords import SampleFunction
from lexprob._messages import Message, Option, Phrase

_BY, _INFORMED = Option("downsample_by"), Option("downsample_by", "informed")
_BATCH_SIZE, _DROP_REMAINDER = Option("batch_size"), Option("drop_remainder")


@dataclass(frozen=True)
class Sample:
    """How the criteria of a down-sample are chosen."""

    by: Literal["random", "informed"] | SampleFunction
    solved: Sequence[Exact | float] | None = None
    """Per criterion, the worst score that solves it. None stands for the population's best."""


@dataclass(frozen=True)
class Batching:
    """How the criteria are cut into batches."""

    size: int
    drops_remainder: bool


def may_have_scheme(given: Mapping[str, Any]) -> bool:
    """Return whether rule keywords, which are yet to be checked, ask for a scheme."""
    by = given.get("downsample_by", "random")
    return given.get("batch_size") is not None or not (isinstance(by, str) and by == "random")


def parse_sample(given: Mapping[str, Any], is_sampled: bool, count: int | None) -> Sample | None:
    """Return how the sample of `count` criteria is chosen, if it leaves any out."""
    by, solved = given.get("downsample_by", "random"), given.get("solved")
    if not (callable(by) or (isinstance(by, str) and by in ("random", "informed"))):
        raise ValueError(Message((_BY, f' must be "random", "informed" or a function, not {by!r}')))
    if by != "random" and "downsample" not in given:
        raise _needs(_BY, Option("downsample"), ", the share of the criteria to keep")
    if solved is not None:
        if by != "informed":
            raise _needs(Option("solved"), _INFORMED)
        solved = per_criterion("solved", solved, count, _score)
    return Sample(by, solved) if is_sampled else None


def parse_batching(given: Mapping[str, Any], count: int | None) -> Batching | None:
    """Return how the `count` criteria that a selection has are cut into batches, if they are."""
    size, drops = given.get("batch_size"), given.get("drop_remainder", False)
    if not isinstance(drops, bool | np.bool_):
        raise TypeError(Message((_DROP_REMAINDER, f" must be True or False, not {drops!r}")))
    if size is None:
        if drops:
            raise _needs(_DROP_REMAINDER, _BATCH_SIZE)
        return None
    size = whole_number("batch_size", size, 1)
    if size == 1:
        return None
    for name in ("weights", "priority", "depth"):
        if given.get(name) is not None:
            raise _clash(Option(name), ", since a selection then takes batches, and no criteria")
    if is_sequence(given.get("epsilon")):
        raise _clash("a list for ", Option("epsilon"), ", since epsilon applies to the sums")
    if drops and count and size > count:
        fact = f" leaves no batch, since a selection has only {count:,} of the {size:,} criteria"
        raise ValueError(Message((_DROP_REMAINDER, f"{fact} for one"), ("lower ", _BATCH_SIZE)))
    return Batching(min(size, count), bool(drops)) if count and count > 1 else None


def _score(place: Place, value: Any) -> Exact | float:
    return as_typed(real(place, value))


def _needs(option: Option, *needed: Option | str) -> ValueError:
    return ValueError(Message((option, " needs ", *needed)))


def _clash(*other: Option | str) -> ValueError:
    fact: Phrase = (_BATCH_SIZE, " does not combine with ", *other)
    return ValueError(Message(fact))

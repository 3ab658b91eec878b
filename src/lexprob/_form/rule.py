"""The rule keywords: checked, and reduced to what the engines need."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from lexprob._arguments import whole_number
from lexprob._form.scheme import Batching, Sample, parse_batching, parse_sample
from lexprob._form.values import (
    PLACES,
    Exact,
    Place,
    choice,
    direction,
    fault_at,
    integer,
    is_sequence,
    not_negative,
    one_each,
    per_criterion,
    real,
)
from lexprob._keywords import DEFAULT_RULE
from lexprob._messages import Function, Message, Option
from lexprob._warnings import warn

_NUMERIC = ("epsilon", "epsilon_chance", "weights", "priority", "downsample", "solved", "tie_break")


@dataclass(slots=True)
class Rule:
    """A rule for a known number of individuals and criteria. Neutral settings are left unset."""

    maximize: list[bool]
    epsilon: Sequence[Exact | float] | Literal["mad"] | None = None
    """One per criterion. The only float is infinity."""
    static: bool = False
    dynamic: bool = False
    chance: Exact = 1
    weights: Sequence[int] | None = None
    priorities: Sequence[int] = ()
    """Per criterion, the rank of its priority."""
    depth: int | None = None
    tiers: Sequence[int] = ()
    """Per individual, the rank of its tie-break value."""
    distinct: bool = False
    nan_is_worst: bool = False
    sample: Sample | None = None
    """How a down-sample is chosen. Its size is `depth`."""
    batching: Batching | None = None

    @property
    def has_scheme(self) -> bool:
        """Whether one selection has criteria of its own, so that no one normal form holds the rule.

        A random down-sample is no such scheme, since for one selection it is a truncation.
        """
        return bool(self.batching or (self.sample and self.sample.by != "random"))

    @property
    def scheme_option(self) -> Option:
        """The keyword that gives the rule its scheme, for a message."""
        return Option("batch_size" if self.batching else "downsample_by")

    @property
    def calls_function(self) -> bool:
        """Whether a caller's function chooses the sample."""
        return self.sample is not None and callable(self.sample.by)

    @property
    def weighted(self) -> bool:
        return self.weights is not None

    @property
    def relative_weights(self) -> list[float]:
        """As multiples of the least above zero, which fit floats. Equal weights give none."""
        unit = min(filter(None, self.weights)) if self.weights else 1
        return [weight / unit for weight in self.weights or ()]

    @property
    def uniform(self) -> bool:
        """Whether all orderings of the criteria are equally likely."""
        return not self.weighted and not self.priorities

    @property
    def only_winners_matter(self) -> bool:
        """Whether an ordering sorts the population, so that no loser has a say in who wins."""
        return self.epsilon is None and not self.static

    @property
    def pool_is_state(self) -> bool:
        """Whether the pool alone settles what can still happen."""
        return not self.dynamic and self.chance == 1 and self.depth is None

    @property
    def has_model(self) -> bool:
        """Whether the solvers can be asked who is selectable."""
        return not self.dynamic


def parse_rule(given: Mapping[str, Any], individuals: int, criteria: int) -> Rule:
    """Return the rule that the keywords in `given` describe, or raise and name the wrong one."""
    for name in given:
        if name not in DEFAULT_RULE:
            raise TypeError(f"unknown keyword {name!r}; the rule takes {', '.join(DEFAULT_RULE)}")
    # An empty list of individuals does not say how many criteria there are.
    count = criteria if individuals or criteria else None
    rule = Rule(per_criterion("maximize", given.get("maximize", True), count, direction))
    if len(given) == ("maximize" in given):
        return rule
    rule.distinct = choice(given, "ties", ("individual", "distinct")) == "distinct"
    rule.nan_is_worst = choice(given, "nan", ("raise", "worst")) == "worst"
    _parse_epsilon(rule, given, count)
    if given.get("weights") is not None:
        rule.weights = _weights(given["weights"], count)
    if given.get("priority") is not None:
        priorities = _ranks(one_each("priority", given["priority"], count, "criterion", integer))
        rule.priorities = priorities if any(priorities) else ()
    rule.depth = _depth(given.get("depth"), given.get("downsample", 1), rule, count)
    is_sampled = rule.depth is not None and given.get("depth") is None
    rule.sample = parse_sample(given, is_sampled, count)
    rule.batching = parse_batching(given, rule.depth or count)
    if given.get("tie_break") is not None:
        values = one_each("tie_break", given["tie_break"], individuals, "individual", real)
        rule.tiers = _ranks(values)
    _warn_of_bools(given)
    return rule


def refuse_scheme(rule: Rule, what: str) -> None:
    """Raise if the rule has a scheme, which `what` cannot express."""
    if rule.has_scheme:
        fact = (
            f"{what} cannot take ",
            rule.scheme_option,
            ", which gives each selection other criteria",
        )
        remedies = (("use ", Function(name)) for name in ("selectable", "probabilities"))
        raise ValueError(Message(fact, *remedies))


def sample_size(share: Any, criteria: int) -> int:
    """Return how many of the criteria a down-sample keeps."""
    return int(max(1, round(share * criteria)))


def listed_values(given: Mapping[str, Any]) -> int:
    """Return how many values the rule keywords list one by one."""
    return sum(
        len(value) for value in given.values() if is_sequence(value) or isinstance(value, Mapping)
    )


def _warn_of_bools(given: Mapping[str, Any]) -> None:
    """Say how a bool was taken where a number is expected. epsilon=False plainly means none."""
    for name in _NUMERIC:
        if (value := given.get(name)) is None:
            continue
        listed = is_sequence(value)
        values = value if listed else [value[()] if isinstance(value, np.ndarray) else value]
        bools = {bool(each) for each in values if isinstance(each, bool | np.bool_)}
        if not bools or (name == "epsilon" and True not in bools):
            continue
        if listed:
            fact: Place = (Option(name), " has True or False, which are taken as 1 and 0")
            remedy = "write numbers for that"
        else:
            truth = bools.pop()
            fact = (Option(name, truth), f" is taken as {truth:d}")
            remedy = f"write {truth:d} for that"
        mad = (Option("epsilon", "mad"), " for the median absolute deviation")
        warn(Message(fact, remedy, mad) if name == "epsilon" else Message(fact, remedy))


def _ranks(values: Sequence[Any]) -> list[int]:
    ranks = {value: rank for rank, value in enumerate(sorted(set(values)))}
    return [ranks[value] for value in values]


def _parse_epsilon(rule: Rule, given: Mapping[str, Any], count: int | None) -> None:
    mode = choice(given, "epsilon_mode", ("semi-dynamic", "static", "dynamic"))
    epsilon = given.get("epsilon", 0)
    if isinstance(epsilon, str):
        if epsilon != "mad":
            fault = f' must be a number, one per criterion or "mad": {epsilon!r}'
            raise ValueError(Message((Option("epsilon"), fault)))
        rule.epsilon = "mad"
    else:
        values = per_criterion("epsilon", epsilon, count, not_negative)
        rule.epsilon = values if any(values) else None
        if mode == "dynamic":
            dynamic, mad = Option("epsilon_mode", "dynamic"), Option("epsilon", "mad")
            raise ValueError(Message((dynamic, " recomputes the MAD, so it needs ", mad)))
    place = PLACES["epsilon_chance"]
    chance = not_negative(place, given.get("epsilon_chance", 1))
    if isinstance(chance, float) or chance > 1:
        raise ValueError(fault_at(place, f"must be from 0 to 1, not {given['epsilon_chance']}"))
    if chance != 1 and rule.epsilon is None and count:
        warn(fault_at(place, "has no effect without an epsilon above zero"))
    if chance == 0:
        rule.epsilon = None
    rule.static = mode == "static"
    if rule.epsilon is not None:
        rule.dynamic, rule.chance = mode == "dynamic", chance


def _weights(given: Any, count: int | None) -> list[int] | None:
    """Return the smallest whole numbers in the same proportions, or None if all are equal."""
    option = Option("weights")
    weights = []
    for c, weight in enumerate(one_each("weights", given, count, "criterion", not_negative)):
        if isinstance(weight, float):
            raise ValueError(Message((option, f"[{c}] must be finite, not {weight}")))
        weights.append(weight)
    if weights and not any(weights):
        raise ValueError(Message((option, " are all zero"), "at least one must be above zero"))
    if len(set(weights)) <= 1:
        return None
    if max(weights) > 10**280 * min(filter(None, weights)):
        fact = (option, " differ by a factor of over 1e280")
        raise ValueError(Message(fact, "use zero for the smallest"))
    scale = math.lcm(*(weight.denominator for weight in weights))
    whole = [int(weight * scale) for weight in weights]
    unit = math.gcd(*whole)
    return [weight // unit for weight in whole]


def _depth(depth: Any, share: Any, rule: Rule, count: int | None) -> int | None:
    place = PLACES["downsample"]
    if not 0 < real(place, share) <= 1:
        raise ValueError(fault_at(place, f"is the share of criteria kept, in (0, 1], not {share}"))
    if share != 1:
        if depth is not None:
            both = (Option("depth"), " and ", *place, " both limit the criteria used")
            raise ValueError(Message(both, "give only one"))
        if not rule.uniform:
            unequal = "unequal weights" if rule.weighted else "levels of priority"
            fault = (
                f" does not combine with {unequal}, since a uniform down-sample "
                "is then no prefix of the shuffle"
            )
            raise ValueError(Message((*place, fault), ("use ", Option("depth"))))
        depth = sample_size(share, count or 0)
    elif depth is not None:
        depth = whole_number("depth", depth, 1)
        if count is not None and depth > count:
            fault = f" must be at most the number of criteria, {count}, not {depth}"
            raise ValueError(Message((Option("depth"), fault)))
    return int(depth) if depth is not None and depth < (count or 0) else None

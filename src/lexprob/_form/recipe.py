"""A rule as the kernel takes it, for scores of one dtype."""

import atexit
import functools
import math
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

from lexprob import _kernel
from lexprob._form.rule import Rule, listed_values, parse_rule
from lexprob._form.values import Exact

# A Fraction compares far faster with an integer than with a float.
_LARGEST = int(sys.float_info.max)
_UNCHANGING = frozenset({bool, int, float, str, type(None), np.float64, np.int64})
# A recipe has lists with one entry per criterion, so wide ones are not worth keeping.
_MOST_REMEMBERED_CRITERIA = 1000
# A value that a keyword lists becomes a Python number, which passes through a list, a set and a
# dict. A keyword with one value for all criteria only fills lists.
_BYTES_TO_CHECK_VALUE, _BYTES_TO_CHECK_CRITERION = 300, 80
_BYTES_TO_KEEP_VALUE, _BYTES_TO_KEEP_CRITERION = 64, 16


class Recipe:
    """A rule, its `native` twin, and the columns whose epsilon is too `vast` for a float."""

    def __init__(self, rule: Rule, dtype: np.dtype[Any]) -> None:
        self.rule = rule
        fixed = () if rule.epsilon is None or isinstance(rule.epsilon, str) else rule.epsilon
        self.vast = [c for c, epsilon in enumerate(fixed) if _LARGEST < epsilon < math.inf]
        epsilon = None
        if rule.epsilon is not None:
            # Equal epsilons share one float, which saves time and memory on many criteria.
            floats = {each: _as_float(each, dtype.kind in "biu") for each in set(fixed)}
            sizes = [floats[each] for each in fixed]
            info = np.finfo(dtype if dtype.kind == "f" else float)
            epsilon = sizes, rule.dynamic, info.nmant + 1, float(info.smallest_subnormal)
        # Each is rounded by itself, since one minus a chance near one would cancel.
        chances = [max(float(p), math.ulp(0)) if p else 0 for p in (1 - rule.chance, rule.chance)]
        self.native = _kernel.Rule(
            maximize=rule.maximize,
            epsilon=epsilon,
            static=rule.static,
            chances=chances,
            depth=rule.depth or 0,
            weights=rule.relative_weights,
            tiers=rule.tiers,
            distinct=rule.distinct,
            priorities=rule.priorities,
        )


def rule_bytes(given: Mapping[str, Any], criteria: int) -> tuple[int, int]:
    """Return about the memory that it takes to make a recipe, and then to keep its rule."""
    values = listed_values(given)
    return (
        values * _BYTES_TO_CHECK_VALUE + criteria * _BYTES_TO_CHECK_CRITERION,
        values * _BYTES_TO_KEEP_VALUE + criteria * _BYTES_TO_KEEP_CRITERION,
    )


def recipe_for(
    given: Mapping[str, Any], dtype: np.dtype[Any], individuals: int, criteria: int
) -> Recipe:
    """Return the recipe for the rule keywords in `given`. It may be shared, so never change it."""
    # Simulations repeat one rule, and checking it takes longer than a small count. What may
    # give a warning is checked every time.
    if (
        _UNCHANGING.issuperset(map(type, given.values()))
        and criteria <= _MOST_REMEMBERED_CRITERIA
        and "epsilon_chance" not in given
        and given.get("epsilon") is not True
        and given.get("downsample") is not True
        and type(given.get("solved")) is not bool
    ):
        return _remembered(dtype, individuals, criteria, **given)
    return Recipe(parse_rule(given, individuals, criteria), dtype)


@functools.lru_cache(256, typed=True)
def _remembered(dtype: np.dtype[Any], individuals: int, criteria: int, /, **given: Any) -> Recipe:
    return Recipe(parse_rule(given, individuals, criteria), dtype)


# The cache can outlast the modules, and nanobind would then report its rules as leaks.
atexit.register(_remembered.cache_clear)


def _as_float(epsilon: Exact | float, whole_scores: bool) -> float:
    if isinstance(epsilon, float):
        return epsilon
    return float(min(math.floor(epsilon) if whole_scores else epsilon, _LARGEST))

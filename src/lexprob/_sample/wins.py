"""Figures of a whole population, with their intervals, from the wins in plain selections.

Such a figure is a curved function of the chances, so putting noisy chances into it gives a bias.
Plain selections are independent, which makes that bias and the noise known. Guided draws share
their noise among rows, in a way that is not known.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from lexprob._matrix import Array, Floats
from lexprob._sample.intervals import (
    Interval,
    confidence_at,
    interval_of_means,
    normal_reach,
    student_reach,
)

# A value, and the two ends of its interval.
Figure = tuple[float, float, float]

# So many resamples of so many leading groups show the bias of the largest chance.
_RESAMPLES, _LEADERS = 64, 256
# A jackknife leaves out each of so many parts of the selections in turn.
_FOLDS = 8


@dataclass(frozen=True, eq=False)
class Wins:
    """How often each *group* has won. The individuals of a group share its wins in fixed parts."""

    counts: Floats
    possible: NDArray[np.bool_]
    """Per group, whether it may be selectable."""
    group_of: Array
    divisors: Array
    """Per individual: it gets one part in this many of its group's wins."""

    @cached_property
    def selections(self) -> int:
        """How many there were."""
        return int(self.counts.sum())

    def effective_parents(self, confidence: float) -> Figure:
        """Return one over the chance that two selections *collide*, by picking the same individual.

        The share of the pairs of selections that collide is an unbiased estimate of that chance.
        """
        n, z, shares = self.selections, normal_reach(confidence), self._shares
        # The chance that two wins of a group go to the same individual.
        within = np.bincount(self.group_of, self.divisors**-2.0, len(shares))
        collision = float(within @ (self.counts * (self.counts - 1))) / max(n * (n - 1), 1)
        collision = max(collision, 1 / len(self.group_of))
        # These are the two terms of the variance of a U-statistic.
        chances = within * shares
        variance = 4 * _variance(chances, shares) / n + 2 * float(chances @ chances) / n**2
        relative_variance = variance / collision**2
        # A few selections in n could have gone another way without the spread showing it.
        unseen = z * z / n
        factor = math.exp(z * math.sqrt(relative_variance) + unseen)
        value = 1 / collision / (1 + relative_variance)
        return value, 1 / (collision * factor + unseen**2), factor / collision

    def largest_probability(self, confidence: float) -> Figure:
        """Return the chance of the likeliest individual.

        The largest of many noisy values is too high. Resampling the wins shows by about how much.
        """
        largest_part = np.zeros(len(self.counts))
        np.maximum.at(largest_part, self.group_of, 1 / self.divisors)
        value, low, high = (each * largest_part for each in self._of_groups(confidence))
        contenders = int(np.count_nonzero(high >= low.max()))
        least = self._of_groups(confidence, contenders).low * largest_part

        leaders = np.argsort(-value)[:_LEADERS]
        shape = _RESAMPLES, len(leaders)
        resampled = np.random.default_rng(0).binomial(self.selections, self._shares[leaders], shape)
        again = resampled / self.selections * largest_part[leaders]
        bias = (again.max(axis=1) - again[:, 0]).mean()
        return value.max() - bias, least.max(), high.max()

    def entropy(self, confidence: float) -> Figure:
        """Return the entropy in bits. That of the shares themselves is too low."""
        n, z, shares = self.selections, normal_reach(confidence), self._shares
        # The entropy of the individuals within each group is known.
        within = np.bincount(self.group_of, np.log2(self.divisors) / self.divisors, len(shares))
        surprise = within.astype(float) - np.log2(np.maximum(shares, 1 / n))
        seen = float(shares @ surprise)
        # This is Miller and Madow's bias, if as many groups were never seen as were seen once.
        groups = np.count_nonzero(self.counts) + np.count_nonzero(self.counts == 1)
        bias = math.log2(1 + (groups - 1) / (2 * n))
        # Whatever the chances are, the bias is at most this.
        most_bias = math.log2(1 + (np.count_nonzero(self.possible) - 1) / n)
        unseen = z * z / n * math.log2(n * len(self.group_of))
        reach = z * math.sqrt(_variance(surprise, shares) / n) + unseen
        # No entropy is below the logarithm of the effective parents, which far fewer wins can tell.
        value = max(seen + bias, math.log2(self.effective_parents(confidence)[0]))
        return value, seen - reach, seen + most_bias + reach

    def chances(self, confidence: float, all_at_once: bool = False) -> Interval:
        """Return the individuals' chances, with intervals that hold one by one or `all_at_once`."""
        at_once = int(self.possible.sum()) if all_at_once else 1
        return Interval(*map(self._of_individuals, self._of_groups(confidence, at_once)))

    def smooth_figure(self, of_chances: Callable[[Floats], float], confidence: float) -> Figure:
        """Return any smooth function of the individuals' chances, by the jackknife."""
        whole = of_chances(self._of_individuals(self._shares))
        rng, left, without = np.random.default_rng(0), self.counts.astype(np.int64), []
        for folds_left in range(_FOLDS, 0, -1):
            fold = rng.binomial(left, 1 / folds_left)
            left -= fold
            rest = self.counts - fold
            without.append(of_chances(self._of_individuals(rest / max(rest.sum(), 1))))
        bias = (_FOLDS - 1) * (float(np.mean(without)) - whole)
        error = math.sqrt((_FOLDS - 1) * np.var(without))
        # The bias is itself known only roughly.
        reach = student_reach(confidence, _FOLDS - 1) * error + abs(bias)
        return whole - bias, whole - bias - reach, whole - bias + reach

    @cached_property
    def _shares(self) -> Floats:
        return self.counts / self.selections

    def _of_groups(self, confidence: float, at_once: int = 1) -> Interval:
        """Return the groups' chances, with intervals of which so many hold `at_once`."""
        level = confidence_at((1 - confidence) / at_once)
        value, low, high = interval_of_means(self.counts, self.counts, self.selections, 0, level)
        return Interval(value, low, high * self.possible)

    def _of_individuals(self, of_groups: Floats) -> Floats:
        chances: Floats = of_groups[self.group_of] / self.divisors
        return chances


def _variance(values: Floats, shares: Floats) -> float:
    """Return the variance of the value of a random winner's group."""
    return float(shares @ np.square(values - shares @ values))

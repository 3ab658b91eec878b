"""Independent unbiased estimates of the rows' chances, and their blend."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from lexprob._count import Floats

TINY = math.ulp(0)


@dataclass(frozen=True)
class Evidence:
    """One unbiased estimate per row. Its moments are relative to it, so that none underflows."""

    value: Floats
    variance: Floats
    third_moment: Floats
    draws: Floats
    hits: Floats
    """The draws that were above zero."""
    grain: Floats
    """About what one more such draw would add to the value."""
    effective: Floats
    """The effective number of draws: their sum squared, over the sum of their squares."""

    @classmethod
    def of_selections(cls, wins: Floats) -> "Evidence":
        """Return the rows' frequencies in plain selections."""
        count = wins.sum()
        share, some = wins / max(count, 1), np.maximum(wins, 1)
        variance = (1 - share) / some
        draws = np.full(len(wins), float(count))
        return cls(
            share,
            variance,
            variance * (1 - 2 * share) / some,
            draws,
            wins,
            1 / np.maximum(draws, 1),
            some,
        )

    @classmethod
    def of_guided_draws(cls, moments: Floats, draws: Floats) -> "Evidence":
        """Return the means of guided draws, from a row each of mean, spread, skew and hits."""
        mean, spread, skew, hits = moments.T
        some = np.maximum(draws, 1)
        return cls(
            mean,
            spread**2 / some,
            skew * spread**3 / some**2,
            draws,
            hits,
            mean / np.maximum(hits, 1),
            some / (1 + spread**2),
        )


def blend(parts: Sequence[Evidence], weights: Sequence[Floats | float]) -> Evidence:
    """Return the weighted mean, which is unbiased if no weight depends on the parts' values."""
    used = [weight * (part.draws > 0) for part, weight in zip(parts, weights, strict=True)]
    shares = np.array(used) / np.maximum(np.sum(used, axis=0), TINY)

    def stacked(field: str) -> Floats:
        return np.array([getattr(part, field) for part in parts])

    hits = (stacked("hits") * (shares > 0)).sum(0)
    terms = shares * stacked("value")
    value = np.maximum(terms.sum(0), TINY * (hits > 0))
    terms /= np.maximum(value, TINY)
    variance = (terms**2 * stacked("variance")).sum(0)
    third_moment = (terms**3 * stacked("third_moment")).sum(0)
    grain = (shares * stacked("grain")).max(0)
    effective = 1 / np.where(terms.any(0), (terms**2 / stacked("effective")).sum(0), 1)
    return Evidence(value, variance, third_moment, stacked("draws").sum(0), hits, grain, effective)

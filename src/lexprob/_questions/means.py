"""Intervals around the means of bounded draws."""

import numpy as np

from lexprob._matrix import Floats
from lexprob._sample.intervals import normal_reach
from lexprob._sample.request import Ends


def mean_ends(sums: Floats, squares: Floats, draws: int, least: int, confidence: float) -> Ends:
    """Return the means of `draws` values from `least` to 1, given their sums and sums of squares.

    The spread of the draws says nothing of an outcome that none of them met. So a few draws at
    either bound are added, as Agresti and Coull (1998) do for a proportion.
    """
    z = normal_reach(confidence)
    added, size = z * z / 2, draws + z * z
    centre = (sums + added * (least + 1)) / size
    variance = (squares + added * (least * least + 1)) / size - centre**2
    reach = z * np.sqrt(np.maximum(variance, 0) / size)
    value = np.clip(sums / max(draws, 1), least, 1)
    return value, np.clip(centre - reach, least, value), np.clip(centre + reach, value, 1)

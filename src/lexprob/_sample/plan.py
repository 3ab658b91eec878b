"""Shares the work between plain selections and the rows' own draws.

A row's *weight* of evidence is one over its relative variance. A row of chance p gains about p of
it from each plain selection, and 1 / v from a draw of its own with the relative variance v.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lexprob._matrix import Floats

# Plain selections always get some of the work, since they bound the rows that no draw reaches.
_PLAIN_SHARES = (0.03, 0.15, 0.3, 0.45, 0.6, 0.75, 0.9)
_FAVOURED_PLAIN_SHARES = (0.5, 0.75, 0.9)
# The last of so many batches has a sixty-fourth of the rows. More would only add calls.
_MOST_BATCHES = 7
# Plain selections are tried with half of the work that own draws would take, a quarter, and so on.
_HALVINGS = 11
# A row without evidence has this weight, whose logarithm is finite.
_NO_WEIGHT = 1e-300


@dataclass(frozen=True)
class Needs:
    """What some rows have, and what more would cost."""

    weights: Floats
    yields: Floats
    """The weight that a unit of work on plain selections adds."""
    costs: Floats
    """The work on a row's own draws that adds a unit of weight."""
    favours_plain: bool
    """Whether plain selections get at least half of the work, whatever the rarest rows need."""

    def share(self, work: float, power: float) -> tuple[float, Floats]:
        """Return the work for plain selections, and for each row's draws.

        It keeps the sum of the relative errors to that `power` low. So the higher the power, the
        more goes to the widest intervals.
        """

        def split(plain: float) -> tuple[float, float, Floats]:
            free = self.weights + plain * self.yields
            own = _fill(free, self.costs, work - plain, power)
            weights = free + own / self.costs + _NO_WEIGHT
            loss = np.logaddexp.reduce(-power / 2 * np.log(weights))
            return float(loss), plain, own

        shares = _FAVOURED_PLAIN_SHARES if self.favours_plain else _PLAIN_SHARES
        return min((split(share * work) for share in shares), key=lambda plan: plan[0])[1:]

    def work_for(self, wanted: Floats) -> float:
        """Return about the least work that brings every row to its `wanted` weight."""
        lack = np.maximum(wanted - self.weights, 0)
        apart = float(lack @ self.costs)
        return min(
            plain + float(np.maximum(lack - plain * self.yields, 0) @ self.costs)
            for plain in (apart / 2.0**k for k in range(1, _HALVINGS + 1))
        )


def batches(own: Floats) -> Iterator[tuple[NDArray[np.intp], float]]:
    """Yield rows that take their guided draws together, and their work, given each row's `own`.

    Draws are cheaper in large groups, so each batch is the needier half of the one before.
    """
    neediest, done = np.argsort(-own, kind="stable")[: np.count_nonzero(own)], 0.0
    for batch in range(1, _MOST_BATCHES + 1):
        if not len(neediest):
            return
        rest = neediest[: len(neediest) // 2 if batch < _MOST_BATCHES else 0]
        each = float(own[neediest[len(rest) :]].mean())
        yield neediest, (each - done) * len(neediest)
        neediest, done = rest, each


def _fill(free: Floats, costs: Floats, work: float, power: float) -> Floats:
    """Share `work` among rows that have the weight `free` without any."""
    # At the best sharing, each row that gets work ends with the weight level / handicap.
    handicap = costs ** (2 / (power + 2))
    starts, gain = free * handicap, costs / handicap
    order = np.argsort(starts, kind="stable")
    levels = (work + np.cumsum((free * costs)[order])) / np.cumsum(gain[order])
    own: Floats = np.maximum(levels.min() - starts, 0) * gain
    return own

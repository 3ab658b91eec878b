"""The draws of all three kinds, and what they suggest about each row."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lexprob._matrix import Floats
from lexprob._sample.evidence import Draws, Evidence, blend
from lexprob._sample.intervals import ORDINARY_CHANCE

# The relative variance that a guided draw is taken to have where too little is known of it, and
# where none was above zero.
_USUAL_VARIANCE, _UNREACHED_VARIANCE = 4, 30
# What the tail adds to it grows as this power of a row's rarity, up to a cap.
_TAIL_POWER, _MOST_HIDDEN_VARIANCE = 0.32, 100


@dataclass(frozen=True)
class Guess:
    """What a row's draws are like. It steers the work and weighs them, and is no estimate."""

    chances: Floats
    variances: Floats
    """Relative, of one draw of the row's own."""
    learns: NDArray[np.bool_]
    """Whether those are learned draws, and not guided ones."""


@dataclass
class Tally:
    """Each row's wins in plain selections, its guided draws and its learned draws."""

    wins: Floats
    guided: Draws
    learned: Draws

    @classmethod
    def none(cls, size: int) -> "Tally":
        """Return an empty tally for `size` rows."""
        return cls(np.zeros(size), Draws.none(size), Draws.none(size))

    def guess(self, learned_cost: float) -> Guess:
        """Return the guess, if a learned draw costs as much as `learned_cost` guided ones."""
        guided, learned = self.guided.evidence(), self.learned.evidence()
        by_guide = _variances(guided)
        # A large variance betrays a tail, of which a few draws show only the start.
        doubted = by_guide * (1 + by_guide / 8)
        # Guided draws that fall far short have not met their tail at all.
        missed = learned.value > 3 * guided.value
        learns = (learned.hits > 0) & ((learned_cost * _seen(learned) < doubted) | missed)
        # Learning tames some rare rows fully, and leaves the others with most of their tail unseen.
        by_learning = _variances(learned, np.minimum(_seen(learned) / _USUAL_VARIANCE, 10))
        own = blend([guided, learned], [(~learns).astype(float), learns.astype(float)])

        # Few draws miss much of a heavy tail, so the chances are taken low.
        wins, selections = self.wins, self.wins.sum()
        chances = own.value * np.exp(-np.sqrt(own.variance + 1 / np.maximum(own.hits, 1)))
        chances = np.where(own.hits > 0, chances, (wins + 0.05) / selections)
        least = np.maximum((wins - 3 * np.sqrt(wins)) / selections, 1e-300)
        chances = np.clip(chances, least, (wins + 3) / selections)
        return Guess(chances, np.where(learns, by_learning, by_guide), learns)

    def evidence(self, guess: Guess) -> Evidence:
        """Return the blend, which is unbiased if `guess` comes from other draws."""
        plain = Evidence.of_selections(self.wins)
        guided, learned = self.guided.evidence(), self.learned.evidence()
        weights = [guided.draws * ~guess.learns, learned.draws * guess.learns] / guess.variances
        return blend([plain, guided, learned], [plain.draws * guess.chances, *weights])


def blend_unplanned(guided: Evidence, first: Floats, second: Floats) -> Evidence:
    """Blend guided draws with the wins in two runs of plain selections, without a guess.

    Each run is weighed by the wins in the other, which keeps the blend unbiased.
    """
    own = guided.draws / _USUAL_VARIANCE
    shares = [
        wins.any() * (other + 0.01) / (2 * (other + 0.01) + own)
        for wins, other in ((first, second), (second, first))
    ]
    parts = [Evidence.of_selections(first), Evidence.of_selections(second), guided]
    return blend(parts, [*shares, 1 - shares[0] - shares[1]])


def _seen(found: Evidence) -> Floats:
    """Return the relative variance of one draw, as far as the draws show it."""
    return found.draws * found.variance + 2 / np.maximum(found.draws, 1)


def _variances(found: Evidence, suspicion: Floats | float = 1) -> Floats:
    """Return the relative variance of one draw, taken high."""
    # A rare row's draws are products of many factors, whose tail shows only late.
    rarity = np.maximum(np.log(ORDINARY_CHANCE) - np.log(found.value + 1e-300), 0)
    hidden = np.minimum(np.expm1(_TAIL_POWER * rarity), _MOST_HIDDEN_VARIANCE)
    hidden *= suspicion / (1 + found.effective / 300)
    seen = _seen(found)
    # Draws that vary about as much as their mean have a tail too, which the plain wins have not.
    hidden += np.minimum(seen**2 / 4, 2)
    return np.where(found.hits > 0, seen + hidden, _UNREACHED_VARIANCE)

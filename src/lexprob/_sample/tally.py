"""The draws of all three kinds, what they suggest about each row, and their blend.

The figures here only weigh draws against each other, so a poor one costs precision and gives no
bias. They are empirical: `benchmarks/estimates.py precision tails` shows what a change does.
"""

import statistics
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from lexprob._matrix import Floats
from lexprob._sample.evidence import Draws, Evidence, blend
from lexprob._sample.intervals import LIKELY_WINS, ORDINARY_CHANCE, lowest_share

# The relative variance that a guided draw is taken to have where too little is known of it, and
# where none was above zero.
_USUAL_VARIANCE, _UNREACHED_VARIANCE = 4, 30
# A rare row's draws are products of many factors, whose tail shows only late. What that adds to
# their variance grows as this power of the row's rarity, up to a cap. So many effective draws have
# shown half of it.
_TAIL_POWER, _MOST_HIDDEN_VARIANCE, _DRAWS_TO_SHOW_TAIL = 0.32, 100, 300
# Learning tames some rare rows fully, and leaves others with up to this many times the usual tail.
_MOST_SUSPICION = 10
# Draws that vary about as much as their mean have a tail too. It adds at most this to the variance.
_MOST_COMMON_TAIL = 2
# Guided draws with this relative variance are taken to show only half of it.
_HALF_SEEN_VARIANCE = 8
# Guided draws that fall short of learned ones by this factor have not met their tail at all.
_MISSED_FACTOR = 3
# Even one sound guided draw mostly shows more than this share of its row's chance. Draws that show
# less are missing their tail, which is made up for by up to the second factor.
_USUAL_SHOWN, _MOST_MISSING = 0.4, 100
# Plain wins bound a chance by so many standard deviations. With no win, this is the rule of three.
_PLAIN_BOUND = 3
# A row that nothing has reached is taken to have had this part of a win, which keeps it above zero.
_UNSEEN_WINS, _UNSEEN_WINS_PER_HALF = 0.05, 0.01
# The pilot's draws steered the rest, so they have a say in their own weight, which gives a bias.
# Their weight falls as this power of the work that followed them, and the bias with it.
_PILOT_FADING = 4
# Logarithms and reciprocals of chances down to this one fit a float.
_LEAST_CHANCE = 1e-300


@dataclass(frozen=True)
class PilotEstimate:
    """What a row's draws are like. It steers the work and weighs them, and is never reported."""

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

    def estimate(self, learned_cost: float) -> PilotEstimate:
        """Return what the draws suggest, if a learned one costs `learned_cost` guided ones."""
        guided, learned = self.guided.evidence(), self.learned.evidence()
        plain = Evidence.of_selections(self.wins)
        # A row without a win has only its guided draws to go by, however poor they are.
        missing = np.where(plain.hits > 0, _missing_factor(guided, plain), 1)
        # A log-normal draw whose median is so many times under its mean has this variance.
        by_guide = _variances(guided) + (missing**2 - 1) * guided.draws
        doubted = by_guide * (1 + by_guide / _HALF_SEEN_VARIANCE)
        is_better = learned_cost * _seen(learned) < doubted
        missed = learned.value > _MISSED_FACTOR * guided.value
        learns = (learned.hits > 0) & (is_better | missed)
        suspicion = np.minimum(_seen(learned) / _USUAL_VARIANCE, _MOST_SUSPICION)
        variances = np.where(learns, _variances(learned, suspicion), by_guide)
        own = guided.unless(learns, learned)

        wins, selections = self.wins, self.wins.sum()
        least = np.maximum(lowest_share(plain, _PLAIN_BOUND), _LEAST_CHANCE)
        most = (wins + _PLAIN_BOUND) / selections
        # Few draws miss much of a heavy tail, so the chances are taken a standard error low.
        chances = own.value * np.exp(-np.sqrt(own.variance + 1 / np.maximum(own.hits, 1)))
        chances = np.where(own.hits > 0, missing * chances, (wins + _UNSEEN_WINS) / selections)
        return PilotEstimate(np.clip(chances, least, most), variances, learns)

    def own_draws(self, estimate: PilotEstimate) -> tuple[Evidence, Floats]:
        """Return each row's guided or learned draws, whichever are better, with their weight."""
        own = self.guided.evidence().unless(estimate.learns, self.learned.evidence())
        return own, own.draws / estimate.variances


def faded(pilot: float, main: float) -> float:
    """Return how much of their weight the pilot's draws keep, beside so much main work."""
    return float(min(pilot / main, 1) ** _PILOT_FADING)


def blend_planned(
    main: Tally,
    pilot: Tally,
    pilot_weight: float,
    estimate: PilotEstimate,
    rng: "np.random.Generator",
) -> Evidence:
    """Blend all draws by the `estimate` that `pilot` gave. Only its own part can have a bias."""
    pilot_plain = Evidence.of_selections(pilot.wins)
    pilot_own, own_weight = pilot.own_draws(estimate)
    # Plain selections give way only to more plain selections, whatever else has been drawn.
    plain_weight = max(pilot_weight, faded(pilot.wins.sum(), main.wins.sum()))
    others = [
        main.own_draws(estimate),
        (pilot_plain, plain_weight * pilot_plain.draws * estimate.chances),
        (pilot_own, pilot_weight * own_weight),
    ]

    def chances(half: Evidence) -> Floats:
        # These are many more selections than the pilot had, so they may show a higher chance.
        return np.maximum(estimate.chances, lowest_share(half, 1))

    weight = np.sum([weight for _, weight in others], axis=0)
    return _beside_plain(blend(others), weight, main.wins, chances, rng)


def blend_unplanned(guided: Evidence, wins: Floats, rng: "np.random.Generator") -> Evidence:
    """Blend guided draws with the `wins` in plain selections, without a pilot estimate."""

    def chances(half: Evidence) -> Floats:
        return (half.hits + _UNSEEN_WINS_PER_HALF) * half.grain

    variance = _USUAL_VARIANCE * _missing_factor(guided, Evidence.of_selections(wins)) ** 2
    return _beside_plain(guided, guided.draws / variance, wins, chances, rng)


def _beside_plain(
    other: Evidence,
    weight: Floats,
    wins: Floats,
    chances: Callable[[Evidence], Floats],
    rng: "np.random.Generator",
) -> Evidence:
    """Blend `other` evidence of some `weight` with the `wins` in plain selections.

    Their weight rises with a row's chance, which they themselves tell best. So they are split at
    random, and each half is weighed by the `chances` in the other. That keeps the blend unbiased.
    """
    some = rng.binomial(wins.astype(np.int64), 1 / 2).astype(float)
    first, second = Evidence.of_selections(some), Evidence.of_selections(wins - some)

    def share_by(half: Evidence) -> Floats:
        plain_weight = wins.sum() * chances(half)
        shares: Floats = plain_weight / (plain_weight + weight) / 2
        return shares

    first_share, second_share = share_by(second), share_by(first)
    other_share = 1 - first_share - second_share
    return blend([(first, first_share), (second, second_share), (other, other_share)])


def _missing_factor(guided: Evidence, plain: Evidence) -> float:
    """Return how many times further than is usual guided draws fall short for the likely rows.

    Only for those can plain selections tell. But the cause is in the rule, so it holds for all.
    """
    likely = (plain.hits >= LIKELY_WINS) & (guided.draws > 0)
    if not likely.any():
        return 1
    # NumPy's median would load its masked arrays, which take more memory than the sampling does.
    shown: float = statistics.median((guided.value[likely] / plain.value[likely]).tolist())
    return min(max(_USUAL_SHOWN / (shown + _LEAST_CHANCE), 1), _MOST_MISSING)


def _seen(found: Evidence) -> Floats:
    """Return the relative variance of one draw, as far as the draws show it, and a little more."""
    return found.draws * found.variance + 1 / np.maximum(found.draws, 1)


def _variances(found: Evidence, suspicion: Floats | float = 1) -> Floats:
    """Return the relative variance of one draw, taken high."""
    rarity = np.maximum(np.log(ORDINARY_CHANCE) - np.log(found.value + _LEAST_CHANCE), 0)
    hidden = np.minimum(np.expm1(_TAIL_POWER * rarity), _MOST_HIDDEN_VARIANCE)
    hidden *= suspicion / (1 + found.effective / _DRAWS_TO_SHOW_TAIL)
    seen = _seen(found)
    hidden += np.minimum(seen**2 / _USUAL_VARIANCE, _MOST_COMMON_TAIL)
    return np.where(found.hits > 0, seen + hidden, _UNREACHED_VARIANCE)

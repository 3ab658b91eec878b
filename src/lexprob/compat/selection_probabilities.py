"""The functions of ec-ecology-toolbox's module of this name.

As there, higher is better, and lexicase splits a final tie among distinct rows.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

import lexprob
from lexprob import _kernel
from lexprob._arguments import positive_number, whole_number
from lexprob._count.counting import count
from lexprob._form.normal import normalize
from lexprob._keywords import RuleKeywords
from lexprob._limits import Budget
from lexprob.compat._fitness import places_by_shared_sum, places_by_sum, scores_to_sum

__all__ = ["LexicaseFitness", "LexicaseFitnessIndividual", "SharingFitness", "TournamentFitness"]

_EPSILON_TYPES: list[RuleKeywords] = [
    {},
    {},
    {"epsilon_mode": "static"},
    {"epsilon": "mad"},
    {"epsilon": "mad", "epsilon_mode": "dynamic"},
    {"epsilon": "mad", "epsilon_mode": "static"},
]


def LexicaseFitness(
    pop: Sequence[Sequence[float]], epsilon: float = 0.0, epsilon_type: int = 0
) -> list[float]:
    """Return each individual's exact probability of being selected by lexicase selection.

    Args:
        pop: Individuals x criteria.
        epsilon: The fixed epsilon of the types 0 to 2. The others do not read it.
        epsilon_type: 0 or 1 for semi-dynamic epsilon, and 2 for static. With each criterion's MAD
            as epsilon, 3 is semi-dynamic, 4 dynamic and 5 static.

    >>> LexicaseFitness([[1, 0], [1, 0], [0, 1], [0, 0]])
    [0.25, 0.25, 0.5, 0.0]
    >>> LexicaseFitness([[4], [3], [1], [0]], epsilon_type=3)
    [0.5, 0.5, 0.0, 0.0]
    """
    if type(epsilon_type) is not int or epsilon_type:
        epsilon_type = whole_number("epsilon_type", epsilon_type, 0)
        if epsilon_type >= len(_EPSILON_TYPES):
            raise ValueError(f"epsilon_type must be from 0 to 5, not {epsilon_type}")
    variant = _EPSILON_TYPES[epsilon_type]
    budget = Budget.start()
    # Simulations make many small calls, where arrays and keywords cost more than counting.
    if not variant and (chances := _kernel.count_lists(pop, epsilon, budget)) is not None:
        return chances
    form = normalize(pop, {"epsilon": epsilon, "ties": "distinct", **variant}, budget)
    return [float(p) for p in count(form, None, "auto", False, budget)]


def LexicaseFitnessIndividual(
    pop: Sequence[Sequence[float]], i: int, epsilon: float = 0.0
) -> float:
    """Return the exact probability that individual `i` is selected.

    >>> LexicaseFitnessIndividual([[1, 0], [1, 0], [0, 1], [0, 0]], 2)
    0.5
    """
    return float(lexprob.probability(pop, i, epsilon=epsilon, ties="distinct"))


def TournamentFitness(pop: Sequence[Sequence[float]], t_size: int = 2) -> list[float]:
    """Return each individual's probability of winning a tournament on the sums of the rows.

    The `t_size` entrants are drawn with replacement, and a tie among them is split at random.

    >>> TournamentFitness([[1, 2], [4, 0]])
    [0.25, 0.75]
    """
    t_size = whole_number("t_size", t_size, 1)
    return _tournament(places_by_sum(scores_to_sum(pop)), t_size)


def SharingFitness(
    pop: Sequence[Sequence[float]], t_size: int = 2, alpha: float = 1, sigma_share: float = 8.0
) -> list[float]:
    """Return each individual's probability of winning a tournament under fitness sharing.

    Each row's sum is divided by the total of 1 - (d / sigma_share) ** alpha over all rows, itself
    included, at a Euclidean distance d under `sigma_share`. For N distinct rows of M scores this
    takes O(N * N * M) time, and memory in proportion to the scores.

    >>> [round(p, 3) for p in SharingFitness([[9, 0], [9, 0], [0, 8]])]
    [0.222, 0.222, 0.556]
    """
    t_size = whole_number("t_size", t_size, 1)
    alpha, sigma = positive_number("alpha", alpha), positive_number("sigma_share", sigma_share)
    return _tournament(places_by_shared_sum(scores_to_sum(pop), alpha, sigma), t_size)


def _tournament(places: NDArray[np.intp], size: int) -> list[float]:
    chances = lexprob.fixed_order_probabilities(places[:, None], [0], tournament_size=size)
    return [float(p) for p in chances]

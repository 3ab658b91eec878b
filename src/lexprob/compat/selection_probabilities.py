"""The functions of ec-ecology-toolbox's module of this name.

As there, higher is better, and lexicase splits a final tie among distinct rows.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

import lexprob
from lexprob import _kernel
from lexprob._arguments import positive_number, whole_number
from lexprob._count.counting import count, count_individual
from lexprob._form.normal import normalize
from lexprob._keywords import RuleKeywords
from lexprob._limits import Budget, Purpose
from lexprob._messages import Function, Message
from lexprob._warnings import warn
from lexprob.compat._fitness import places_by_shared_sum, places_by_sum, scores_to_sum

__all__ = ["LexicaseFitness", "LexicaseFitnessIndividual", "SharingFitness", "TournamentFitness"]

_EXACT_ANSWER = Purpose(
    "the exact answer",
    (
        ("call ", Function("probabilities"), " with a higher memory limit"),
        ("call ", Function("estimate"), " for values with intervals"),
    ),
    has_limits=False,
)
_NUMPY_TRUE: object = np.True_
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

    A final tie is split evenly among distinct rows, and a row's share among its copies.

    Args:
        pop: One row of scores per individual, with one per criterion. Higher is better.
        epsilon: How far behind the best a score may be and still survive. Only the types 0 to 2
            read it.
        epsilon_type: 0 or 1 for semi-dynamic epsilon, and 2 for static. With each criterion's MAD
            as epsilon, 3 is semi-dynamic, 4 dynamic and 5 static.

    Raises:
        LimitExceeded: The count needs over half of the memory that the process may use.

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
    budget = Budget.start(purpose=_EXACT_ANSWER)
    # Simulations make many small calls, where arrays and keywords cost more than counting.
    if not variant and (chances := _kernel.count_lists(pop, epsilon, budget)) is not None:
        return chances
    if "epsilon" not in variant:
        epsilon = _as_number(epsilon)
    form = normalize(pop, {"epsilon": epsilon, "ties": "distinct", **variant}, budget)
    return [float(p) for p in count(form, None, "auto", False, budget)]


def LexicaseFitnessIndividual(
    pop: Sequence[Sequence[float]], i: int, epsilon: float = 0.0
) -> float:
    """Return the exact probability that individual `i` is selected by lexicase selection.

    A final tie is split evenly among distinct rows, and a row's share among its copies.

    Args:
        pop: One row of scores per individual, with one per criterion. Higher is better.
        i: The individual's index, from 0.
        epsilon: How far behind the best of the pool a score may be and still survive.

    Raises:
        LimitExceeded: The count needs over half of the memory that the process may use.

    >>> LexicaseFitnessIndividual([[1, 0], [1, 0], [0, 1], [0, 0]], 2)
    0.5
    """
    budget = Budget.start(purpose=_EXACT_ANSWER)
    form = normalize(pop, {"epsilon": _as_number(epsilon), "ties": "distinct"}, budget)
    return float(count_individual(form, i, "auto", False, budget))


def _as_number(epsilon: float) -> float:
    """Return `epsilon`, with 1 for True. The library's own warning would name its own keywords."""
    if epsilon is not True and epsilon is not _NUMPY_TRUE:
        return epsilon
    mad = "give LexicaseFitness epsilon_type=3 for the median absolute deviation"
    warn(Message("epsilon=True is taken as 1", "write 1 for that", mad))
    return 1


def TournamentFitness(pop: Sequence[Sequence[float]], t_size: int = 2) -> list[float]:
    """Return each individual's probability of winning a tournament on the sums of the rows.

    Args:
        pop: One row of scores per individual, with one per criterion. Higher is better.
        t_size: How many entrants are drawn, with replacement. A tie is split at random.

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

    Args:
        pop: One row of scores per individual, with one per criterion. Higher is better.
        t_size: How many entrants are drawn, with replacement. A tie is split at random.
        alpha: The shape of the sharing. With 1, it falls in a straight line with the distance.
        sigma_share: The distance from which two individuals no longer share.

    >>> [round(p, 3) for p in SharingFitness([[9, 0], [9, 0], [0, 8]])]
    [0.222, 0.222, 0.556]
    """
    t_size = whole_number("t_size", t_size, 1)
    alpha, sigma = positive_number("alpha", alpha), positive_number("sigma_share", sigma_share)
    return _tournament(places_by_shared_sum(scores_to_sum(pop), alpha, sigma), t_size)


def _tournament(places: NDArray[np.intp], size: int) -> list[float]:
    chances = lexprob.fixed_order_probabilities(places[:, None], [0], tournament_size=size)
    return [float(p) for p in chances]

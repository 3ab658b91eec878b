"""The lexicase functions of ec-ecology-toolbox, under their own names.

Replace `import ec_ecology_toolbox as eco` with `import lexprob.compat as eco`. As there, higher is
better and a final tie is split among distinct rows.
"""

from collections.abc import Sequence

import lexprob
from lexprob import _kernel
from lexprob._count.counting import count, unfinished
from lexprob._form.normal import normalize
from lexprob._limits import Budget

__all__ = ["LexicaseFitness", "LexicaseFitnessIndividual"]


def LexicaseFitness(pop: Sequence[Sequence[float]], epsilon: float = 0.0) -> list[float]:
    """Return each individual's exact probability of being selected.

    >>> LexicaseFitness([[1, 0], [1, 0], [0, 1], [0, 0]])
    [0.25, 0.25, 0.5, 0.0]
    """
    budget = Budget.start()
    try:
        # Simulations make many small calls, where arrays and keywords cost more than counting.
        if (chances := _kernel.count_lists(pop, epsilon, budget)) is not None:
            return chances
    except _kernel.Stopped as stop:
        raise unfinished(stop, budget) from None
    form = normalize(pop, {"epsilon": epsilon, "ties": "distinct"}, budget)
    return [float(p) for p in count(form, None, "auto", False, budget)]


def LexicaseFitnessIndividual(
    pop: Sequence[Sequence[float]], i: int, epsilon: float = 0.0
) -> float:
    """Return the exact probability that individual `i` is selected.

    >>> LexicaseFitnessIndividual([[1, 0], [1, 0], [0, 1], [0, 0]], 2)
    0.5
    """
    return float(lexprob.probability(pop, i, epsilon=epsilon, ties="distinct"))

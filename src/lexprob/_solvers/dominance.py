"""Find the rivals that another rival makes redundant."""

import numpy as np
from numpy.typing import NDArray

from lexprob._limits import Budget

_MOST_CHAMPIONS = 1024
# The order of the rivals, and the sums and indices that go with it.
_BYTES_PER_RIVAL = 32


def undominated(keys: NDArray[np.int32], budget: Budget) -> NDArray[np.intp]:
    """Return the rivals to keep, given their grades as steps x rivals.

    A rival goes if another is graded at least as high at every step; of equal rivals one stays.
    Only the strongest are tried as that other, which keeps the work linear in the matrix.
    """
    rivals, most_grades = keys.shape[1], int(keys.max(initial=0)) + 1
    width = min(rivals, _MOST_CHAMPIONS)
    # A rival has two bitsets of champions. A grade has one, and first a byte per champion.
    size = keys.nbytes + rivals * (_BYTES_PER_RIVAL + width / 4) + most_grades * width * 9 / 8
    budget.require_memory(size, f"comparing {rivals:,} rivals", *budget.purpose.remedies)
    order = np.argsort(-keys.sum(axis=0, dtype=np.int64), kind="stable")
    champions = order[:_MOST_CHAMPIONS]
    # Each rival has a bitset of the champions that may still dominate it: at first, all that
    # precede it in the order.
    prefixes = np.packbits(np.tri(len(champions) + 1, len(champions), -1, dtype=bool), axis=1)
    above = prefixes[np.minimum(np.arange(len(order)), len(champions))]
    for grades in keys:
        budget.check_time()
        reaching = np.arange(grades.max(initial=0) + 1)[:, None] <= grades[champions]
        above &= np.packbits(reaching, axis=1)[grades[order]]
    return np.sort(order[~above.any(axis=1)])

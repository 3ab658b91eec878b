"""What is known of each distinct row. The kernel reads and writes the same numbers."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

UNKNOWN, NO, YES = -1, 0, 1

Verdicts: TypeAlias = NDArray[np.int8]
# It takes the number of rows that a stage has decided so far.
Show: TypeAlias = Callable[[int], object]


def count_unknown(verdicts: Verdicts) -> int:
    """Return how many rows are still open."""
    return int(np.count_nonzero(verdicts == UNKNOWN))

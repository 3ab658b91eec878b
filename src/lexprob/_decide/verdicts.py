"""What is known of each distinct row. The kernel reads and writes the same numbers."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

UNKNOWN, NO, YES = -1, 0, 1

Verdicts: TypeAlias = NDArray[np.int8]


def count_unknown(verdicts: Verdicts) -> int:
    """Return how many rows are still open."""
    return int(np.count_nonzero(verdicts == UNKNOWN))

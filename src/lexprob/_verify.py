"""`verify`: hand a caller's scores and proof to the checker, which knows no more of lexprob."""

from typing import Any

import numpy as np

from lexprob._checker.criterion import DOUBLE
from lexprob._checker.proof import FORMAT_VERSION, check
from lexprob._checker.reading import Flaw, at, member
from lexprob._checker.selection import Selection
from lexprob._help import with_shared_help
from lexprob._keywords import Scores
from lexprob._limits import Budget, Purpose
from lexprob._matrix import Array
from lexprob._scores.arrays import as_population

# The proof for a random formula of 200 variables is 4 MB of text, and has far fewer.
MOST_ENTRIES = 50_000_000
# Up to so many scores stay ranked after a call, for a caller who checks one proof after another.
_MOST_REMEMBERED_SCORES = 1_000_000
# No list of a proof lies deeper than this.
_DEEPEST = 6
VERIFYING = Purpose("checking the proof")


class Checker:
    """Checks proofs on one matrix, and ranks it only once as long as their rule is the same."""

    def __init__(self, matrix: Array) -> None:
        self.matrix = matrix
        self._latest: tuple[str, Selection] | None = None

    def flaw_in(self, proof: Any, budget: Budget) -> str | None:
        """Return the first step that does not hold, of a proof that passed `require_proof`."""
        budget.check_time()
        try:
            with at("rule"):
                selection = self._selection(member(proof, "rule"))
            check(selection, proof, budget.check_time)
        except Flaw as flaw:
            return str(flaw)
        except ValueError:
            # Such as an array, which is neither equal nor unequal to a word.
            return "it is not plain JSON data"
        return None

    def _selection(self, rule: Any) -> Selection:
        # Unlike equality, the text tells true from 1.
        text, latest = repr(rule), self._latest
        if latest is None or latest[0] != text:
            matrix, precision = self.matrix, None
            if matrix.dtype.kind == "f":
                info = np.finfo(matrix.dtype)
                precision = info.nmant + 1, info.minexp - info.nmant
            elif matrix.dtype.kind == "O":
                precision = DOUBLE
            selection = Selection(matrix.T.tolist(), len(matrix), precision, rule)
            latest = self._latest = text, selection
        return latest[1]


def require_proof(proof: Any) -> None:
    """Raise unless this is a proof of a known version, and of a size that can be checked."""
    if not isinstance(proof, dict) or "format_version" not in proof:
        found = "None, which is the proof of no verdict" if proof is None else type(proof).__name__
        found = "one without that key" if isinstance(proof, dict) else found
        raise ValueError(f'a proof is a dict with a "format_version", not {found}')
    version = proof["format_version"]
    if type(version) is not int or version != FORMAT_VERSION:
        newer = "; a later lexprob may read it" if type(version) is int and version > 1 else ""
        raise ValueError(f"the proof is not of format version {FORMAT_VERSION}{newer}")
    entries = 0
    level: list[Any] = [proof]
    for _ in range(_DEEPEST):
        entries += sum(map(len, level))
        if entries > MOST_ENTRIES:
            raise ValueError(f"the proof is too large: it has over {MOST_ENTRIES:,} entries")
        values = (each.values() if isinstance(each, dict) else each for each in level)
        level = [value for each in values for value in each if isinstance(value, list | dict)]
    if level:
        raise ValueError("this is no proof: its lists are nested too deeply")


_remembered: list[Checker] = []


@with_shared_help
def verify(scores: Scores, proof: Any, *, time_limit: float | None = None) -> bool:
    """Return whether a proof's argument is valid for these scores.

    The proof says whom it is about, what it claims, and under which rule. Read those from its
    "individual", "selectable" and "rule". The checker is plain Python in exact arithmetic, and
    shares no code with the engines that make proofs.

    Args:
        proof: What `decide(..., proof=True).proof` gave, or a line of a file of proofs as
            `json.loads` reads it. It need not be trusted.
        {shared}

    Returns:
        False if the proof is wrong or damaged, or does not hold on these scores.

    Raises:
        ValueError: This is no proof, is of an unknown format version, or is far too large.
        LimitExceeded: The time ran out, so nothing is known of the proof.

    >>> import lexprob
    >>> proof = lexprob.decide([[2, 0], [0, 2], [1, 1]], 2, proof=True).proof
    >>> verify([[2, 0], [0, 2], [1, 1]], proof), verify([[2, 0], [0, 2], [1, 2]], proof)
    (True, False)
    """
    budget = Budget.start(time_limit, purpose=VERIFYING)
    require_proof(proof)
    return _checker_for(as_population(scores).scores).flaw_in(proof, budget) is None


def _checker_for(matrix: Array) -> Checker:
    if matrix.size > _MOST_REMEMBERED_SCORES or matrix.dtype == object:
        return Checker(matrix)
    for checker in _remembered:
        known = checker.matrix
        if (known.dtype, known.shape, known.tobytes()) == (
            matrix.dtype,
            matrix.shape,
            matrix.tobytes(),
        ):
            return checker
    checker = Checker(matrix.copy())
    _remembered[:] = [checker]
    return checker

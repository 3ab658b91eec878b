"""A CP-SAT model over the time of each step and of each rival's removal.

It is as large as the matrix, where the clauses grow with the cube of the criteria, but it has no
levels, truncation or MADCAP. encodings/cpsat.md is its specification.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from lexprob._solvers.contest import Contest
from lexprob._solvers.whole import Outline, blocks

# The text of a term, and that of a rival's variable and constraint: as a piece, and joined.
_BYTES_PER_TERM, _BYTES_PER_RIVAL = 100, 400


def text(contest: Contest, outline: Outline, columns: list[list[int]]) -> Iterator[str]:
    """Yield the model in pieces of protobuf text. Variable s is the time of `columns[s]`."""
    heads = np.array([step[0] for step in columns])
    bases = contest.base[heads]
    removes = np.vstack([part < bases for part in contest.chunks(outline.rivals, heads)])
    blockers = [np.flatnonzero(blocks(contest, outline.rivals, step)) for step in columns]
    rivals, steps = removes.shape
    terms = int(removes.sum()) + sum(map(len, blockers)) + rivals + steps
    size = removes.nbytes + _BYTES_PER_TERM * terms + _BYTES_PER_RIVAL * rivals
    contest.require_memory(size, f"a model of {terms:,} terms")
    phases = contest.phase_of[heads]
    sizes = np.bincount(phases)
    ends = np.cumsum(sizes)
    for phase in phases.tolist():
        yield _variable(ends[phase] - sizes[phase], ends[phase] - 1)

    # Variable gone + j is when rival j is removed, or `steps` if it stays.
    gone = steps
    for outranks in contest.outranking[outline.rivals].tolist():
        yield _variable(0, steps - outranks)
    for rival in range(rivals):
        yield _extreme(-1, gone + rival, np.flatnonzero(removes[rival]), steps)

    # Variable clear + s is when the last blocker of step s is removed, or -1 if it has none.
    clear = gone + rivals
    yield _variable(-1, steps) * steps
    for step in range(steps):
        yield _extreme(+1, clear + step, gone + blockers[step], -1)
        difference = f"vars: [{step}, {clear + step}] coeffs: [1, -1] domain: [1, {steps}]"
        yield f"constraints {{ linear {{ {difference} }} }}\n"

    # Once the bounds have been propagated, taking each step at its earliest time cannot fail.
    times = " ".join(f"exprs {{ vars: {step} coeffs: 1 }}" for step in range(steps))
    yield (
        f"search_strategy {{ {times} variable_selection_strategy: CHOOSE_LOWEST_MIN "
        "domain_reduction_strategy: SELECT_MIN_VALUE }\n"
    )


def _variable(low: int, high: int) -> str:
    return f"variables {{ domain: [{low}, {high}] }}\n"


def _extreme(sign: int, target: int, variables: NDArray[np.intp], constant: int) -> str:
    """The target is the largest of the variables and the constant; with sign -1, the smallest."""
    terms = "".join(f"exprs {{ vars: {index} coeffs: {sign} }} " for index in variables.tolist())
    return (
        f"constraints {{ lin_max {{ target {{ vars: {target} coeffs: {sign} }} "
        f"{terms}exprs {{ offset: {sign * constant} }} }} }}\n"
    )

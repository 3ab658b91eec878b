"""Parents drawn from the true distribution."""

from typing import Any, Unpack

import numpy as np
from numpy.typing import NDArray

from lexprob import _kernel
from lexprob._arguments import whole_number
from lexprob._form.labels import by_position
from lexprob._form.normal import NormalForm, normalize
from lexprob._help import with_shared_help
from lexprob._keywords import RuleKeywords, Scores
from lexprob._limits import Budget, LimitExceeded, Purpose
from lexprob._matrix import Floats
from lexprob._meter import Grant
from lexprob._sample.exact import chances_if_in_reach, essential_part
from lexprob._sample.seeds import generator, kernel_seed
from lexprob._scores.arrays import take_population

# Below this many parents, setting up the counter costs more than it can save.
_FEW_PARENTS = 4096
# Counting a pool costs about as much as so many selections.
_SELECTIONS_PER_POOL = 4
# Fewer scores are ranked sooner than NumPy can find who is best somewhere.
_FEW_SCORES = 2000
# The rows that win, their individuals, and the temporaries between the two.
_BYTES_PER_PARENT = 32

_FEWER = "select fewer at a time"
_SELECTING = Purpose("selecting", (_FEWER,), has_limits=False)


@with_shared_help
def select(
    scores: Scores,
    k: int,
    *,
    replace: bool = True,
    seed: Any = None,
    threads: int | None = None,
    **rule: Unpack[RuleKeywords],
) -> NDArray[np.intp]:
    """Return the indices of `k` parents, in the order in which lexicase selection picked them.

    With replacement the selections are independent. Where `k` is then large beside the work of the
    exact probabilities, the parents come from a roulette over those, with the same distribution.

    Args:
        k: The number of parents.
        replace: If False, each winner leaves before the next selection, so `k` is at most the
            number of individuals. Fixed, MAD and static epsilon keep what the whole population
            gave them.
        seed: What `numpy.random.default_rng` takes. It settles the result, for any `threads`.
        {shared}

    >>> sorted(set(select([[2, 0], [0, 2], [1, 1]], 100, seed=1).tolist()))
    [0, 1]
    >>> select([[1, 1], [3, 3], [2, 2]], 3, replace=False).tolist()
    [1, 2, 0]
    """
    k = whole_number("k", k, 0)
    if not isinstance(replace, bool | np.bool_):
        raise TypeError(f"replace must be True or False, not {replace!r}")
    rng = generator(seed)
    budget = Budget.start(threads=threads, purpose=_SELECTING)
    population, budget = take_population(scores, budget)
    matrix, given = population.scores, dict(by_position(rule, population))
    if not replace and k > len(matrix):
        raise ValueError(
            f"k is {k}, but replace=False allows at most one per individual: {len(matrix)}"
        )
    # Once winners leave, anyone may come to be the best.
    starters = _starters(matrix, given) if replace else None
    if starters is not None:
        return starters[select(matrix[starters], k, seed=rng, threads=threads, **given)]
    form = normalize(matrix, given, budget)
    if not k:
        return np.zeros(0, np.intp)
    if not form.native.rows:
        raise ValueError(f"scores has no individuals to select {k} from")
    budget.require_memory(_BYTES_PER_PARENT * k, f"selecting {k:,} parents", _FEWER)
    if not replace:
        tickets = _tickets(form, matrix, given, budget)
        winners = _kernel.draw_and_remove(form.native, tickets, k, kernel_seed(rng), budget)
        return winners.astype(np.intp)
    if k >= _FEW_PARENTS:
        chances = _chances_if_cheap(form, Grant(budget, k / _SELECTIONS_PER_POOL))
        if chances is not None:
            return rng.choice(len(chances), k, p=chances)
    rows = _kernel.draw_rows(form.native, k, kernel_seed(rng), budget)
    return members(form, rows, rng)


def _chances_if_cheap(form: NormalForm, grant: Grant) -> Floats | None:
    essential = essential_part(form, grant.budget).form
    try:
        return chances_if_in_reach(essential, grant)
    except LimitExceeded:
        return None


def _starters(matrix: NDArray[Any], rule: dict[str, Any]) -> NDArray[np.intp] | None:
    """Return the individuals who are best somewhere, if plain lexicase needs only those few.

    Ranking real numbers costs far more than selecting, and most of them cannot survive any step.
    """
    higher = rule.get("maximize", True)
    if matrix.dtype.kind != "f" or matrix.size < _FEW_SCORES:
        return None
    in_use = {name for name, value in rule.items() if value is not None}
    if in_use - {"maximize", "ties", "priority"} or not isinstance(higher, bool):
        return None
    best = matrix.max(axis=0) if higher else matrix.min(axis=0)
    starters = np.flatnonzero((matrix == best).any(axis=1))
    return starters if 2 * len(starters) < len(matrix) and not np.isnan(best).any() else None


def _tickets(
    form: NormalForm, matrix: NDArray[Any], rule: dict[str, Any], budget: Budget
) -> NDArray[np.uint32]:
    """Return, per individual, the number of the ticket that it holds or shares in a final tie."""
    if not form.rule.distinct:
        return np.arange(len(matrix), dtype=np.uint32)
    if form.rule.only_winners_matter:
        return form.row_of
    # Epsilon may have merged distinct rows of scores, and a form without it tells them apart.
    plain = {name: value for name, value in rule.items() if name in ("tie_break", "nan")}
    return normalize(matrix, plain, budget).row_of


def members(
    form: NormalForm, rows: NDArray[np.uint32], rng: "np.random.Generator"
) -> NDArray[np.intp]:
    """Return an individual of each row, by their shares of its wins."""
    by_row = np.argsort(form.row_of, kind="stable")
    if len(by_row) == form.native.rows:
        return by_row[rows]
    starts = np.searchsorted(form.row_of[by_row], np.arange(form.native.rows + 1))
    # The shares of each row add up to one, so row r takes the stretch from r to r + 1.
    ends = np.cumsum(1 / form.native.divisors[by_row])
    places = np.searchsorted(ends, rows + rng.random(len(rows)), side="right")
    found: NDArray[np.intp] = by_row[np.clip(places, starts[rows], starts[rows + 1] - 1)]
    return found

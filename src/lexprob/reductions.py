"""Populations that pose other problems: satisfiability, and counting linear extensions.

"The paper" is Emily Dolson, "Calculating lexicase selection probabilities is NP-Hard" (2023).
docs/complexity.md says what each construction shows. Higher scores are better in all.
"""

import numbers
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexprob._arguments import switch, whole_number
from lexprob._form.normal import normalize
from lexprob._limits import Budget
from lexprob._messages import Option, Phrase

__all__ = ["SatPopulation", "epsilon_to_lexicase", "poset_to_lexicase", "sat_to_epsilon_lexicase"]


@dataclass(frozen=True, eq=False)
class SatPopulation:
    """A population whose row `focal` is selectable exactly when a formula is satisfiable.

    The literals are laid out as 1, -1, 2, -2, ... up to `variables`. The criteria are one such
    run per clause, then a last run of decision criteria. The rows are the focal vector, one run
    of variable vectors per clause, then one timing vector per variable.

    If `compact`, the criteria are the run of decision criteria and a final one. The rows are the
    focal vector, one rival per literal, then one rival per clause.

    Attributes:
        scores: Individuals x criteria. Higher is better.
        epsilon: The epsilon to select with.
        focal: The index of the individual that stands for the formula.
        variables: The highest number of a variable in the formula.
        compact: Whether this is the compact construction.
    """

    scores: NDArray[Any]
    epsilon: float
    focal: int
    variables: int
    compact: bool = False

    def assignment(self, order: Iterable[int]) -> list[int]:
        """Return the literal that `order` makes true for each variable, from 1 upward.

        Of a variable's two decision criteria, the earlier one sets it. If the focal row survives
        `order`, the assignment satisfies the formula. A prefix that sets every variable will do.

        Args:
            order: Indices of criteria, such as the `order` of a `Decision`.
        """
        criteria = self.scores.shape[1]
        first_decision = 0 if self.compact else criteria - 2 * self.variables
        chosen: dict[int, int] = {}
        for step, criterion in enumerate(_integers(order, "order")):
            if not 0 <= criterion < criteria:
                raise IndexError(f"order[{step}] is {criterion}, but there are {criteria} criteria")
            if 0 <= criterion - first_decision < 2 * self.variables:
                index, negated = divmod(criterion - first_decision, 2)
                chosen.setdefault(index, -(index + 1) if negated else index + 1)
        for index in range(self.variables):
            if index not in chosen:
                raise ValueError(f"order holds no decision criterion for variable {index + 1}")
        return [chosen[index] for index in range(self.variables)]


def sat_to_epsilon_lexicase(
    clauses: Iterable[Iterable[int]], *, compact: bool = False, memory_limit: float | None = None
) -> SatPopulation:
    """Return a population with an individual that is selectable just if a formula is satisfiable.

    This is the construction of Dolson (2023). With c clauses and variables numbered up to v, it
    has 1 + 2vc + v individuals and 2vc + 2v criteria.

    Args:
        clauses: The formula in conjunctive normal form. Each clause is a list of DIMACS literals,
            such as [1, -2] for "variable 1 or not variable 2", without a closing 0.
        compact: Use the smaller construction of docs/complexity.md, with 1 + 2v + c individuals
            and 2v + 1 criteria.
        memory_limit: Bytes that the call may use. The default is half of what the process may use.

    Raises:
        LimitExceeded: The population would not fit `memory_limit`.

    >>> population = sat_to_epsilon_lexicase([[1], [-1, 2]])
    >>> population.scores.shape, population.assignment([8, 10])
    ((11, 12), [1, 2])
    >>> sat_to_epsilon_lexicase([[1], [-1, 2]], compact=True).scores.shape
    (7, 5)
    """
    formula = [
        _integers(clause, f"clauses[{k}]") for k, clause in enumerate(_items(clauses, "clauses"))
    ]
    for k, clause in enumerate(formula):
        if 0 in clause:
            raise ValueError(f"clauses[{k}] holds 0, which is no literal; leave out the closing 0")
    # An empty clause needs at least one variable, or it would leave no trace in the population.
    variables = max((max(map(abs, clause), default=1) for clause in formula), default=0)
    places = [[2 * (abs(literal) - 1) + (literal < 0) for literal in clause] for clause in formula]
    construct = _compact_population if switch("compact", compact) else _papers_population
    return construct(places, variables, Budget.start(memory_limit=memory_limit))


def _papers_population(formula: list[list[int]], variables: int, budget: Budget) -> SatPopulation:
    """Here and in `_compact_population`, a clause lists its literals' places in a run."""
    run = 2 * variables
    first_decision = run * len(formula)
    shape = (1 + first_decision + variables, first_decision + run)
    remedy = ("use ", Option("compact", True), " or a smaller formula")
    scores = _allocate(shape, np.float64, budget, remedy)

    focal = scores[0]
    for k, clause in enumerate(formula):
        focal[[k * run + place for place in clause]] = 1
    focal[first_decision:] = 0.9
    scores[1:] = focal

    literals = np.arange(run)
    negations = literals ^ 1
    for k in range(len(formula)):
        vectors = scores[1 + k * run : 1 + (k + 1) * run]
        vectors[:, k * run : (k + 1) * run] = 0
        vectors[literals, k * run + negations] = 2
        vectors[literals, first_decision + literals] = 1
        vectors[literals, first_decision + negations] = 0.8

    timing = scores[1 + first_decision :]
    timing[:, :first_decision] = 3
    timing[literals // 2, first_decision + literals] = 0
    return SatPopulation(scores, epsilon=0.1, focal=0, variables=variables)


def _compact_population(formula: list[list[int]], variables: int, budget: Budget) -> SatPopulation:
    run = 2 * variables
    shape = (1 + run + len(formula), run + 1)
    scores = _allocate(shape, np.int8, budget, "use a smaller formula")
    scores[:] = 1

    # A literal's helper raises the cut on it from 0 to 1, unless the negation removed it before.
    literals = np.arange(run)
    scores[1 + literals, literals] = 2
    scores[1 + literals, literals ^ 1] = -1

    # A clause's rival would win the final criterion, and only a raised cut removes it.
    for rival, clause in zip(scores[1 + run :], formula, strict=True):
        rival[clause] = 0
        rival[-1] = 3
    return SatPopulation(scores, epsilon=1, focal=0, variables=variables, compact=True)


def epsilon_to_lexicase(
    scores: Any, epsilon: Any, *, memory_limit: float | None = None
) -> NDArray[np.int8]:
    """Return the plain lexicase population of Dolson (2023) for N x M `scores` under `epsilon`.

    Its rows are N focal vectors, at most N presence vectors and NM timing vectors. Its criteria
    are N for each original one, from the highest score down, then N that end the selection.

    If individual i is selectable under epsilon, so is row i of the result without it. The
    converse does not hold, and probabilities are not preserved: see docs/complexity.md.

    Args:
        scores: One row per individual and one column per criterion. Higher is better.
        epsilon: How far behind the best a score may be and still survive: a number, one per
            criterion, or "mad" for the median absolute deviation.
        memory_limit: Bytes that the call may use. The default is half of what the process may use.

    Raises:
        LimitExceeded: The population would not fit `memory_limit`.

    >>> epsilon_to_lexicase([[2, 3, 0], [0, 2, 1], [2, 1, 2]], 1).shape
    (15, 12)
    """
    # The normal form judges a gap of exactly epsilon, so that this agrees with every engine. It
    # may merge scores that always tie, which presence vectors tell apart: hence the strict form.
    budget = Budget.start(memory_limit=memory_limit)
    form = normalize(scores, {"epsilon": epsilon}, budget)
    budget = budget.holding(form.nbytes, "ranking the scores")
    strict = normalize(scores, {}, budget)
    budget = budget.holding(strict.nbytes, "ranking the scores")
    n, m = len(form.row_of), len(form.column_of)
    if n == 0:
        return np.zeros((0, 0), np.int8)
    ends = n * m
    # Whoever is last on every criterion rules out no tie, and gets no presence vector.
    present = strict.ranks.max(axis=1, initial=0)[strict.row_of] > 0
    first_timing = n + int(present.sum())
    # Each criterion's block is worked out in a table of individuals x individuals.
    budget = budget.holding(n * n, f"comparing {n:,} individuals", "use a smaller input")
    result = _allocate((first_timing + ends, ends + n), np.int8, budget, "use a smaller input")

    focal, presence, timing = result[:n], result[n:first_timing], result[first_timing:]
    for criterion, column in enumerate(form.column_of):
        ranks = form.ranks[form.row_of, column]
        exact = strict.ranks[strict.row_of, strict.column_of[criterion]]
        best_first = np.argsort(exact)[::-1]
        block = slice(criterion * n, (criterion + 1) * n)
        focal[:, block] = ranks[:, None] >= form.floors(column)[ranks[best_first]]
        presence[:, block] = focal[present, block]
        presence[:, block][exact[present, None] > exact[best_first]] = 2
    for criterion in range(m):
        block = slice(criterion * n, (criterion + 1) * n)
        timing[block] = focal
        timing[block, block] = 0
    np.fill_diagonal(focal[:, ends:], 1)
    timing[:, ends:] = 3
    return result


def poset_to_lexicase(
    size: int, pairs: Iterable[Iterable[int]], *, memory_limit: float | None = None
) -> NDArray[np.int8]:
    """Return scores whose row 0 has probability (linear extensions) / size!.

    The elements 0 to size - 1 are the criteria, and a pair (a, b) puts a before b. Each pair
    gives one rival, which beats row 0 unless a is drawn first. Pairs that form a cycle have no
    linear extension, so they give probability 0.

    Args:
        size: The number of elements in the partial order.
        pairs: Its relations, each as two different elements.
        memory_limit: Bytes that the call may use. The default is half of what the process may use.

    Raises:
        LimitExceeded: The population would not fit `memory_limit`.

    >>> poset_to_lexicase(3, [(0, 1), (0, 2)]).tolist()
    [[0, 0, 0], [-1, 1, 0], [-1, 0, 1]]
    """
    size = whole_number("size", size, 0)
    edges = [_integers(pair, f"pairs[{k}]") for k, pair in enumerate(_items(pairs, "pairs"))]
    for k, pair in enumerate(edges):
        if len(pair) != 2:
            raise ValueError(f"pairs[{k}] must hold two elements, not {len(pair)}")
        if not 0 <= min(pair) <= max(pair) < size:
            raise ValueError(f"pairs[{k}] is {tuple(pair)}, but the elements are range({size})")
        if pair[0] == pair[1]:
            raise ValueError(f"pairs[{k}] puts {pair[0]} before itself; give strict pairs only")
    budget = Budget.start(memory_limit=memory_limit)
    scores = _allocate((1 + len(edges), size), np.int8, budget, "use a smaller partial order")
    for rival, (earlier, later) in zip(scores[1:], edges, strict=True):
        rival[earlier], rival[later] = -1, 1
    return scores


def _items(values: Any, name: str) -> list[Any]:
    if isinstance(values, str | bytes) or not np.iterable(values):
        raise TypeError(f"{name} must be a list, not {values!r:.60}")
    return list(values)


def _integers(values: Any, name: str) -> list[int]:
    items = _items(values, name)
    for k, item in enumerate(items):
        if isinstance(item, bool) or not isinstance(item, numbers.Integral):
            raise TypeError(f"{name}[{k}] must be a whole number, not {item!r:.60}")
    return [int(item) for item in items]


def _allocate(shape: tuple[int, int], dtype: type, budget: Budget, remedy: Phrase) -> NDArray[Any]:
    size = shape[0] * shape[1] * np.dtype(dtype).itemsize
    budget.require_memory(size, f"the reduced population of {shape[0]:,} x {shape[1]:,}", remedy)
    return np.zeros(shape, dtype)

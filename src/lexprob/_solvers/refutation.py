"""Why a formula has no solution: the clauses that matter, and the steps from them to a conflict."""

import array
import contextlib
from dataclasses import dataclass

import numpy as np

from lexprob import _kernel
from lexprob._limits import Budget
from lexprob._solvers import sat
from lexprob._solvers.cnf import TRUE, Cnf
from lexprob._solvers.formula import Fact, Formula, Lemma
from lexprob._solvers.result import Statistics

# Its proofs are whole in every python-sat that we accept, which CaDiCaL's are not.
_PROVER = "glucose4"
# A number of a refutation, in the list here and in that of a proof.
_BYTES_PER_NUMBER = 80


@dataclass(frozen=True, eq=False)
class Refutation:
    """Clauses that cannot all hold. Variable v is `facts[v - 1]`."""

    facts: list[Fact]
    clauses: list[list[int]]
    lemmas: list[Lemma]
    """Those of the clauses that say something about the population."""
    steps: list[tuple[list[int], list[int]]]
    """More clauses, down to the empty one. Each has the places of those that imply it."""


def outline(formula: Formula) -> Refutation:
    """Return only a formula's lemmas, for an explanation that cannot wait for more."""
    return Refutation([], [], list(formula.lemmas.values()), [])


def refute(formula: Formula, budget: Budget) -> Refutation:
    """Solve a formula without a solution once more, with a solver that says why."""
    given = formula.cnf.clauses
    numbers = np.concatenate([formula.cnf.numbers, _learnt(formula.cnf, budget)], dtype=np.intc)
    needed = _kernel.trim_refutation(numbers, given, budget)
    size = len(numbers) + sum(len(reasons) for _, reasons in needed)
    budget.require_memory(_BYTES_PER_NUMBER * size, "the refutation")

    # The constant TRUE is clause 0. A proof does without it, and numbers the rest anew.
    places = {number: place for place, number in enumerate(n for n, _ in needed if n)}
    bounds = [-1, *np.flatnonzero(numbers == 0).tolist(), len(numbers)]
    variables: dict[int, int] = {}

    def literals(number: int) -> list[int]:
        clause = numbers[bounds[number] + 1 : bounds[number + 1]].tolist()
        return [
            variables.setdefault(abs(x), len(variables) + 1) * (1 if x > 0 else -1)
            for x in clause
            if abs(x) != TRUE
        ]

    clauses = [literals(number) for number in places if number < given]
    steps = [
        (literals(number), [places[reason] for reason in reasons if reason])
        for number, reasons in needed
        if number >= given
    ]
    lemmas = [lemma for number, lemma in formula.lemmas.items() if number in places]
    return Refutation([formula.facts[v] for v in variables], clauses, lemmas, steps)


def _learnt(cnf: Cnf, budget: Budget) -> "array.array[int]":
    session = sat.Session(budget, Statistics(), _PROVER, logs_learning=True)
    with contextlib.closing(session):
        if session.solve(cnf)[0]:
            raise RuntimeError("two solvers disagree on a formula; please report this")
        return session.learnt()

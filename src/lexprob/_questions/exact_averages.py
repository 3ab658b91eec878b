"""Exact chances under a scheme: those of each sample or batching, averaged."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from lexprob._count.counting import count
from lexprob._count.methods import resolve_method
from lexprob._driver.attempt import Attempt
from lexprob._form.labels import by_position
from lexprob._form.normal import check_individual
from lexprob._form.rule import parse_rule
from lexprob._limits import Budget, LimitExceeded
from lexprob._matrix import Floats
from lexprob._meter import Grant
from lexprob._problem import Problem
from lexprob._questions.averages import Average
from lexprob._questions.probability import Probability
from lexprob._scores.stacks import FEWER, in_population, take_stack


@dataclass(eq=False)
class _ByMethod(Probability):
    """The chances by one engine. With a `focus`, only that individual's means anything."""

    method: str
    focus: int | None

    def count(self, attempt: Attempt) -> Floats:
        return np.asarray(self.on(self.problem, attempt, fractions=False))

    def on(self, part: Problem, attempt: Attempt, fractions: bool = True) -> Any:
        row = None if self.focus is None else int(part.form.row_of[self.focus])
        return count(part.form, row, self.method, fractions, attempt.grant.budget)


def averaged_chances(
    scores: Any, rule: Mapping[str, Any], method: str, fractions: bool, budget: Budget
) -> Floats | list[Fraction]:
    """Return each individual's chance."""
    return _averaged(_ByMethod(Problem.of(scores, rule, budget), method, None), fractions, budget)


def averaged_chance(
    scores: Any, i: Any, rule: Mapping[str, Any], method: str, fractions: bool, budget: Budget
) -> float | Fraction:
    """Return the chance of the individual that `i` numbers or names."""
    problem = Problem.of(scores, rule, budget)
    index = check_individual(problem.form, i)
    found = _averaged(_ByMethod(problem, method, index), fractions, budget)
    return found[index] if isinstance(found, list) else float(found[index])


def averaged_stack(
    stack: Any, rule: Mapping[str, Any], method: str, fractions: bool, budget: Budget
) -> Floats | list[list[Fraction]]:
    """Return a row of chances for each population."""
    blocks, labelled, budget = take_stack(stack, budget)
    given = rule if labelled is None else by_position(rule, labelled)
    shape = sum(len(block.places) for block in blocks), *blocks[0].cells.shape[1:]
    # A wrong rule or method is no population's fault.
    parse_rule(given, *shape[1:])
    resolve_method(method)
    budget = budget.holding(8 * shape[0] * shape[1], "the answer", FEWER)
    chances = np.zeros(shape[:2], object if fractions else float)
    for places, cells in blocks:
        for place, scores in zip(places.tolist(), cells, strict=True):
            try:
                chances[place] = averaged_chances(scores, given, method, fractions, budget)
            except (ValueError, LimitExceeded) as error:
                raise in_population(place, error) from None
    return chances.tolist() if fractions else chances


def _averaged(question: _ByMethod, fractions: bool, budget: Budget) -> Floats | list[Fraction]:
    resolve_method(question.method)
    problem = question.problem
    attempt = Attempt(Grant(problem.spare(budget)))
    if not problem.has_scheme:
        found: Floats | list[Fraction] = question.on(problem, attempt, fractions)
        return found
    scheme = problem.schemes(budget).of_one_selection
    if not fractions:
        return Average(question, scheme).count(attempt)
    total = [Fraction(0)] * problem.size
    with attempt.each_part(question.on, problem, scheme) as counted:
        for _, chance, chances in counted:
            total = [so_far + chance * own for so_far, own in zip(total, chances, strict=True)]
    return total

"""Some individuals on some criteria, as a population of their own."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from lexprob._decide.stages import search_briefly
from lexprob._decide.verdicts import NO, UNKNOWN
from lexprob._form.normal import NormalForm, form_of
from lexprob._form.ranking import build
from lexprob._form.recipe import Recipe
from lexprob._form.rule import Rule
from lexprob._limits import Budget
from lexprob._matrix import Array
from lexprob._results.subject import Subject
from lexprob._scores.arrays import as_population

Indices = NDArray[np.intp]
_T = TypeVar("_T")


@dataclass(frozen=True, eq=False)
class Part:
    """Which individuals and criteria are taken. None stands for all."""

    individuals: Indices | None = None
    criteria: Indices | None = None


@dataclass(frozen=True, eq=False)
class Whole:
    """Scores that have been checked, with their rule and their form."""

    scores: Array
    form: NormalForm
    kinds: NDArray[np.uint32]
    """Per individual, a number that it shares with those of equal scores."""

    @classmethod
    def of(cls, scores: Any, rule: Mapping[str, Any], budget: Budget) -> tuple["Whole", Subject]:
        """Check a caller's scores and rule keywords, however long that takes."""
        population = as_population(scores)
        form = form_of(population, rule, budget.without_deadline())
        subject = Subject.of(population, rule, budget, form, scores)
        return cls(population.scores, form, subject.kinds), subject

    @cached_property
    def clones(self) -> Indices:
        """Per individual, the number of its class, from 0. No part can tell a class apart."""
        tiers = self.form.tiers[self.form.row_of].astype(np.int64)
        return np.unique(tiers << 32 | self.kinds, return_inverse=True)[1]

    @cached_property
    def copies(self) -> Indices:
        """Per class, its individuals."""
        return np.bincount(self.clones)

    @cached_property
    def firsts(self) -> Indices:
        """Per class, its first individual."""
        return np.unique(self.clones, return_index=True)[1]

    def only(self, individuals: Indices, budget: Budget) -> "Whole":
        """Return the population that is left when all others have gone."""
        form = self.form_of(Part(individuals), budget.without_deadline())
        return Whole(self.scores[individuals], form, self.kinds[individuals])

    def without(self, individual: int) -> Part:
        """Return the part that lacks one individual."""
        return Part(np.delete(np.arange(len(self.scores)), individual))

    def form_of(self, part: Part, budget: Budget) -> NormalForm:
        """Return the form of a part, whose MADs and best scores are its own."""
        scores = self.scores if part.individuals is None else self.scores[part.individuals]
        scores = scores if part.criteria is None else scores[:, part.criteria]
        rule = _restrict(self.form.rule, part)
        form = NormalForm(build(scores, Recipe(rule, scores.dtype), budget), rule)
        if rule.distinct and part.individuals is None:
            # As under truncation, rows stay distinct even if the criteria at hand do not show it.
            copies = self.copies[self.clones]
            tickets = np.rint(np.bincount(form.row_of, 1 / copies)).astype(np.uint32)
            form.native.share_ties(tickets, (tickets[form.row_of] * copies).astype(np.uint64))
        return form

    def refuted(self, budget: Budget) -> NDArray[np.bool_]:
        """Return the individuals whom a brief search proves never selectable."""
        verdicts = np.full(self.form.native.rows, UNKNOWN, np.int8)
        search_briefly(self.form, verdicts, budget.portion(0.1))
        never: NDArray[np.bool_] = verdicts[self.form.row_of] == NO
        return never


def _restrict(rule: Rule, part: Part) -> Rule:
    def some(values: Sequence[_T], indices: Indices | None) -> Sequence[_T]:
        return values if indices is None or not values else [values[k] for k in indices.tolist()]

    maximize, weights = some(rule.maximize, part.criteria), some(rule.weights or (), part.criteria)
    epsilon, priorities = rule.epsilon, some(rule.priorities, part.criteria)
    return replace(
        rule,
        maximize=list(maximize),
        epsilon=epsilon if epsilon is None or epsilon == "mad" else some(epsilon, part.criteria),
        weights=weights if len(set(weights)) > 1 else None,
        priorities=priorities if len(set(priorities)) > 1 else (),
        depth=rule.depth if (rule.depth or 0) < len(maximize) else None,
        tiers=some(rule.tiers, part.individuals),
    )

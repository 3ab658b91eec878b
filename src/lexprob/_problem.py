"""A population that is prepared for questions: its scores are checked, and ranked under a rule."""

import hashlib
import pickle
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, TypeVar, Unpack

import numpy as np
from numpy.typing import NDArray

from lexprob._decide.stages import search_briefly
from lexprob._decide.verdicts import NO, UNKNOWN
from lexprob._form.labels import by_position
from lexprob._form.normal import NormalForm, form_of, normalize
from lexprob._form.ranking import build
from lexprob._form.recipe import Recipe, rule_bytes
from lexprob._form.rule import Rule
from lexprob._keywords import RuleKeywords, Scores
from lexprob._limits import Budget
from lexprob._matrix import Array
from lexprob._results.subject import Subject
from lexprob._sample.exact import Essential, essential_part
from lexprob._scores.arrays import take_population

Indices = NDArray[np.intp]
_T = TypeVar("_T")

# What Python holds for an individual: its subject, its class of clones, and the three arrays of a
# result, each with the temporaries that make it. benchmarks/memory.py checks that this is enough.
_BYTES_PER_INDIVIDUAL = 104
# Of that, the subject alone: an individual's kind, and its total with the two sums that give it.
_BYTES_TO_DESCRIBE = 28


@dataclass(frozen=True, eq=False)
class Part:
    """Which individuals and criteria are taken. None stands for all."""

    individuals: Indices | None = None
    criteria: Indices | None = None


@dataclass(frozen=True, eq=False)
class Problem:
    """Scores that have been checked, with their normal form."""

    scores: Array
    form: NormalForm
    copied_bytes: int
    """What a copy of the caller's scores takes. That of a part counts as part of its form."""
    kinds: NDArray[np.uint32]
    """Per individual, a number that it shares only with those of equal scores."""
    subject: Subject
    """What a result will tell of the caller's population, of which this may be a part."""
    has_hidden_criteria: bool = False
    """Whether criteria that were left out still tell rows apart, as they do in a down-sample."""
    _essential: list[Essential] = field(default_factory=list, init=False)
    _recipes_by_width: dict[int, Recipe] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, scores: Any, rule: Mapping[str, Any], budget: Budget) -> "Problem":
        """Check a caller's scores and rule keywords, however long that takes."""
        population, left = take_population(scores, budget.without_deadline())
        form = ranked = form_of(population, rule, left)
        copied = budget.memory - left.memory
        budget = _holding(form, left, _BYTES_TO_DESCRIBE)
        if not form.rule.only_winners_matter or form.rule.tiers:
            # Epsilon and tie-breaks change which individuals share a row of the form.
            ranked = normalize(population.scores, {"nan": "worst"}, budget)
        kinds = ranked.row_of.copy()
        keywords = by_position(rule, population)
        subject = Subject.of(population, keywords, kinds, form.epsilons, scores)
        return cls(population.scores, form, copied, kinds, subject)

    @property
    def size(self) -> int:
        """The number of individuals."""
        return len(self.scores)

    @cached_property
    def clones(self) -> Indices:
        """Per individual, the number of its class, from 0. No part can tell a class apart."""
        tiers = self.form.tiers[self.form.row_of].astype(np.int64)
        return np.unique(tiers << 32 | self.kinds, return_inverse=True)[1]

    @cached_property
    def copies(self) -> Indices:
        """Per class, how many individuals it has."""
        return np.bincount(self.clones)

    @cached_property
    def firsts(self) -> Indices:
        """Per class, its first individual."""
        return np.unique(self.clones, return_index=True)[1]

    @cached_property
    def _rule_bytes(self) -> tuple[int, int]:
        return rule_bytes(self.subject.rule, self.scores.shape[1])

    @cached_property
    def _treats_all_alike(self) -> bool:
        """Whether the rule is the same for every criterion, and for every individual."""
        rule = self.form.rule
        fixed_epsilons = () if rule.epsilon == "mad" else rule.epsilon or ()
        settings = (rule.maximize, fixed_epsilons, rule.weights or (), rule.priorities)
        return not rule.tiers and all(len(set(values)) <= 1 for values in settings)

    def kinds_of_criteria(self) -> list[list[int]]:
        """Group the criteria whose steps do the same to any pool: equal ones, and constant ones."""
        rule = self.form.rule
        own_epsilons = () if rule.epsilon == "mad" else rule.epsilon or ()
        kinds: dict[Any, list[int]] = {}
        for c, column in enumerate(self.scores.T):
            if (column == column[0]).all():
                kind = None
            else:
                kind = _digest(column), rule.maximize[c], *own_epsilons[c : c + 1]
            kinds.setdefault(kind, []).append(c)
        return list(kinds.values())

    def spare(self, budget: Budget) -> Budget:
        """Return the budget that is left while this problem is held."""
        budget = budget.holding(self.copied_bytes, "a copy of the scores")
        return _holding(self.form, budget, _BYTES_PER_INDIVIDUAL)

    def essential(self, budget: Budget) -> Essential:
        """Return the part of the form that has a say in who wins. It is found only once."""
        if not self._essential:
            self._essential.append(essential_part(self.form, budget))
        return self._essential[0]

    def never_selected(self, budget: Budget) -> NDArray[np.bool_]:
        """Return the individuals whom a brief search proves never selectable."""
        verdicts = np.full(self.form.native.rows, UNKNOWN, np.int8)
        search_briefly(self.form, verdicts, budget)
        never: NDArray[np.bool_] = verdicts[self.form.row_of] == NO
        return never

    def without(self, individual: int, budget: Budget, hold_epsilon: bool = False) -> "Problem":
        """Return the population that lacks one individual."""
        return self.part(Part(np.delete(np.arange(self.size), individual)), budget, hold_epsilon)

    def part(self, part: Part, budget: Budget, hold_epsilon: bool = False) -> "Problem":
        """Return a part as a population of its own, however long that takes.

        Its best scores are its own. So are its MADs, unless it has all criteria and holds them.
        """
        everyone = part.individuals is None
        individuals = self.size if part.individuals is None else len(part.individuals)
        criteria = self.scores.shape[1] if part.criteria is None else len(part.criteria)
        copied = individuals * criteria * self.scores.itemsize
        to_make_rule, to_keep_rule = self._rule_bytes
        budget.require_memory(copied + to_make_rule, "a part of the population")
        held = copied + to_keep_rule
        budget = budget.holding(held, "a part of the population").without_deadline()

        scores = _cells(self.scores, part, budget)
        recipe = self._recipe_for(part, criteria)
        if hold_epsilon:
            native = build(self.scores, recipe, budget, keep=part.individuals)
        else:
            native = build(scores, recipe, budget)
        native.python_bytes = held

        kinds = self.kinds if everyone else self.kinds[part.individuals]
        hidden = self.has_hidden_criteria if part.criteria is None else everyone
        problem = Problem(scores, NormalForm(native, recipe.rule), 0, kinds, self.subject, hidden)
        if hidden and recipe.rule.distinct:
            classes = self if everyone else problem
            _share_ties_by_class(problem.form, classes.copies[classes.clones])
        return problem

    def _recipe_for(self, part: Part, width: int) -> Recipe:
        """Return the recipe of a part. Making one takes a seventh of a small cohort's time."""
        if width in self._recipes_by_width:
            return self._recipes_by_width[width]
        recipe = Recipe(_restricted(self.form.rule, part), self.scores.dtype)
        if self._treats_all_alike:
            self._recipes_by_width[width] = recipe
        return recipe


def describe(
    scores: Scores,
    *,
    memory_limit: float | None = None,
    threads: int | None = None,
    **rule: Unpack[RuleKeywords],
) -> Subject:
    """Return what a result tells of a population, for an answer that is a bare array."""
    return Problem.of(scores, rule, Budget.start(None, memory_limit, threads)).subject


def _holding(form: NormalForm, budget: Budget, per_individual: int) -> Budget:
    size = form.nbytes + per_individual * len(form.row_of)
    return budget.holding(size, "holding the ranked scores")


def _digest(column: Array) -> bytes:
    """Return what stands for a column, so that no copy of all the scores is held."""
    cells = pickle.dumps(column.tolist()) if column.dtype == object else column.tobytes()
    return hashlib.blake2b(cells).digest()


def _cells(scores: Array, part: Part, budget: Budget) -> Array:
    if part.individuals is None:
        return scores if part.criteria is None else scores[:, part.criteria]
    if part.criteria is None:
        return scores[part.individuals]
    # Taking whole rows first is faster but needs more memory. `take` copies any other layout whole.
    if scores.flags.c_contiguous and len(part.individuals) * scores[0].nbytes <= budget.memory:
        return scores.take(part.individuals, axis=0).take(part.criteria, axis=1)
    return scores[part.individuals[:, None], part.criteria]


def _share_ties_by_class(form: NormalForm, copies: Indices) -> None:
    """Give each class one ticket in a final tie. Each individual's class has so many `copies`."""
    tickets = np.rint(np.bincount(form.row_of, 1 / copies)).astype(np.uint32)
    form.native.share_ties(tickets, (tickets[form.row_of] * copies).astype(np.uint64))


def _restricted(rule: Rule, part: Part) -> Rule:
    """Return the rule for a part. As in any rule, a setting that has no effect is left unset."""

    def some(values: Sequence[_T], indices: Indices | None) -> Sequence[_T]:
        return values if indices is None or not values else [values[k] for k in indices.tolist()]

    maximize = some(rule.maximize, part.criteria)
    weights = some(rule.weights or (), part.criteria)
    priorities = some(rule.priorities, part.criteria)
    epsilon = rule.epsilon
    return replace(
        rule,
        maximize=list(maximize),
        epsilon=epsilon if epsilon is None or epsilon == "mad" else some(epsilon, part.criteria),
        weights=weights if len(set(weights)) > 1 else None,
        priorities=priorities if len(set(priorities)) > 1 else (),
        depth=rule.depth if (rule.depth or 0) < len(maximize) else None,
        tiers=some(rule.tiers, part.individuals),
    )

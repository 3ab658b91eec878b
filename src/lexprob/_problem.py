"""A population that is prepared for questions: its scores are checked, and ranked under a rule."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Unpack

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
from lexprob._matrix import Array, Floats, Indices
from lexprob._results.subject import Subject
from lexprob._sample.exact import Essential, essential_part
from lexprob._schemes.choosing import Schemes
from lexprob._schemes.parts import cells_of, restricted, without_criterion
from lexprob._schemes.scheme import Part
from lexprob._schemes.sums import rule_for_sums, sums_of_batches
from lexprob._scores.arrays import take_population

# What Python holds for an individual: its subject, its class of clones, and the three arrays of a
# result, each with the temporaries that make it. benchmarks/memory.py checks that this is enough.
_BYTES_PER_INDIVIDUAL = 104
# Of that, the subject alone: an individual's kind, and its total with the two sums that give it.
_BYTES_TO_DESCRIBE = 28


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
    """Whether criteria that were left out, or summed, still tell rows apart."""
    _essential: list[Essential] = field(default_factory=list, init=False)
    _recipes_by_width: dict[int, Recipe] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, scores: Any, rule: Mapping[str, Any], budget: Budget) -> "Problem":
        """Check a caller's scores and rule keywords, however long that takes."""
        population, left = take_population(scores, budget.without_deadline())
        form = form_of(population, rule, left)
        copied = budget.memory - left.memory
        budget = _holding(form, left, _BYTES_TO_DESCRIBE)
        if not form.rule.only_winners_matter or form.rule.tiers:
            # Epsilon and tie-breaks change which individuals share a row of the form.
            kinds = _kinds_of_individuals(population.scores, budget)
        else:
            kinds = form.row_of.copy()
        keywords = by_position(rule, population)
        # Each batch has a MAD of its own.
        epsilons = None if form.rule.batching and form.rule.epsilon == "mad" else form.epsilons
        subject = Subject.of(population, keywords, kinds, epsilons, scores)
        return cls(population.scores, form, copied, kinds, subject)

    @property
    def size(self) -> int:
        """The number of individuals."""
        return len(self.scores)

    @property
    def rule(self) -> Rule:
        """Under a scheme, the form has only the rest of it: no batches, and any sample at all."""
        return self.form.rule

    @property
    def has_scheme(self) -> bool:
        """Whether a selection's chances are an average over parts, and not those of the form."""
        return self.rule.has_scheme and self.size > 0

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

    def mean_of_clones(self, values: Array) -> Floats:
        """Clones have the same true value, so their mean is a better draw for each of them."""
        means: Floats = np.bincount(self.clones, values) / self.copies
        return means[self.clones]

    def schemes(self, budget: Budget) -> Schemes:
        """Return the ways in which a selection or a generation may split this population."""
        return Schemes(self.scores, self.rule, budget)

    def spare(self, budget: Budget) -> Budget:
        """Return the budget that is left while this problem is held."""
        if self.rule.calls_function:
            # It need not be safe to call on several threads.
            budget = replace(budget, threads=1)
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
        if not self.rule.batching:
            search_briefly(self.form, verdicts, budget)
        never: NDArray[np.bool_] = verdicts[self.form.row_of] == NO
        return never

    def without(self, individual: int, budget: Budget, hold_epsilon: bool = False) -> "Problem":
        """Return the population that lacks one individual."""
        return self.part(Part(np.delete(np.arange(self.size), individual)), budget, hold_epsilon)

    def without_criterion(self, criterion: int, budget: Budget) -> "Problem":
        """Return the population that never had one criterion, however long that takes."""
        held = self.scores.nbytes + self._rule_bytes[1]
        budget.require_memory(held + self._rule_bytes[0], "a part of the population")
        budget = budget.holding(held, "a part of the population").without_deadline()
        scores, rule = np.delete(self.scores, criterion, axis=1), self.rule_without(criterion)
        # Only the sharing of ties needs to know which individuals have become equal.
        kinds = _kinds_of_individuals(scores, budget) if rule.distinct else self.kinds
        native = build(scores, Recipe(rule, scores.dtype), budget)
        native.python_bytes = held
        return Problem(scores, NormalForm(native, rule), 0, kinds, self.subject)

    def rule_without(self, criterion: int) -> Rule:
        """Return the rule that the caller's keywords give for all the other criteria."""
        return without_criterion(self.rule, criterion, self.subject.rule)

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

        scores = cells_of(self.scores, part, budget)
        kinds = self.kinds if everyone else self.kinds[part.individuals]
        is_cohort = not everyone and part.criteria is not None
        if is_cohort and self.rule.distinct:
            kinds = _kinds_of_individuals(scores, budget)
        hidden = self.has_hidden_criteria if part.criteria is None else everyone or part.is_batched

        recipe = self._recipe_for(part, criteria)
        if part.is_batched:
            scores = sums_of_batches(scores, recipe.rule, budget)
            recipe = Recipe(rule_for_sums(recipe.rule), scores.dtype)
            budget = budget.holding(scores.nbytes, "summing the batches")
            held += scores.nbytes
        if hold_epsilon:
            native = build(self.scores, recipe, budget, keep=part.individuals)
        else:
            native = build(scores, recipe, budget)
        native.python_bytes = held

        problem = Problem(scores, NormalForm(native, recipe.rule), 0, kinds, self.subject, hidden)
        if hidden and recipe.rule.distinct:
            classes = self if everyone else problem
            _share_ties_by_class(problem.form, classes.copies[classes.clones])
        return problem

    def _recipe_for(self, part: Part, width: int) -> Recipe:
        """Return the recipe of a part. Making one takes a seventh of a small cohort's time."""
        if width in self._recipes_by_width:
            return self._recipes_by_width[width]
        recipe = Recipe(restricted(self.rule, part), self.scores.dtype)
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


def _kinds_of_individuals(scores: Array, budget: Budget) -> NDArray[np.uint32]:
    return normalize(scores, {"nan": "worst"}, budget).row_of.copy()


def _holding(form: NormalForm, budget: Budget, per_individual: int) -> Budget:
    size = form.nbytes + per_individual * len(form.row_of)
    return budget.holding(size, "holding the ranked scores")


def _share_ties_by_class(form: NormalForm, copies: Indices) -> None:
    """Give each class one ticket in a final tie. Each individual's class has so many `copies`."""
    tickets = np.rint(np.bincount(form.row_of, 1 / copies)).astype(np.uint32)
    form.native.share_ties(tickets, (tickets[form.row_of] * copies).astype(np.uint64))

"""Any question under a scheme: its values in each part, averaged over generations."""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from lexprob._driver.attempt import Attempt
from lexprob._driver.means import Means
from lexprob._driver.question import Question
from lexprob._limits import LimitExceeded
from lexprob._matrix import Floats
from lexprob._messages import Phrase
from lexprob._meter import Grant
from lexprob._problem import Part, Problem
from lexprob._questions.schemes import Scheme
from lexprob._results.quantities import CRITERIA, DEPTHS, INDIVIDUALS, PAIRS, Quantity
from lexprob._results.subject import Subject
from lexprob._sample.evidence import TINY
from lexprob._sample.intervals import Interval
from lexprob._sample.rounds import Sampler, Sampling
from lexprob._sample.seeds import kernel_seed

# A sampled generation counts a part if that takes at most so many pools for each selection that a
# simulation would make, which costs about as much. So few pools in all cost less than ranking.
_POOLS_PER_SELECTION, _LEAST_POOLS = 2, 1000
# So many random parts show whether counting mostly succeeds.
_TRIALS = 6
# That trial, and the search for who is never selected, each get this share of the time.
_PREPARING_SHARE = 0.1


@dataclass(eq=False)
class Average(Question):
    """The values of `question`, where each generation selects within the parts of a `scheme`."""

    problem: Problem = field(init=False)
    question: Question
    scheme: Scheme

    def __post_init__(self) -> None:
        self.problem = self.question.problem

    @property
    def quantity(self) -> Quantity:
        return self.question.quantity

    @property
    def remedies(self) -> tuple[Phrase, ...]:
        return self.question.remedies

    @property
    def populations(self) -> float:
        return self.scheme.ways * self.question.populations

    def count(self, attempt: Attempt) -> Floats:
        def count_part(item: tuple[Part, float], own: Attempt) -> tuple[Part, float, Floats]:
            part, chance = item
            return part, chance, self._on(part, own.grant).count(own)

        total, held = self._zeros(), self._zeros()
        possible = np.zeros(total.shape, bool)
        counted = attempt.each(count_part, self.scheme.every(), self.scheme.ways)
        with contextlib.closing(counted):
            for part, chance, values in counted:
                places = self._places(part, values)
                total[places] += chance * self._share(part) * values
                held[places] += chance
                possible[places] |= values > 0
        if self.quantity.axis is INDIVIDUALS:
            # These add up to one but for rounding, which must not make a sure thing less sure.
            total /= held
        return np.where(possible & (total == 0), TINY, total)

    def simulate(self, rng: "np.random.Generator", grant: Grant, counts: bool = False) -> Floats:
        """Return the values of one generation. It `counts` those parts for which that is cheap."""
        total = self._zeros()
        for part in self.scheme.draw(rng):
            grant.poll(0)
            values = self._values_in(part, rng, grant, counts)
            total[self._places(part, values)] += self._share(part) * values
        if self.quantity.axis is not INDIVIDUALS:
            return total
        # Clones have the same true value, so their mean is a better draw for each of them.
        clones = self.problem.clones
        means: Floats = np.bincount(clones, total) / self.problem.copies
        return means[clones]

    def sampler(self, sampling: Sampling) -> Sampler:
        budget, never = sampling.meter.budget, None
        if self.scheme.follows_the_rule and self.quantity.axis is INDIVIDUALS:
            never = self.problem.never_selected(budget.portion(_PREPARING_SHARE))
        counts = sampling.may_count and self._counting_pays(sampling)
        # Counting a generation takes about as long however many selections it has.
        selections = 0 if counts else self.question.simulated_selections // 2
        return Means(
            partial(self.simulate, counts=counts),
            max(self.problem.size, selections),
            self.quantity.least,
            sampling,
            calls=self.scheme.parts_per_generation,
            known_zero=never,
            remedies=self.remedies,
        )

    def reported(self, values: Floats) -> Floats:
        return self.question.reported(values)

    def widths(self, found: Interval) -> Floats:
        return self.question.widths(found)

    def subject(self) -> Subject:
        subject = self.question.subject()
        if self.problem.form.rule.epsilon == "mad" and not self.scheme.follows_the_rule:
            # Each part has MADs of its own.
            return replace(subject, epsilons=None)
        return subject

    def own_settings(self) -> Mapping[str, int | None] | None:
        return self.question.own_settings()

    def _on(self, part: Part, grant: Grant) -> Question:
        """Return the same question about a part."""
        return replace(self.question, problem=self.problem.part(part, grant.budget))

    def _values_in(
        self, part: Part, rng: "np.random.Generator", grant: Grant, counts: bool
    ) -> Floats:
        question = self._on(part, grant)
        values = _count_if_cheap(question, grant) if counts else None
        return question.simulate(rng, grant) if values is None else values

    def _share(self, part: Part) -> float:
        """Return how much the values of a part count for in its generation."""
        if part.individuals is None or not self.question.is_about_one_selection:
            return 1
        return len(part.individuals) / self.problem.size

    def _zeros(self) -> Floats:
        return np.zeros(self.quantity.axis.shape(*self.problem.scores.shape))

    def _places(self, part: Part, values: Floats) -> Any:
        """Return where the `values` of a part belong among those of the whole population."""
        axis = self.quantity.axis
        if axis is DEPTHS:
            return slice(len(values))
        indices = part.criteria if axis is CRITERIA else part.individuals
        if indices is None:
            return slice(None)
        return np.ix_(indices, indices) if axis is PAIRS else indices

    def _counting_pays(self, sampling: Sampling) -> bool:
        rng = np.random.default_rng(kernel_seed(sampling.rng))
        grant = Grant(sampling.meter.budget.portion(_PREPARING_SHARE).alone())
        counted: list[bool] = []
        with contextlib.suppress(LimitExceeded):
            while len(counted) < _TRIALS and not (counted and grant.budget.expired()):
                part = self.scheme.draw(rng)[0]
                counted.append(_count_if_cheap(self._on(part, grant), grant) is not None)
        return bool(counted) and 2 * sum(counted) >= len(counted)


def _count_if_cheap(question: Question, grant: Grant) -> Floats | None:
    pools = max(_POOLS_PER_SELECTION * question.simulated_selections, _LEAST_POOLS)
    brief = Grant(grant.budget, pools * question.populations, grant.poll, grant.shares_memory)
    try:
        return question.count(Attempt(brief))
    except LimitExceeded as error:
        if error.limit == "time" or (error.limit == "memory" and grant.shares_memory):
            raise
        return None

"""Any question under a scheme: its values in each part, averaged over generations."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexprob._driver.attempt import Attempt
from lexprob._driver.means import Means
from lexprob._driver.question import Question
from lexprob._matrix import Floats
from lexprob._messages import Phrase
from lexprob._meter import Grant
from lexprob._problem import Problem
from lexprob._results.quantities import CRITERIA, DEPTHS, INDIVIDUALS, PAIRS, Quantity
from lexprob._results.subject import Figures, Subject
from lexprob._sample.evidence import TINY
from lexprob._sample.intervals import Interval
from lexprob._sample.rounds import Sampler, Sampling
from lexprob._schemes.scheme import Part, Scheme

# The share of the time for each thing that is found out before sampling begins.
PREPARING_SHARE = 0.1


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
        def count_part(part: Problem, own: Attempt) -> Floats:
            return replace(self.question, problem=part).count(own)

        with attempt.each_part(count_part, self.problem, self.scheme) as counted:
            return self._mean(counted)

    def simulate(self, rng: "np.random.Generator", grant: Grant) -> Floats:
        """Return the values of one generation."""
        total = self._zeros()
        [generation] = self.scheme.draw(rng)
        for part in generation:
            grant.poll(0)
            question = replace(self.question, problem=self.problem.part(part, grant.budget))
            values = self._values_of(question, rng, grant)
            total[self._places(part, values)] += self._share(part) * values
        return self.problem.mean_of_clones(total) if self.quantity.axis is INDIVIDUALS else total

    def sampler(self, sampling: Sampling) -> Sampler:
        return Means(
            self.simulate,
            self.problem.size,
            self.quantity.least,
            sampling,
            calls=self.scheme.parts_per_generation,
            known_zero=self._known_zero(sampling),
            remedies=self.remedies,
        )

    def reported(self, values: Floats) -> Floats:
        return self.question.reported(values)

    def figures(self, values: Interval, sampler: Sampler | None, confidence: float) -> Figures:
        return self.question.figures(values, sampler, confidence)

    def widths(self, found: Interval) -> Floats:
        return self.question.widths(found)

    def subject(self) -> Subject:
        subject = self.question.subject()
        if self.problem.rule.epsilon == "mad" and self._has_cohorts:
            # Each has MADs of its own.
            return replace(subject, epsilons=None)
        return subject

    def own_settings(self) -> Mapping[str, Any] | None:
        return self.question.own_settings()

    @property
    def _has_cohorts(self) -> bool:
        return self.scheme.parts_per_generation > 1

    def _values_of(self, question: Question, rng: "np.random.Generator", grant: Grant) -> Floats:
        """Return unbiased values of the question about one part."""
        return question.simulate(rng, grant)

    def _known_zero(self, sampling: Sampling) -> NDArray[np.bool_] | None:
        if self._has_cohorts:
            return None
        if self.quantity.axis is not INDIVIDUALS:
            return self.question.known_zero()
        return self.problem.never_selected(sampling.meter.budget.portion(PREPARING_SHARE))

    def _mean(self, counted: Iterable[tuple[Part, Fraction, Floats]]) -> Floats:
        """Return the mean of the values of all parts, each of which comes with its chance."""
        total, held = self._zeros(), self._zeros()
        possible = np.zeros(total.shape, bool)
        for part, chance, values in counted:
            places = self._places(part, values)
            total[places] += float(chance) * self._share(part) * values
            held[places] += float(chance)
            possible[places] |= values > 0
        if self.quantity.axis is INDIVIDUALS:
            # These add up to one but for rounding, which must not make a sure thing less sure.
            total /= held
        return np.where(possible & (total == 0), TINY, total)

    def _share(self, part: Part) -> float:
        """Return how much the values of a part count for in its generation."""
        size = self.problem.size
        return part.size(size) / size if self.question.is_about_one_selection else 1

    def _zeros(self) -> Floats:
        return np.zeros(self.question.shape)

    def _places(self, part: Part, values: Floats) -> Any:
        """Return where the `values` of a part belong among those of the whole population."""
        axis = self.quantity.axis
        if axis is DEPTHS:
            return slice(len(values))
        indices = part.criteria if axis is CRITERIA else part.individuals
        if indices is None:
            return slice(None)
        return np.ix_(indices, indices) if axis is PAIRS else indices

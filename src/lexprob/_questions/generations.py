"""Survival as a question: where selections are independent, and where they share a scheme."""

import contextlib
import itertools
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from lexprob._driver.attempt import Attempt
from lexprob._driver.means import Means
from lexprob._driver.question import Question
from lexprob._limits import LimitExceeded
from lexprob._matrix import Floats
from lexprob._messages import Option, Phrase
from lexprob._meter import Grant, whole_count
from lexprob._questions import hyperselection
from lexprob._questions.averages import PREPARING_SHARE, Average
from lexprob._questions.frequencies import Frequencies
from lexprob._questions.probability import (
    Probability,
    chance_sampler,
    exact_chances,
    of_wins,
    plain_wins,
)
from lexprob._results.hyperselection import KEYS, exactly, figures_of
from lexprob._results.quantities import SURVIVAL
from lexprob._results.subject import Figures
from lexprob._sample.chances import ChanceSampler
from lexprob._sample.evidence import TINY
from lexprob._sample.intervals import Interval, normal_reach
from lexprob._sample.rounds import Sampler, Sampling
from lexprob._sample.seeds import kernel_seed
from lexprob._schemes.scheme import Part
from lexprob._selecting.parents import Parents

# Any higher power of a chance under one is zero just the same, and might not fit a float.
_HIGHEST_POWER = 2**1000
# Generations are drawn in balanced sets of up to so many.
_MOST_IN_A_SET = 32
# With more selections than this, counting a part may be quicker than simulating it. It is taken to
# be so if that takes at most so many pools for each selection.
_FEW_SELECTIONS, _POOLS_PER_SELECTION = 2000, 4
# So many random parts show whether counting mostly succeeds.
_TRIALS = 6
# Plain selections alone tell the number of survivors, once they would fill so many generations.
_SELECTIONS_TO_SUM = 4


@dataclass(eq=False)
class Survival(Question):
    """The chance of surviving a generation of independent selections, reported for several."""

    selections: int | None
    """None stands for one per individual, of whichever part of a population this is asked."""
    generations: int
    cohorts: int | None
    """Only for the result to keep, and so is `redraw`."""
    redraw: str | None = None
    _counted: Floats = field(init=False, repr=False)
    _for_summary: bool = field(default=False, init=False)

    quantity = SURVIVAL
    is_about_one_selection = False
    # Survival rests on chances near one in `selections`, which brief sampling knows poorly.
    counting_share = 0.5

    @property
    def simulated_selections(self) -> int:
        """Those of one generation. More generations gain more than more selections in each."""
        return whole_count(self.selections_among(self.problem.size))

    @property
    def remedies(self) -> tuple[Phrase, ...]:
        return () if self.cohorts else (("make fewer ", Option("selections")),)

    @property
    def populations(self) -> float:
        return Probability(self.problem).populations

    def count(self, attempt: Attempt) -> Floats:
        self._counted = exact_chances(self.problem, attempt)
        return self.at_least_once(self._counted)

    def simulate(self, rng: "np.random.Generator", grant: Grant) -> Floats:
        return (plain_wins(self.problem, self.simulated_selections, rng, grant) > 0).astype(float)

    def sampler(self, sampling: Sampling) -> Sampler:
        self._for_summary = sampling.for_summary
        return chance_sampler(self.problem, sampling, self.at_least_once)

    def reported(self, values: Floats) -> Floats:
        with np.errstate(under="ignore"):
            in_a_row: Floats = values ** float(min(self.generations, _HIGHEST_POWER))
        return np.maximum(in_a_row, TINY, where=values > 0, out=in_a_row)

    def figures(self, values: Interval, sampler: Sampler | None, confidence: float) -> Figures:
        if not isinstance(sampler, ChanceSampler | Frequencies):
            return exactly(figures_of(self._counted))
        wins = sampler.wins()
        figures = of_wins(wins, confidence)
        if wins.selections < _SELECTIONS_TO_SUM * self.simulated_selections:
            return figures

        def survivors(chances: Floats) -> float:
            return float(self.reported(self.at_least_once(chances)).sum())

        value, low, high = wins.smooth_figure(survivors, confidence)
        if not self._for_summary:
            # The caller sees the values, and this must be their sum.
            value = math.fsum(self.reported(values.value))
        # One selection in so many could have gone to someone who was never seen.
        unseen = normal_reach(confidence) ** 2 * self.simulated_selections / wins.selections
        low = max(low, math.fsum(self.reported(values.low)))
        high = min(high + unseen, math.fsum(self.reported(values.high)))
        return {**figures, "expected_survivors": (value, min(low, value), max(high, value))}

    def own_settings(self) -> Mapping[str, Any]:
        return {
            "selections": None if self.cohorts else self.selections_among(self.problem.size),
            "generations": self.generations,
            "cohorts": self.cohorts,
        } | ({"redraw": self.redraw} if self.redraw else {})

    def selections_among(self, individuals: int) -> int:
        """Return how many selections a generation makes in a part with so many individuals."""
        return individuals if self.selections is None else self.selections

    def at_least_once(self, chances: Floats) -> Floats:
        """Return the survival that follows from the chances of all the individuals of a part."""
        count = self.selections_among(len(chances))
        with np.errstate(divide="ignore", over="ignore"):
            missing = float(min(count, _HIGHEST_POWER)) * np.log1p(-np.minimum(chances, 1))
        # The smallest float only says "above zero".
        return np.where(chances > TINY, -np.expm1(missing), chances)


@dataclass(eq=False)
class SurvivalInParts(Average):
    """Survival where the selections of a generation share a sample, a batching or their cohorts."""

    question: Survival
    confidence: float | None = None
    """That of the figures of hyperselection. Without it, those are not found."""
    _counted: Figures = field(default_factory=dict, init=False)
    _means: Means = field(init=False, repr=False)
    _generations: hyperselection.Generations = field(init=False, repr=False)

    def count(self, attempt: Attempt) -> Floats:
        figures = np.zeros(len(KEYS))

        def survivals() -> Iterator[tuple[Part, Fraction, Floats]]:
            for part, chance, chances in counted:
                figures[:] += float(chance) * figures_of(chances)
                yield part, chance, self.question.at_least_once(chances)

        with attempt.each_part(exact_chances, self.problem, self.scheme) as counted:
            found = self._mean(survivals())
        if not self._has_cohorts:
            self._counted = exactly(figures)
        elif self.confidence is not None:
            budget = attempt.grant.budget
            self._counted = hyperselection.of_cohorts(
                self.problem, self.scheme, budget, self.confidence
            )
        return found

    def sampler(self, sampling: Sampling) -> Sampler:
        meter, size = sampling.meter, self.problem.size
        parents, never = Parents.of(self.problem, meter.budget), self._known_zero(sampling)
        draws = self.question.simulated_selections
        parts = self.scheme.parts_per_generation
        if draws > _FEW_SELECTIONS * parts and sampling.may_count and self._counting_pays(sampling):
            # Counting a generation takes about as long however many selections it has.
            means = Means(self.simulate, size, 0, sampling, parts, never, self.remedies)
        else:
            steps = max(size, draws)
            affordable = max(parents.long_round // steps, 1)
            in_a_set = self.scheme.balanced(min(affordable, _MOST_IN_A_SET))
            simulate = partial(self._simulate_set, parents, in_a_set)
            means = Means(simulate, steps, 0, sampling, 1, never, self.remedies, in_a_set)
        self._means = means
        self._generations = hyperselection.Generations(
            self.problem, parents, self.scheme, sampling.rng
        )
        if self.confidence is not None:
            self._generations.draw_before(sampling)
        if sampling.for_summary:
            return hyperselection.ForSummary(means, self._generations, meter)
        return means

    def figures(self, values: Interval, sampler: Sampler | None, confidence: float) -> Figures:
        if sampler is None:
            return self._counted
        figures = self._generations.figures(confidence)
        if self.question.generations > 1:
            # What is reported is then no mean of the simulations.
            return figures
        return {**figures, "expected_survivors": self._means.total(confidence)}

    def _simulate_set(
        self, parents: Parents, count: int, rng: "np.random.Generator", grant: Grant
    ) -> Floats:
        """Return the share of `count` generations in which each individual is picked."""
        size, among = self.problem.size, self.question.selections_among
        parts = itertools.chain.from_iterable(self.scheme.draw(rng, count))
        shares = [(part, whole_count(among(part.size(size)))) for part in parts]
        if len(shares) == 1:
            return self.problem.mean_of_clones(parents.wins(*shares[0], rng, grant) > 0)
        # One call of the kernel makes them all, so that threads seldom wait for each other.
        winners = parents.draw(shares, rng, grant).reshape(count, -1)
        is_picked = np.zeros((count, size), bool)
        np.put_along_axis(is_picked, winners, True, axis=1)
        return self.problem.mean_of_clones(is_picked.mean(axis=0))

    def _values_of(self, question: Question, rng: "np.random.Generator", grant: Grant) -> Floats:
        values = _count_if_cheap(question, grant)
        return question.simulate(rng, grant) if values is None else values

    def _counting_pays(self, sampling: Sampling) -> bool:
        rng = np.random.default_rng(kernel_seed(sampling.rng))
        grant = Grant(sampling.meter.budget.portion(PREPARING_SHARE).alone())
        counted: list[bool] = []
        with contextlib.suppress(LimitExceeded):
            while len(counted) < _TRIALS and not (counted and grant.budget.expired()):
                part = self.problem.part(self.scheme.draw(rng)[0][0], grant.budget)
                question = replace(self.question, problem=part)
                counted.append(_count_if_cheap(question, grant) is not None)
        return bool(counted) and 2 * sum(counted) >= len(counted)


def _count_if_cheap(question: Question, grant: Grant) -> Floats | None:
    pools = _POOLS_PER_SELECTION * question.simulated_selections
    try:
        return question.count(Attempt(replace(grant, steps=pools)))
    except LimitExceeded as error:
        if error.limit == "time" or (error.limit == "memory" and grant.shares_memory):
            raise
        return None

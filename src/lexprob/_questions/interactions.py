"""How each individual's presence changes the others' chances."""

import contextlib
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Unpack

import numpy as np

from lexprob._arguments import switch
from lexprob._driver.attempt import Attempt
from lexprob._driver.driver import answer
from lexprob._driver.question import Question
from lexprob._driver.settings import DEFAULT_SECONDS, Settings, TryExact
from lexprob._help import with_shared_help
from lexprob._keywords import RuleKeywords, Scores
from lexprob._limits import Budget
from lexprob._matrix import Floats
from lexprob._messages import Message, Option
from lexprob._meter import Grant
from lexprob._problem import Problem
from lexprob._questions.probability import COUNT_ROUNDING, Probability, exact_chances
from lexprob._questions.removals import Removals, Replays, RunnersUp, winners
from lexprob._results.estimate import Estimate
from lexprob._results.quantities import INTERACTIONS
from lexprob._results.subject import Subject
from lexprob._results.summary import Mask
from lexprob._sample.intervals import Interval
from lexprob._sample.rounds import Sampler, Sampling
from lexprob._sample.seeds import kernel_seed
from lexprob._warnings import warn

# The result has three floats per pair, and the work up to as many again.
_BYTES_PER_PAIR = 48
# The share of the time for finding those whose removal changes nothing, each of whom saves a count.
_SEARCH_SHARE = 0.1


@with_shared_help
def interactions(
    scores: Scores,
    *,
    hold_epsilon: bool = False,
    time_limit: float | None = DEFAULT_SECONDS,
    samples: int | None = None,
    precision: float | None = None,
    seed: Any = None,
    confidence: float = 0.95,
    try_exact: TryExact = True,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: bool = False,
    **rule: Unpack[RuleKeywords],
) -> Estimate:
    """Return N x N arrays: j's probability, minus its probability in the population without i.

    So a negative `value[i, j]` means that i harms j. The diagonal is zero. The answer is exact
    where that fits the limits, and else has intervals.

    Args:
        hold_epsilon: Under `epsilon="mad"`, let the population without i keep the whole
            population's MADs. By default it has its own, so that i also acts by moving them.
            Dynamic epsilon has no MADs to hold.
        precision: Stop as soon as every interval is within this share of the strongest effect.
            `time_limit` or `samples` is then the most work, and the result's `precision_reached`
            says whether it was enough.
        {shared}

    Returns:
        An `Estimate`, with one `value`, `low` and `high` per pair of individuals.

    Raises:
        LimitExceeded: The arrays do not fit the memory limit, or the answer had to be exact and did
            not fit the limits.

    >>> interactions([[2, 0], [0, 2], [1, 1]]).value.tolist()
    [[0.0, 0.0, -0.5], [0.0, 0.0, -0.5], [0.0, 0.0, 0.0]]
    """
    settings = Settings.check(
        time_limit=time_limit,
        samples=samples,
        precision=precision,
        seed=seed,
        confidence=confidence,
        try_exact=try_exact,
        memory_limit=memory_limit,
        threads=threads,
        progress=progress,
    )
    hold_epsilon = switch("hold_epsilon", hold_epsilon)
    problem = Problem.of(scores, rule, settings.budget)
    if hold_epsilon and problem.form.rule.dynamic:
        modes = Option("hold_epsilon"), " does not combine with ", Option("epsilon_mode", "dynamic")
        raise ValueError(Message((*modes, ", under which each pool has MADs of its own")))
    if hold_epsilon and problem.rule.epsilon == "mad" and problem.has_scheme:
        fact = Option("hold_epsilon"), " does not combine with ", problem.rule.scheme_option
        raise ValueError(Message(fact, ("leave out ", Option("hold_epsilon"))))
    matrix = f"the matrix of {problem.size:,} x {problem.size:,} interactions"
    size = _BYTES_PER_PAIR * problem.size**2
    budget = settings.budget.holding(size, matrix, "take fewer individuals")
    question = Interactions(problem, hold_epsilon and problem.form.rule.epsilon == "mad")
    found = answer(question, replace(settings, budget=budget))
    if not found.exact and (missed := question.untried()):
        warn(
            f"the time ran out before the removal of {missed:,} of the least likely was tried; "
            "their effects are given as 0, with intervals that hold any effect"
        )
    return found


@dataclass(eq=False)
class Interactions(Question):
    """The effect of each individual on each other. Clones have the same, so one stands for all."""

    hold_epsilon: bool = False
    _harmless: Mask | None = field(default=None, init=False)
    _chances: Floats | None = field(default=None, init=False)
    _sampler: Removals | None = field(default=None, init=False)

    quantity = INTERACTIONS

    @property
    def populations(self) -> float:
        return (len(self.problem.firsts) + 1) * Probability(self.problem).populations

    @property
    def is_trivial(self) -> bool:
        return self.problem.size < 2 or super().is_trivial

    def count(self, attempt: Attempt) -> Floats:
        problem = self.problem
        if problem.size < 2:
            self._chances = np.ones(problem.size)
            return np.zeros((problem.size, problem.size))

        def chances_without(leaver: int | None, own: Attempt) -> Floats:
            if leaver is None:
                return exact_chances(problem, own)
            return exact_chances(problem.without(leaver, own.grant.budget, self.hold_epsilon), own)

        leavers = problem.firsts[~self._find_harmless(attempt.grant.budget)].tolist()
        counted = attempt.each(chances_without, [None, *leavers], len(leavers) + 1)
        with contextlib.closing(counted):
            chances = next(counted)
            effects = np.zeros((problem.size, problem.size))
            for leaver, without in zip(leavers, counted, strict=True):
                change = np.delete(chances, leaver) - without
                change[np.abs(change) <= COUNT_ROUNDING * without] = 0
                self._enter(effects, leaver, change)
        self._chances = chances
        return effects

    def simulate(self, rng: "np.random.Generator", grant: Grant) -> Floats:
        problem, draws, seed = self.problem, self.simulated_selections, kernel_seed(rng)

        def shares(population: Problem) -> Floats:
            won = winners(population, draws, seed, grant)
            return np.bincount(won, minlength=population.size) / draws

        effects, chances = np.zeros((problem.size, problem.size)), shares(problem)
        for leaver in problem.firsts.tolist() if problem.size > 1 else ():
            without = shares(problem.without(leaver, grant.budget, self.hold_epsilon))
            self._enter(effects, leaver, np.delete(chances, leaver) - without)
        return effects

    def sampler(self, sampling: Sampling) -> Sampler:
        if self._only_winners_matter:
            harmless = self._find_harmless(sampling.meter.budget)
            self._sampler = RunnersUp(self.problem, sampling, harmless)
        else:
            self._sampler = Replays(self.problem, sampling, self.hold_epsilon)
        return self._sampler

    def widths(self, found: Interval) -> Floats:
        """Return each row's widest. Most effects are near zero, so the strongest is the measure."""
        strongest = max(found.value.max(initial=0), -found.value.min(initial=0))
        widths = np.zeros(len(found.value))
        for i, (value, low, high) in enumerate(zip(*found, strict=True)):
            widths[i] = max((high - value).max(), (value - low).max())
        with np.errstate(divide="ignore"):
            widths[widths > 0] /= strongest
        return widths

    def subject(self) -> Subject:
        chances = self._chances
        if chances is None and self._sampler is not None:
            chances = self._sampler.chances()
        return replace(self.problem.subject, chances=chances, clones=self.problem.clones)

    def own_settings(self) -> Mapping[str, int | None] | None:
        has_mads = self.problem.form.rule.epsilon == "mad"
        return {"hold_epsilon": self.hold_epsilon} if has_mads else None

    def untried(self) -> int:
        """Return how many individuals' removal sampling never got to."""
        return 0 if self._sampler is None else self._sampler.untried()

    @property
    def _only_winners_matter(self) -> bool:
        """Losers may have a say in a sample, and under batches the form tells nothing."""
        return self.problem.rule.only_winners_matter and not self.problem.has_scheme

    def _find_harmless(self, budget: Budget) -> Mask:
        """Return, for each class of clones, whether its removal is known to change nothing."""
        if self._harmless is None:
            self._harmless = np.zeros(len(self.problem.firsts), bool)
            if self._only_winners_matter:
                never = self.problem.never_selected(budget.portion(_SEARCH_SHARE))
                self._harmless = never[self.problem.firsts]
        return self._harmless

    def _enter(self, effects: Floats, leaver: int, on_others: Floats) -> None:
        """Enter the effects of `leaver` on all others, as those of each of its clones too."""
        clones = np.flatnonzero(self.problem.clones == self.problem.clones[leaver])
        row = np.insert(on_others, leaver, 0)
        # Identical individuals affect each other equally.
        row[leaver] = row[clones[-1]]
        effects[clones] = row
        effects[clones, clones] = 0

"""Case depth: how many criteria a selection uses."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, Unpack

import numpy as np
from numpy.typing import NDArray

from lexprob import _kernel
from lexprob._driver.attempt import Attempt
from lexprob._driver.driver import answer
from lexprob._driver.means import MeansOfDraws
from lexprob._driver.question import Question
from lexprob._driver.settings import DEFAULT_SECONDS, Settings, TryExact
from lexprob._form.rule import Rule
from lexprob._help import with_shared_help
from lexprob._keywords import RuleKeywords, Scores
from lexprob._matrix import Floats, Indices
from lexprob._messages import Message, Option
from lexprob._meter import Grant
from lexprob._problem import Problem
from lexprob._questions.averages import Average
from lexprob._results.estimate import Estimate
from lexprob._results.quantities import CASE_DEPTH
from lexprob._results.subject import Figures
from lexprob._results.summary import Mask
from lexprob._sample.exact import is_out_of_reach
from lexprob._sample.intervals import Interval, widths_beside_largest
from lexprob._sample.orderings import orderings_of, round_size, shuffle_weights
from lexprob._sample.rounds import Sampler, Sampling
from lexprob._sample.seeds import kernel_seed

# Counting depths takes about so many times as long for a pool as counting chances does.
_COST_PER_POOL = 16
# A depth has its sums and its interval, with the temporaries that make them.
_BYTES_PER_DEPTH = 64
# The label of a row that cannot end a selection, even alone.
_GOES_ON = 2**32 - 1
# These means follow the chances of the depths, each as a share of the most that it can be.
_MEANS = ("mean_depth", "mean_evaluations")


@with_shared_help
def case_depth(
    scores: Scores,
    *,
    until: Literal["individual", "distinct"] = "individual",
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
    """Return, for each d from 0 to the number of criteria, the chance that a selection uses just d.

    The summary has `mean_depth`, `median_depth` and `mean_evaluations`. The last adds up the
    individuals in the pool before each criterion. A batch counts as all of its criteria.

    Args:
        until: A selection ends when the criteria run out, or earlier: with "individual" when one
            individual is left, and with "distinct" when all who are left have the same scores.
        samples: Work by the count and ignore the clock: this many rounds of up to 4,096
            selections. With `seed`, the result is the same for any `threads`.
        precision: Stop as soon as every interval is within this share of the largest probability.
            `time_limit` or `samples` is then the most work, and the result's `precision_reached`
            says whether it was enough.
        {shared}

    Returns:
        An `Estimate`, with one `value`, `low` and `high` per depth.

    Raises:
        LimitExceeded: Sampling did not fit the limits, or the answer had to be exact and did not
            fit them.

    >>> case_depth([[2, 1], [2, 0], [0, 2]]).value.tolist()
    [0.0, 0.5, 0.5]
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
    if not (isinstance(until, str) and until in ("individual", "distinct")):
        fault = f' must be "individual" or "distinct", not {until!r}'
        raise ValueError(Message((Option("until"), fault)))
    problem = Problem.of(scores, rule, settings.budget)
    held = _BYTES_PER_DEPTH * problem.scores.shape[1]
    settings = replace(settings, budget=settings.budget.holding(held, "a chance for each depth"))
    question: Question = CaseDepth(problem, until, _depths(problem.rule))
    if problem.has_scheme:
        question = Average(question, problem.schemes(settings.budget).of_one_selection)
    return answer(question, settings)


def _depths(rule: Rule) -> Indices:
    """Return how many criteria a selection has used after each number of steps, from none."""
    most = rule.depth or len(rule.maximize)
    if rule.batching is None:
        return np.arange(most + 1)
    depths = np.arange(0, most + 1, rule.batching.size)
    has_short_batch = depths[-1] < most and not rule.batching.drops_remainder
    return np.append(depths, most) if has_short_batch else depths


@dataclass(eq=False)
class CaseDepth(Question):
    """The chance of each depth. Asked of a part, it still has the whole population's depths."""

    until: str
    depths: Indices
    """After each number of steps."""
    _orderings: _kernel.Orderings | None = field(default=None, init=False)

    quantity = CASE_DEPTH
    # Sampling is precise within moments, so counting has most to lose if its forecast is wrong.
    counting_share = 0.5

    @property
    def shape(self) -> tuple[int, ...]:
        return (self._criteria + 1 + len(_MEANS),)

    @property
    def simulated_selections(self) -> int:
        return round_size(self.problem.form)

    def count(self, attempt: Attempt) -> Floats:
        form, grant = self.problem.form, attempt.grant
        if not self.problem.scores.size:
            # All selections end before their first step.
            values = np.zeros(self.shape)
            values[0] = 1
            return values
        if attempt.trusts_forecast and is_out_of_reach(form, grant, _COST_PER_POOL):
            raise grant.budget.exceeded("work")
        arguments = form.native, shuffle_weights(form), self._labels, grant.steps, grant.budget
        with grant.budget.bar("counting", "pools") as show:
            poll = show if grant.budget.progress else grant.poll
            return self._values(_kernel.count_depths(*arguments, poll))

    def simulate(self, rng: "np.random.Generator", grant: Grant) -> Floats:
        if self._orderings is None:
            self._orderings = orderings_of(self.problem.form, grant.budget)
        count, seed = self.simulated_selections, kernel_seed(rng)
        table = self._orderings.depths(self._labels, count, seed, grant.budget, grant.poll)
        return self._values(table / count)

    def sampler(self, sampling: Sampling) -> Sampler:
        return MeansOfDraws(self.simulate, self.simulated_selections, sampling, self.known_zero())

    def known_zero(self) -> Mask:
        is_zero = np.zeros(self.shape, bool)
        is_zero[: -len(_MEANS)] = True
        ends_at_once = self.problem.size == 1
        if self.until == "distinct":
            ends_at_once = not self.problem.kinds.any()
        is_zero[0 if ends_at_once else self.depths[1:]] = False
        return is_zero

    def reported(self, values: Floats) -> Floats:
        return values[: -len(_MEANS)]

    def figures(self, values: Interval, sampler: Sampler | None, confidence: float) -> Figures:
        means = np.array(values)[:, -len(_MEANS) :] * self._most_of_means()
        return {key: tuple(each) for key, each in zip(_MEANS, means.T.tolist(), strict=True)}

    def widths(self, found: Interval) -> Floats:
        return widths_beside_largest(found)

    def own_settings(self) -> Mapping[str, Any]:
        return {"until": self.until}

    @property
    def _criteria(self) -> int:
        return self.problem.subject.criteria_count

    def _most_of_means(self) -> Floats:
        deepest = max(int(self.depths[-1]), 1)
        return np.array([deepest, deepest * self.problem.size], float)

    @cached_property
    def _labels(self) -> NDArray[np.uint32]:
        """A label for each row. A selection ends once all rows left have the same."""
        problem, row_of = self.problem, self.problem.form.row_of
        own = problem.kinds if self.until == "distinct" else np.arange(problem.size)
        labels = np.empty(problem.form.native.rows, np.uint32)
        labels[row_of] = own
        # The rule may not tell apart individuals whose scores differ.
        labels[row_of[labels[row_of] != own]] = _GOES_ON
        return labels

    def _values(self, table: Floats) -> Floats:
        """Return the values, given the kernel's table by the number of steps."""
        ended, pooled = np.split(table, [len(self.depths)])
        values = np.zeros(self.shape)
        values[self.depths] = ended
        means = np.array([ended @ self.depths, pooled @ np.diff(self.depths)])
        values[-len(_MEANS) :] = means / self._most_of_means()
        return np.minimum(values, 1)

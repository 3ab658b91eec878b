"""`select` and `Selector`: parents, drawn as a real run draws them."""

import copy
import dataclasses
from collections.abc import Mapping
from functools import partial
from typing import Any, Unpack

import numpy as np

from lexprob._arguments import whole_number
from lexprob._form.normal import recipe_of
from lexprob._help import with_shared_help
from lexprob._keywords import Redraw, RuleKeywords, Scores
from lexprob._limits import Budget, Purpose
from lexprob._matrix import Indices
from lexprob._messages import Message, Option
from lexprob._meter import Grant
from lexprob._population import Population
from lexprob._problem import Problem
from lexprob._sample.seeds import generator
from lexprob._schemes.choosing import check_cohorts, check_redraw
from lexprob._schemes.scheme import Generation, Part
from lexprob._scores.arrays import nan_error, take_population
from lexprob._selecting.parents import Parents, Share
from lexprob._warnings import warn

# The winners, and the temporaries that lead to them.
_BYTES_PER_PARENT = 32

_FEWER = "select fewer at a time"
_SELECTING = Purpose("selecting", (_FEWER,), has_limits=False)
_SAMPLE_FOR_EACH = Message(
    ("each parent gets its own random ", Option("downsample"), ", unlike in a real run"),
    ("give ", Option("redraw", "generation"), " for one sample that all of them share"),
    (Option("redraw", "selection"), " to keep this and end the warning"),
)


@with_shared_help
def select(
    scores: Scores,
    k: int,
    *,
    replace: bool = True,
    redraw: Redraw | None = None,
    cohorts: int | None = None,
    seed: Any = None,
    threads: int | None = None,
    **rule: Unpack[RuleKeywords],
) -> Indices:
    """Return the indices of `k` parents, in the order in which lexicase selection picked them.

    The scores are read once to check them. Beyond that, a criterion is prepared only when a step
    needs it. Where `k` is very large, the parents may come from a roulette over the exact
    probabilities, with the same distribution. To draw from one population again and again, use a
    `Selector`.

    Args:
        k: The number of parents.
        redraw: With "generation", all `k` selections share one down-sample and one batching. With
            "selection", each draws its own. By default they share an informed sample or that of a
            function, and each draws its own batches. Each also draws its own random sample by
            default. Real runs do not, so for more than one parent that warns.
        {shared}

    >>> sorted(set(select([[2, 0], [0, 2], [1, 1]], 100, seed=1).tolist()))
    [0, 1]
    >>> select([[1, 1], [3, 3], [2, 2]], 3, replace=False).tolist()
    [1, 2, 0]
    """
    k = whole_number("k", k, 0)
    budget = Budget.start(threads=threads, purpose=_SELECTING)
    population, budget = take_population(scores, budget)
    drawing = _Drawing(population, rule, replace, redraw, cohorts, generator(seed), budget)
    if redraw is None and drawing.has_random_sample:
        if k > 1:
            warn(_SAMPLE_FOR_EACH)
        drawing.shared = None
    return drawing.parents(k)


class Selector:
    """A population that is prepared once, for drawing parents again and again.

    It keeps its own copy of the scores, so later changes to yours do not reach it.

    >>> selector = Selector([[2, 0], [0, 2], [1, 1]], seed=1)
    >>> sorted({parent for _ in range(50) for parent in selector.select(2).tolist()})
    [0, 1]
    """

    __module__ = "lexprob"

    @with_shared_help
    def __init__(
        self,
        scores: Scores,
        *,
        replace: bool = True,
        redraw: Redraw | None = None,
        cohorts: int | None = None,
        seed: Any = None,
        threads: int | None = None,
        **rule: Unpack[RuleKeywords],
    ) -> None:
        """Check the scores and the options. Each call of `select` is then one generation.

        Args:
            {shared}
        """
        budget = Budget.start(threads=threads, purpose=_SELECTING)
        population, budget = take_population(scores, budget)
        budget = budget.holding(population.scores.nbytes, "a copy of the scores")
        population = dataclasses.replace(population, scores=population.scores.copy("K"))
        own_rule = {name: x if callable(x) else copy.copy(x) for name, x in rule.items()}
        rng = generator(seed)
        self._drawing = _Drawing(population, own_rule, replace, redraw, cohorts, rng, budget)
        options = {"replace": replace, "redraw": redraw, "cohorts": cohorts, "threads": threads}
        self._arguments: dict[str, Any] = {"scores": population, "seed": rng, **options, **own_rule}

    def select(self, k: int) -> Indices:
        """Return the indices of `k` parents. Each call goes on with the same random stream.

        Without replacement, each call starts from the whole population again.
        """
        return self._drawing.parents(whole_number("k", k, 0))

    def __getstate__(self) -> dict[str, Any]:
        # What the kernel has prepared is prepared again.
        return self._arguments

    def __setstate__(self, arguments: dict[str, Any]) -> None:
        Selector.__init__(self, **arguments)


class _Drawing:
    """What `select` and a `Selector` have in common."""

    def __init__(
        self,
        population: Population,
        rule: Mapping[str, Any],
        replace: Any,
        redraw: Any,
        cohorts: Any,
        rng: "np.random.Generator",
        budget: Budget,
    ) -> None:
        if not isinstance(replace, bool | np.bool_):
            raise TypeError(f"replace must be True or False, not {replace!r}")
        check_redraw(redraw)
        scores = population.scores
        recipe, left = recipe_of(population, rule, budget)
        if cohorts is not None:
            share = rule.get("downsample", 1)
            cohorts = check_cohorts(cohorts, scores.shape, recipe.rule, share, redraw)
        self._size, self._replace = len(scores), bool(replace)
        self._rng, self._grant = rng, Grant(left)
        self._parents = Parents(scores, recipe, left, partial(Problem.of, population, rule, budget))
        if not recipe.rule.nan_is_worst and self._parents.has_nan():
            raise nan_error(scores)
        sample = recipe.rule.sample
        self.has_random_sample = sample is not None and sample.by == "random"
        self.shared = self._parents.schemes.of_generation(redraw, cohorts)
        """The scheme that is drawn once for all the parents of a call."""

    def parents(self, k: int) -> Indices:
        """Return the parents of one generation."""
        if not self._replace and k > self._size:
            most = f"at most one per individual: {self._size}"
            raise ValueError(f"k is {k}, but replace=False allows {most}")
        if not k:
            return np.zeros(0, np.intp)
        if not self._size:
            raise ValueError(f"scores has no individuals to select {k} from")
        if _BYTES_PER_PARENT * k > self._grant.budget.memory:
            what = f"selecting {k:,} parents"
            self._grant.budget.require_memory(_BYTES_PER_PARENT * k, what, _FEWER)
        if self.shared is None:
            shares = [(Part(), k)]
        else:
            [generation] = self.shared.draw(self._rng)
            shares = self._by_size(generation, k)
        parents = self._parents.draw(shares, self._rng, self._grant, self._replace)
        if len(shares) > 1:
            self._rng.shuffle(parents)
        return parents

    def _by_size(self, generation: Generation, k: int) -> list[Share]:
        """Share `k` selections among the parts. Each share is rounded up or down without bias."""
        if len(generation) == 1:
            return [(generation[0], k)]
        shares, carried = [], int(self._rng.integers(self._size))
        for part in generation:
            count, carried = divmod(carried + k * part.size(self._size), self._size)
            if count:
                shares.append((part, count))
        return shares

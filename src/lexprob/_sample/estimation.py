"""Probabilities with intervals: exact where that fits, and sampled where it does not."""

import math
import numbers
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from lexprob import _kernel
from lexprob._count import Floats, count
from lexprob._count.methods import resolve_method
from lexprob._decide.stages import search_briefly
from lexprob._decide.verdicts import NO, UNKNOWN, YES
from lexprob._form import NormalForm, normalize
from lexprob._limits import Budget, whole_number
from lexprob._sample.evidence import TINY, Evidence, blend
from lexprob._sample.exact import essential_part, exact_within_pools, exact_within_time
from lexprob._sample.intervals import intervals
from lexprob._sample.plan import make_plan
from lexprob._sample.sampler import Sampler
from lexprob._sample.seeds import generator
from lexprob._warnings import warn

_PILOT_WORK = 0.07
_SCOUTING_WORK = 0.01
_LEAST_POOLS = 100_000
_DEFAULT_SECONDS = 5.0
# So many draws would take a core weeks at the least.
_MOST_DRAWS = 10**13
_LEAST_BYTES_PER_POOL = 16


@dataclass(frozen=True, eq=False)
class Estimate:
    """Each individual's chance of being picked by one selection, with an interval."""

    __module__ = "lexprob"

    value: Floats
    """Exact, or unbiased but for a cap at one. Sampled values add up to about one."""
    low: Floats
    high: Floats
    """Zero only for an individual that was proved never selectable."""
    exact: bool
    """If true, `low` and `high` equal `value`."""
    method: str
    """Either "sampling", or the exact method: "count" or "recursion"."""
    confidence: float


def estimate(
    scores: Any,
    *,
    time_limit: float | None = _DEFAULT_SECONDS,
    samples: int | None = None,
    seed: Any = None,
    confidence: float = 0.95,
    try_exact: bool = True,
    memory_limit: float | None = None,
    threads: int | None = None,
    progress: bool = False,
    **rule: Any,
) -> Estimate:
    """Return the exact probabilities if they fit the limits, and otherwise unbiased estimates.

    Rare individuals are reached by sampling only the orderings that they survive. Without epsilon
    every selectable individual so gets a value above zero. One that is known to be selectable, but
    that no draw reached, gets the smallest positive float.

    Args:
        scores: Individuals x criteria, as nested lists, an array or a data frame.
        time_limit: Seconds. The least work that gives an answer is done in any case: ranking,
            dropping the rows that have no say, a few selections, and half a second of draws.
        samples: Work by the count and ignore the clock: this many draws, on average, per distinct
            row that may be selectable. With `seed`, the result is the same for any `threads`.
        seed: What `numpy.random.default_rng` takes.
        confidence: How often each interval should hold its own true value.
        try_exact: If false, always sample.
        memory_limit: Bytes. The default is half of what the process may use.
        threads: The default is one per usable core.
        progress: Show a progress bar on standard error.
        **rule: The rule keywords, which `help(lexprob)` lists.

    >>> found = estimate([[2, 0], [0, 2], [1, 1]])
    >>> found.exact, found.value.tolist()
    (True, [0.5, 0.5, 0.0])
    """
    budget = Budget.start(time_limit, memory_limit, threads, progress)
    unhurried = replace(budget, deadline=math.inf)
    if samples is not None:
        samples, budget = whole_number("samples", samples, 1), unhurried
        if budget.time_limit not in (_DEFAULT_SECONDS, math.inf):
            warn("time_limit has no effect beside samples, which ignores the clock")
    elif budget.time_limit == math.inf:
        raise ValueError("estimate needs a finite time_limit, or samples, to know when to stop")
    confidence = _check_confidence(confidence)
    rng = generator(seed)
    form = normalize(scores, rule, unhurried)

    if not form.native.rows or not form.native.columns:
        return _exact(form, np.asarray(count(form, None, "auto", False, unhurried)), confidence)
    try:
        part, rows = essential_part(form, budget)
        draws = (samples or 0) * len(rows)
        if try_exact and (found := _try_exact(part, draws, budget)) is not None:
            return _exact(form, found, confidence)
        if draws > _MOST_DRAWS:
            raise ValueError(
                "samples is so large that the draws would never finish; for this population it "
                f"may be at most {_MOST_DRAWS // len(rows):,}"
            )
        with budget.bar("sampling", "draws") as show:
            sampler = Sampler(part.native, samples, rng, budget, show)
            by_row = _sample(form, rows, sampler, confidence, budget)
    except _kernel.Stopped as stop:
        raise budget.exceeded(str(stop), "sampling", "raise it") from None
    value, low, high = (
        np.maximum(own[form.row_of] / form.native.divisors, TINY * (own[form.row_of] > 0))
        for own in by_row
    )
    # A row's estimate may pass one, and a cap on it would bias each of its clones.
    value = np.minimum(value, 1)
    return Estimate(value, low, np.maximum(high, value), False, "sampling", confidence)


def _check_confidence(confidence: Any) -> float:
    if isinstance(confidence, bool) or not isinstance(confidence, numbers.Real):
        raise TypeError(f"confidence must be a number, not {confidence!r}")
    if not 0 < float(confidence) < 1:
        raise ValueError(f"confidence must be between 0 and 1, such as 0.95, not {confidence}")
    return float(confidence)


def _try_exact(part: NormalForm, draws: int, budget: Budget) -> Floats | None:
    """Count, if that fits the time limit or, where `draws` are given, is less work than those."""
    if not draws:
        return exact_within_time(part, budget)
    pools = draws if draws <= _MOST_DRAWS else budget.memory // _LEAST_BYTES_PER_POOL
    return exact_within_pools(part, max(pools, _LEAST_POOLS), budget)


def _exact(form: NormalForm, chances: Floats, confidence: float) -> Estimate:
    method = resolve_method(form, "auto")
    return Estimate(chances, chances.copy(), chances.copy(), True, method, confidence)


def _sample(
    form: NormalForm, rows: NDArray[np.uint32], sampler: Sampler, confidence: float, budget: Budget
) -> Floats:
    """Return the values, the lower ends and the upper ends per row. `sampler` has only `rows`."""
    scouting = sampler.plain(_SCOUTING_WORK, pilot=True)
    pilot = sampler.guided(np.arange(len(rows)), _PILOT_WORK, pilot=True)
    verdicts = np.full(form.native.rows, NO, np.int8)
    verdicts[rows] = np.where(form.native.plain | (pilot.hits + scouting.hits > 0), YES, UNKNOWN)
    search_briefly(form, verdicts, budget.portion(0.25))
    verdicts = verdicts[rows]
    if pilot.draws.any():
        found, plain = _follow_up(sampler, scouting, pilot, np.flatnonzero(verdicts != NO))
    else:
        found = plain = Evidence.of_selections(scouting.hits + sampler.plain(1).hits)
    low, high = intervals(found, plain, confidence)
    ends = np.array([found.value, low, high])
    by_row = np.zeros((3, form.native.rows))
    by_row[:, rows] = np.maximum(ends, TINY * (verdicts == YES)) * (verdicts != NO)
    return by_row


def _follow_up(
    sampler: Sampler, scouting: Evidence, pilot: Evidence, rows: NDArray[np.intp]
) -> tuple[Evidence, Evidence]:
    """Spend the rest of the work on `rows`. Return all the evidence, and the plain part alone."""
    sampler.narrow(len(rows))
    # A pilot misses much of a heavy tail, so its chances are taken low and its variances high.
    chances = pilot.value * np.exp(-np.sqrt(pilot.variance + 1 / np.maximum(pilot.hits, 1)))
    chances = np.where(pilot.hits > 0, chances, (scouting.hits + 0.05) / scouting.draws)
    chances = np.clip(chances, 1e-300, (scouting.hits + 3) / scouting.draws)
    variances = pilot.draws * np.where(pilot.hits > 0, pilot.variance, 1) + 2 / pilot.draws

    work, rest = sampler.work_left(), 1 - _PILOT_WORK - _SCOUTING_WORK
    selections, draws = work * sampler.plain_rate, work * sampler.guided_rate
    plan = make_plan(chances[rows], variances[rows], selections, draws)
    plain = sampler.plain(rest * plan.plain_work)
    batches = [sampler.guided(rows[members], rest * share) for members, share in plan.batches]
    precisions = [plain.draws * chances, *(batch.draws / variances for batch in batches)]
    main = blend([plain, *batches], precisions)
    # The pilot steered the rest, so what it found must have no say in its own weight. Its work was
    # less well spent, so it hardly counts unless the clock cut the rest short.
    guided = sum(batch.draws.sum() for batch in batches)
    work_done = [pilot.draws.sum(), guided + plain.draws[0] * draws / selections]
    found = blend([pilot, main], [done**2 for done in work_done])
    return found, Evidence.of_selections(scouting.hits + plain.hits)

"""A selection operator for DEAP, and the population that it sees. Neither imports DEAP."""

import math
import operator
import random
from collections.abc import Callable, Iterator, Mapping, Sequence, Set
from typing import Any, TypeVar, Unpack

import numpy as np

import lexprob
from lexprob._form.labels import by_position
from lexprob._form.rule import parse_rule
from lexprob._keywords import Each, Redraw, VariantKeywords
from lexprob._population import Population
from lexprob._scores.arrays import as_matrix, as_population
from lexprob._scores.products import unweighted
from lexprob._warnings import warn

__all__ = ["population", "select"]

_Individual = TypeVar("_Individual")


def select(
    individuals: Sequence[_Individual],
    k: int,
    *,
    replace: bool = True,
    redraw: Redraw | None = None,
    cohorts: int | None = None,
    fit_attr: str = "fitness",
    scores: str | Callable[[_Individual], Any] | None = None,
    maximize: bool | Sequence[bool] | Mapping[Any, bool] | None = None,
    tie_break: Each | Callable[[_Individual], Any] | None = None,
    **rule: Unpack[VariantKeywords],
) -> list[_Individual]:
    """Return `k` parents chosen by lexicase selection, for `toolbox.register("select", ...)`.

    Without `scores`, each fitness value is a criterion, maximised if its fitness weight is positive
    and minimised if it is negative. As in DEAP's lexicase operators, the size of a fitness weight
    plays no part, the parents are references to the input, and `random.seed` makes the draw
    repeatable.

    Args:
        individuals: Without `scores`, they must be evaluated and have the same fitness weights.
        k: How many parents to draw.
        replace: If False, each winner leaves before the next selection, so `k` is at most the
            number of individuals.
        redraw: With "generation", all `k` selections share one down-sample and one batching. With
            "selection", each draws its own. By default they share an informed sample or that of a
            function, and each draws its own batches. Each also draws its own random sample by
            default. Real runs do not, so for more than one parent that warns.
        cohorts: Split the individuals, and the criteria, at random into so many groups, and pair
            them. The parents are shared among these cohorts by size, and come in random order.
        fit_attr: The attribute that holds the fitness.
        scores: An attribute's name, or a function of an individual, that gives the per-case
            values. The fitness is then not read.
        maximize: The direction of `scores`, which needs it: True if higher is better, False for
            errors, or one bool per criterion.
        tie_break: For Lexi2, one number per individual, or a function of an individual, such as
            `len`. The smallest wins a final tie.
        **rule: The rest of the selection rule.
            epsilon: How far behind the best a score may be and still survive: a number, one
                per criterion, or "mad" for the median absolute deviation. The default is 0.
            epsilon_mode: "semi-dynamic" (the default), "static" or "dynamic".
            epsilon_chance: For MADCAP, the chance that a step uses epsilon. The default is 1.
            weights: For a weighted shuffle, one weight per criterion. Zeros come last. These
                are not the fitness weights.
            priority: One integer per criterion. Lower ones come first; equal ones are shuffled.
            depth: For truncated lexicase, stop after this many criteria.
            downsample: For down-sampled lexicase, the share of the criteria that is kept.
            downsample_by: How that sample is chosen: "random" (the default), "informed", or a
                function `(scores, size, rng)` that returns the indices of `size` criteria.
            solved: For "informed", a value at least this good solves a criterion: a number, or
                one per criterion. The default is the population's best on it.
            batch_size: For batch lexicase, cut the shuffled criteria into batches of this size,
                and select on their sums. A short batch comes last.
            drop_remainder: Leave the short batch out.
            ties: Split a final tie by "individual" (the default) or by "distinct" row.
            nan: "raise" (the default), or "worst" to rank NaN below everything.

    Warns:
        UserWarning: If the fitness has one value, which is usually a total of the cases.

    >>> select([1, 4, 9], 2, scores=lambda x: [abs(x - 3), abs(x - 5)], maximize=False)
    [4, 4]
    """
    needs_signs = rule.get("solved") is not None or callable(rule.get("downsample_by"))
    rows, maximize = _read(individuals, fit_attr, scores, maximize, needs_signs)
    if callable(tie_break):
        tie_break = [tie_break(individual) for individual in individuals]
    seed = random.getrandbits(128)
    chosen = lexprob.select(
        rows,
        k,
        replace=replace,
        redraw=redraw,
        cohorts=cohorts,
        seed=seed,
        maximize=maximize,
        tie_break=tie_break,
        **rule,
    )
    return [individuals[i] for i in chosen.tolist()]


def population(
    individuals: Sequence[_Individual],
    *,
    fit_attr: str = "fitness",
    scores: str | Callable[[_Individual], Any] | None = None,
    maximize: bool | Sequence[bool] | Mapping[Any, bool] | None = None,
) -> Population:
    """Return the `Population` that `select` would select from, for any function of lexprob.

    Its `scores` are a copy of the values as they were set, with a row per individual. Its
    `maximize` is their direction: one bool, or one per criterion if they differ.

    Args:
        individuals: Without `scores`, they must be evaluated and have the same fitness weights.
        fit_attr: The attribute that holds the fitness.
        scores: An attribute's name, or a function of an individual, that gives the per-case
            values. The fitness is then not read.
        maximize: The direction of `scores`, which needs it: True if higher is better, False for
            errors, or one bool per criterion.

    Warns:
        UserWarning: If the fitness has one value, which is usually a total of the cases.

    >>> found = population([1, 4, 9], scores=lambda x: [abs(x - 3), abs(x - 5)], maximize=False)
    >>> lexprob.probabilities(found).tolist()
    [0.0, 1.0, 0.0]
    """
    rows, maximize = _read(individuals, fit_attr, scores, maximize, needs_signs=True)
    found = as_population(rows)
    size, cases = found.scores.shape
    directions = parse_rule(by_position({"maximize": maximize}, found), size, cases).maximize
    return Population(
        found.scores,
        names=found.names or list(map(str, range(size))),
        criteria=found.criteria or list(map(str, range(cases))),
        maximize=directions if len(set(directions)) > 1 else all(directions),
    )


def _read(
    individuals: Sequence[Any],
    fit_attr: str,
    scores: str | Callable[[Any], Any] | None,
    maximize: Any,
    needs_signs: bool,
) -> tuple[Any, Any]:
    """Return a row of scores for each individual, and whether higher is better in those rows."""
    if scores is not None:
        if maximize is None:
            raise TypeError("scores= needs maximize: False for errors, or True if higher is better")
        return _from_scores(individuals, scores), maximize
    if maximize is not None:
        raise TypeError(
            "maximize goes with scores=; without it, the signs of the fitness weights set it"
        )
    fitnesses = [getattr(each, fit_attr) for each in individuals]
    rows, maximize = _from_fitnesses(fitnesses, needs_signs)
    if len(rows) and len(rows[0]) == 1:
        warn(
            "the fitness has one value, so selection sees a single criterion; if the per-case "
            'values are elsewhere, name them, as in scores="errors", maximize=False'
        )
    return rows, maximize


def _from_scores(individuals: Sequence[Any], scores: str | Callable[[Any], Any]) -> list[Any]:
    """Return the row that `scores` names or computes for each individual."""
    if not (isinstance(scores, str) or callable(scores)):
        need = "an attribute's name or a function of an individual"
        raise TypeError(f"scores must be {need}, not {type(scores).__name__}")
    read = operator.attrgetter(scores) if isinstance(scores, str) else scores
    rows: list[Any] = []
    for i, individual in enumerate(individuals):
        try:
            row = read(individual)
            rows.append(list(row) if isinstance(row, Iterator) else row)
        except Exception as error:
            if isinstance(scores, str) and isinstance(error, AttributeError):
                raise AttributeError(f"individual {i} has no attribute {scores!r}") from error
            error.add_note(f"This was raised while reading the scores of individual {i}.")
            raise
        _check_row(i, rows[i], rows[0])
    return rows


def _check_row(i: int, row: Any, first: Any) -> None:
    flat = hasattr(row, "__len__") and getattr(row, "ndim", 1) == 1
    if not flat or isinstance(row, str | bytes | Set):
        found = f"an array of shape {row.shape}" if getattr(row, "ndim", 0) else f"{row!r:.60}"
        raise TypeError(f"the scores of individual {i} must be one number per case, not {found}")
    if not len(row):
        raise ValueError(f"individual {i} has no scores; evaluate it before selecting")
    if len(row) != len(first):
        raise ValueError(f"individual {i} has {len(row)} scores, but individual 0 has {len(first)}")


def _from_fitnesses(fitnesses: list[Any], needs_signs: bool) -> tuple[Any, bool | list[bool]]:
    """Return the fitness values, and whether higher is better in what is returned.

    Unless the rule `needs_signs` as they were set, those to be minimised may come negated.
    """
    if not fitnesses:
        return [], True
    weights = fitnesses[0].weights
    for i, fitness in enumerate(fitnesses):
        if not fitness.valid:
            raise ValueError(f"individual {i} has no valid fitness; evaluate it before selecting")
        if fitness.weights is not weights and tuple(fitness.weights) != tuple(weights):
            raise ValueError(f"individual {i} has other fitness weights than individual 0")
    sizes = [abs(weight) for weight in weights]
    for c, size in enumerate(sizes):
        if not size:
            raise ValueError(f"fitness weight {c} is zero, so it gives no direction")
        if not size < math.inf:
            raise ValueError(f"fitness weight {c} is {weights[c]}, but must be finite")
    directions = [bool(weight > 0) for weight in weights]
    if any(map(_has_own_values, {type(fitness): fitness for fitness in fitnesses}.values())):
        return _from_scores(fitnesses, "values"), directions
    # DEAP keeps only value * weight. Its sign can stay, since it makes higher better.
    products = _from_scores(fitnesses, "wvalues")
    signed = products if all(size == 1 for size in sizes) else unweighted(products, sizes)
    if not needs_signs or all(directions):
        return signed, True
    matrix = as_matrix(signed)
    # Subtracting from zero leaves no negative zero.
    return np.where(directions, matrix, 0 - matrix), directions


def _has_own_values(fitness: Any) -> bool:
    """Return whether `values` is other than DEAP's, which only divides the products again."""
    getter = getattr(getattr(type(fitness), "values", None), "fget", None)
    return getattr(getter, "__module__", None) != "deap.base" and hasattr(fitness, "values")

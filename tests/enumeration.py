"""Lexicase selection by its definition, on fractions. It shares no code with lexprob."""

import functools
import itertools
import math
from fractions import Fraction

import numpy as np


def typed(number):
    """Return the number as it would be typed."""
    return Fraction(str(number)) if abs(number) < math.inf else float(number)


def median(values):
    values = sorted(values)
    low, high = values[(len(values) - 1) // 2], values[len(values) // 2]
    return low if low == high else (low + high) / 2


def mad(values):
    values = [-math.inf if value is None else value for value in values]
    centre = median(values)
    if centre != centre:
        return math.inf
    return median([0 if value == centre else abs(value - centre) for value in values])


class Selection:
    def __init__(
        self,
        scores,
        maximize=True,
        epsilon=0,
        epsilon_mode="semi-dynamic",
        epsilon_chance=1,
        weights=None,
        priority=None,
        depth=None,
        downsample=1,
        tie_break=None,
        ties="individual",
        nan="raise",
    ):
        rows = [list(row) for row in scores]
        self.n, self.m = len(rows), len(rows[0]) if rows else 0
        signs = [1 if higher else -1 for higher in self.each(maximize)]
        self.rows = [
            tuple(
                None if x != x else sign * typed(x + 0) for x, sign in zip(row, signs, strict=True)
            )
            for row in rows
        ]
        self.epsilon = epsilon if isinstance(epsilon, str) else list(map(typed, self.each(epsilon)))
        self.mode, self.chance = epsilon_mode, typed(epsilon_chance)
        self.weights = list(map(typed, self.each(1 if weights is None else weights)))
        self.priority = self.each(0 if priority is None else priority)
        self.depth = min(self.m, depth or max(1, round(downsample * self.m)))
        self.tie_break = [0] * self.n if tie_break is None else list(tie_break)
        self.distinct = ties == "distinct"

    def each(self, value):
        return list(value) if hasattr(value, "__len__") else [value] * self.m

    def step(self, pool, c, lenient):
        everyone = range(self.n)
        rivals = [self.rows[j][c] for j in (everyone if self.mode == "static" else pool)]
        best = max((value for value in rivals if value is not None), default=None)
        epsilon = self.epsilon_of(c, pool if self.mode == "dynamic" else everyone, lenient)
        return [j for j in pool if self.passes(self.rows[j][c], best, epsilon)] or pool

    def epsilon_of(self, c, pool, lenient):
        if not lenient:
            return 0
        return mad([self.rows[j][c] for j in pool]) if self.epsilon == "mad" else self.epsilon[c]

    def passes(self, value, best, epsilon):
        if value == best or value is None:
            return value == best
        gap = best - value
        return gap <= epsilon and not (gap == math.inf and self.epsilon == "mad")

    def finish(self, pool):
        least = min(self.tie_break[j] for j in pool)
        return [j for j in pool if self.tie_break[j] == least]

    def chance_of(self, order):
        chance, left = Fraction(1), set(range(self.m))
        for c in order:
            if any(self.priority[d] < self.priority[c] for d in left):
                return Fraction(0)
            level = [d for d in left if self.priority[d] == self.priority[c]]
            total = sum(self.weights[d] for d in level)
            chance *= self.weights[c] / total if total else Fraction(1, len(level))
            left.remove(c)
        return chance

    def outcomes(self, order):
        """Return the chance of each final pool, over the coin tosses of MADCAP."""
        pools = {tuple(range(self.n)): Fraction(1)}
        for c in order:
            after = {}
            for pool, chance in pools.items():
                for lenient, toss in ((True, self.chance), (False, 1 - self.chance)):
                    if toss:
                        kept = tuple(self.step(pool, c, lenient))
                        after[kept] = after.get(kept, 0) + chance * toss
            pools = after
        return pools


class Rounded(Selection):
    """The same for an array of finite floats, which docs/rules.md forgives their rounding."""

    def __init__(self, scores, maximize=True, **rule):
        super().__init__(scores, maximize, **rule)
        self.info = np.finfo(scores.dtype)
        signed = scores * np.where(self.each(maximize), 1, -1).astype(scores.dtype)
        self.rows = [tuple(map(Fraction, row)) for row in signed.tolist()]

    def rounding(self, number, info=None):
        info = info or self.info
        if number.denominator == 1 and abs(number) <= 2 ** (info.nmant + 1):
            return 0
        return Fraction(2) ** (max(math.frexp(number)[1] - 1, info.minexp) - info.nmant - 1)

    def epsilon_of(self, c, pool, lenient):
        """Return epsilon, and its own rounding."""
        if not lenient or self.epsilon != "mad":
            epsilon = Fraction(float(super().epsilon_of(c, pool, lenient)))
            return epsilon, self.rounding(epsilon, np.finfo(float))
        values = sorted(self.rows[j][c] for j in pool)
        centre, middle = median(values), ((len(values) - 1) // 2, len(values) // 2)
        nearest = sorted(values, key=lambda value: abs(value - centre))
        slack = sum(self.rounding(values[k]) + self.rounding(nearest[k]) for k in middle)
        return mad(values), Fraction(slack, 2)

    def passes(self, value, best, tolerance):
        (epsilon, slack), gap = tolerance, best - value
        slack += self.rounding(best) + self.rounding(value)
        return gap <= epsilon or (gap < 2 * epsilon and gap <= epsilon + slack)


def probabilities(scores, kind=Selection, **rule):
    """Return each individual's chance, by trying every ordering."""
    selection = kind(scores, **rule)
    shares = [Fraction(0)] * selection.n
    for order in itertools.permutations(range(selection.m), selection.depth) if shares else ():
        chance = selection.chance_of(order)
        for pool, toss in selection.outcomes(order).items() if chance else ():
            groups = {}
            for j in selection.finish(pool):
                groups.setdefault(selection.rows[j] if selection.distinct else j, []).append(j)
            for group in groups.values():
                for j in group:
                    shares[j] += chance * toss / len(groups) / len(group)
    return shares


def survivors(scores, order, used_epsilon=None, kind=Selection, **rule):
    """Return who is left after a whole ordering, which must be one that can be drawn."""
    selection = kind(scores, **rule)
    assert sorted(order) == list(range(selection.m))
    assert selection.chance_of(order) > 0
    pool = list(range(selection.n))
    for at, c in enumerate(order[: selection.depth]):
        lenient = selection.chance > 0 if used_epsilon is None else used_epsilon[at]
        pool = selection.step(pool, c, lenient)
    return selection.finish(pool)


def by_pools(matrix, epsilon=0, weights=None, priority=0):
    """Return the chances as floats, for whole-number scores with too many orderings to try.

    It draws only among the criteria that remove someone, and remembers each pool.
    """
    matrix = np.asarray(matrix)
    weights = np.ones(matrix.shape[1]) if weights is None else np.asarray(weights, float)
    priority = np.broadcast_to(priority, matrix.shape[1])

    @functools.cache
    def chances(members):
        pool = np.frombuffer(members, np.intp)
        passes = matrix[pool] >= matrix[pool].max(axis=0) - epsilon
        live = ~passes.all(axis=0)
        if not live.any():
            return np.full(len(pool), 1 / len(pool))
        live &= priority == priority[live].min()
        drawn = weights * live if (weights * live).any() else live
        outcomes = {}
        for kept, weight in zip(passes.T[drawn > 0], drawn[drawn > 0].tolist(), strict=True):
            outcomes[kept.tobytes()] = outcomes.get(kept.tobytes(), 0) + weight
        found = np.zeros(len(pool))
        for outcome, weight in outcomes.items():
            kept = np.frombuffer(outcome, bool)
            found[kept] += weight * chances(pool[kept].tobytes())
        return found / drawn.sum()

    return chances(np.arange(len(matrix)).tobytes())

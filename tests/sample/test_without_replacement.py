import _thread
import functools
import itertools
import math
import threading
from collections import Counter

import cases
import enumeration
import numpy as np
import pytest
from scipy.stats import binom

import lexprob

DRAWS = 600
# Rows 0 to 3 are alike under these epsilons, but are only two distinct rows of scores.
MERGED = [[5, 5], [5, 5], [5, 5], [4, 5], [0, 9]]


class Leaving(enumeration.Selection):
    """Selection among those who are left. Its steps still know the whole population."""

    def __init__(self, scores, **rule):
        super().__init__(scores, **rule)
        orders = itertools.permutations(range(self.m), self.depth)
        self.orders = [(order, chance) for order in orders if (chance := self.chance_of(order))]
        self.step = functools.cache(self.step)
        self.winners = functools.cache(self.winners)

    def final_pools(self, pool, order):
        if not order:
            yield pool, 1
            return
        for lenient, toss in ((True, self.chance), (False, 1 - self.chance)):
            if toss:
                kept = tuple(self.step(pool, order[0], lenient))
                yield from ((last, toss * p) for last, p in self.final_pools(kept, order[1:]))

    def winners(self, left):
        shares = Counter()
        for order, chance in self.orders:
            for pool, toss in self.final_pools(left, order):
                tickets = {j: self.rows[j] if self.distinct else j for j in self.finish(pool)}
                holders = Counter(tickets.values())
                for j, ticket in tickets.items():
                    shares[j] += chance * toss / len(holders) / holders[ticket]
        return shares

    def sequences(self, k):
        """Return the chance of each sequence of `k` winners that can occur."""
        found = {(): 1}
        for _ in range(k):
            found = {
                (*gone, j): chance * share
                for gone, chance in found.items()
                for j, share in self.winners(tuple(sorted({*range(self.n)} - {*gone}))).items()
            }
        return found


@pytest.fixture(autouse=True, params=["on raw scores", "on their ranks"])
def either_engine(request, monkeypatch):
    """A few parents are drawn in one way, and many in another."""
    worth = 10**9 if request.param == "on raw scores" else 0
    monkeypatch.setattr("lexprob._selecting.parents._SELECTIONS_WORTH_RANKING", worth)


def draw(scores, k, **rule):
    rng = np.random.default_rng(0)
    options = {"replace": False, "redraw": "selection", "seed": rng}
    select = functools.partial(lexprob.select, np.array(scores), k, **options, **rule)
    return [tuple(select().tolist()) for _ in range(DRAWS)]


def fits(drawn, chances):
    """Return whether exact binomial tests accept all counts. They wrongly refuse once in 1e5.

    Whole sequences are too many for each to be frequent, so this also counts each beginning, and
    each winner at each place.
    """

    def events(sequence):
        return [*enumerate(sequence), *((sequence[:n],) for n in range(2, len(sequence) + 1))]

    if not set(drawn) <= set(chances):
        return False
    expected, seen = Counter(), Counter(event for each in drawn for event in events(each))
    for sequence, chance in chances.items():
        expected.update(dict.fromkeys(events(sequence), float(chance)))
    counts, p = np.array([seen[event] for event in expected]), np.minimum([*expected.values()], 1)
    tails = np.minimum(binom.cdf(counts, len(drawn), p), binom.sf(counts - 1, len(drawn), p))
    return 2 * tails.min() * len(expected) > 1e-5


@pytest.mark.parametrize("seed", range(2))
def test_sequences_follow_enumeration_under_any_rule(seed, either_path):
    for scores, rule in cases.random_cases(seed, 25, most_rows=6, most_columns=4):
        k = min(len(scores), 4)
        assert fits(draw(scores, k, **rule), Leaving(scores, **rule).sequences(k)), (scores, rule)


@pytest.mark.parametrize(
    ("scores", "rule"),
    [
        (MERGED, {"epsilon": 1, "ties": "distinct"}),
        (MERGED, {"epsilon": 1, "ties": "distinct", "tie_break": [0, 1, 0, 0, 0]}),
        (MERGED, {"epsilon": 1, "ties": "distinct", "epsilon_mode": "static"}),
        (MERGED, {"epsilon": 1}),
        (
            [[9], [8], [7], [6], [0]],
            {"epsilon": 2, "epsilon_mode": "static", "epsilon_chance": 0.5},
        ),
        ([[9], [9], [9], [8], [5], [0]], {"epsilon": "mad", "epsilon_mode": "dynamic"}),
        (
            [[1, math.nan], [0, 0], [math.nan, 1]],
            {"epsilon": 1, "ties": "distinct", "nan": "worst"},
        ),
    ],
)
def test_whole_sequences_where_rows_merge_or_thin_out(scores, rule):
    k = len(scores)
    assert fits(draw(scores, k, **rule), Leaving(scores, **rule).sequences(k))


def test_the_check_refuses_other_rules():
    drawn = draw(MERGED, 5, epsilon=1, ties="distinct")
    assert not fits(drawn, Leaving(MERGED, epsilon=1).sequences(5))
    assert not fits(drawn, Leaving(MERGED, epsilon=1, ties="distinct", weights=[2, 1]).sequences(5))


def test_static_marks_and_the_mad_stay_those_of_the_whole_population():
    # Once the best has left, the others all fail, and so tie.
    static = draw([[9], [5], [0]], 3, epsilon=1, epsilon_mode="static")
    assert set(static) == {(0, 1, 2), (0, 2, 1)}
    # The MAD is 3. That of the last three alone is 1, which would never tie 0 with 3.
    assert {each[2] for each in draw([[40], [20], [3], [2], [0]], 3, epsilon="mad")} == {2, 3, 4}


@pytest.mark.parametrize("levels", [2, 9, 1000])
@pytest.mark.parametrize(
    "rule",
    [
        {},
        {"epsilon": 1},
        {"epsilon": "mad"},
        {"epsilon": "mad", "epsilon_mode": "static"},
        {"epsilon": "mad", "epsilon_mode": "dynamic"},
    ],
)
def test_each_winner_among_many_rows_survives_some_ordering(levels, rule, either_path):
    rng = np.random.default_rng(levels)
    scores, tie_break = rng.integers(levels, size=(330, 2)), rng.permutation(330)
    rule = {**rule, "tie_break": tie_break}
    selection, left = Leaving(scores.tolist(), **rule), list(range(330))
    # Whole numbers are faster than fractions, and no less exact.
    selection.rows = list(map(tuple, scores.tolist()))
    if rule.get("epsilon_mode") != "dynamic":
        sizes = [selection.epsilon_of(c, left, True) for c in range(2)]
        selection.epsilon_of = lambda c, pool, lenient: sizes[c]
    for winner in lexprob.select(scores, 330, replace=False, seed=0, **rule).tolist():
        assert winner in selection.winners(tuple(left))
        left.remove(winner)
    assert not left


def test_one_criterion_sorts_a_large_population():
    scores = np.random.default_rng(0).random((70_000, 1))
    parents = lexprob.select(scores, 5000, replace=False, maximize=False)
    assert parents.dtype == np.intp
    assert parents.tolist() == scores[:, 0].argsort()[:5000].tolist()


def test_the_seed_alone_settles_the_parents():
    select = functools.partial(lexprob.select, cases.evolved("median5-g5"), replace=False)
    first = select(500, seed=1, threads=1).tolist()
    assert select(500, seed=1, threads=3).tolist() == first
    assert select(100, seed=1).tolist() == first[:100]
    assert select(500, seed=2).tolist() != first


def test_empty_populations_and_bad_arguments():
    assert lexprob.select([], 0, replace=False).tolist() == []
    assert sorted(lexprob.select([[], []], 2, replace=np.False_)) == [0, 1]
    with pytest.raises(ValueError, match=r"k is 3, but replace=False .* individual: 2"):
        lexprob.select([[1], [1]], 3, replace=False)
    for replace in (0, None, "no"):
        with pytest.raises(TypeError, match="replace must be True or False"):
            lexprob.select([[1]], 1, replace=replace)


def test_ctrl_c_ends_the_work():
    # To the end, this would take many minutes.
    scores = np.random.default_rng(0).random((300_000, 2))
    threading.Timer(0.5, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        lexprob.select(scores, len(scores), replace=False, epsilon="mad", epsilon_mode="dynamic")

"""The bound of reachable cuts, against enumeration and against its plain definition."""

import collections
import itertools

import enumeration
import numpy as np
import pytest
from solvers import populations

from lexprob import _kernel
from lexprob._form.normal import normalize
from lexprob._limits import Budget


def bound(scores, rule, memory_limit=None):
    """Yield each one's verdict: False, "by reaches", or None if the bound lets it through."""
    form = normalize(scores, rule)
    index = _kernel.RankIndex(form.native, Budget.start(None, memory_limit))
    for row in form.row_of.tolist():
        found = _kernel.refute_by_reaches(index, row, Budget.start())
        yield found and ("by reaches" if found[2] else False)


def is_refuted_by_definition(scores, i, epsilon):
    """Raise each reach from its base, one helper at a time, as docs/algorithms.md says."""
    scores = np.array(scores)

    def lowest_kept(c, best):
        return scores[scores[:, c] >= best - epsilon, c].min()

    cuts = np.array([[lowest_kept(c, x) for c, x in enumerate(row)] for row in scores])

    def closure(ceilings):
        pool, taken = np.arange(len(scores)), set()
        while free := {c for c, x in enumerate(ceilings) if cuts[pool, c].max() <= x} - taken:
            for c in free:
                pool = pool[scores[pool, c] >= cuts[cuts[:, c] <= ceilings[c], c].max()]
            taken |= free
        return pool, taken

    reaches, before = cuts[i].copy(), None
    while before != (before := reaches.tolist()):
        for helper, c in np.argwhere((cuts > reaches) & (cuts <= scores[i])):
            if cuts[closure(np.minimum(reaches, scores[helper]))[0], c].max() <= scores[i, c]:
                reaches[c] = max(reaches[c], cuts[helper, c])
    return len(closure(reaches)[1]) < scores.shape[1]


@pytest.mark.parametrize("variant", populations.VARIANTS)
def test_it_refutes_no_one_who_can_win(variant):
    tally = collections.Counter()
    for scores, rule in itertools.chain(
        populations.knotted(0, 40, variant, columns=5),
        populations.contested(0, 15, variant, columns=4),
    ):
        chances = enumeration.probabilities(scores, **rule)
        for i, verdict in enumerate(bound(scores, rule)):
            assert verdict is None or not chances[i], (scores, rule, i)
            tally[verdict if verdict is not None or chances[i] else "missed"] += 1
    # A static epsilon has no helpers.
    assert bool(tally["by reaches"]) == (variant != "static-madcap")
    assert tally[False] > 10 * tally["missed"]


def test_it_equals_enumeration_under_any_rule_without_helpers():
    for scores, rule in populations.modelled(0, 300):
        possible = [p > 0 for p in enumeration.probabilities(scores, **rule)]
        passed = [verdict is None for verdict in bound(scores, rule)]
        assert all(np.array(passed) >= possible), (scores, rule)
        is_cut_short = "tie_break" in rule and ("depth" in rule or "downsample" in rule)
        if ("epsilon" not in rule or rule.get("epsilon_mode") == "static") and not is_cut_short:
            assert passed == possible, (scores, rule)


def test_it_refutes_just_whom_its_definition_does():
    tally = collections.Counter()
    for scores, _ in populations.knotted(1, 150, "epsilon"):
        verdict = next(bound(scores, {"epsilon": 2}))
        assert (verdict is not None) == is_refuted_by_definition(scores, 0, 2), scores
        tally[verdict] += 1
    assert min(tally["by reaches"], tally[None]) > 10


@pytest.mark.parametrize("levels", [8, 200, 5000])
def test_the_answers_do_not_depend_on_what_the_index_holds(levels):
    scores = np.random.default_rng(0).integers(0, levels, (1500, 5))
    rule = {"epsilon": levels // 4, "tie_break": [0, 1, 2] * 500}
    room = normalize(scores, rule).nbytes + 9000
    found = list(bound(scores, rule))
    assert [x is None for x in found] == [x is None for x in bound(scores, rule, room)]
    assert {None, False} <= set(found)


def test_nor_on_looking_up_rare_high_scores_by_their_places():
    scores = np.random.default_rng(0).geometric(0.4, (4000, 8))
    rule = {"epsilon": 3}
    room = normalize(scores, rule).nbytes + 30_000
    passed = [x is None for x in bound(scores, rule)]
    assert passed == [x is None for x in bound(scores, rule, room)]
    assert 10 < sum(passed) < len(scores) - 10

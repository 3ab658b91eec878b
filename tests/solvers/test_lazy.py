"""Each way in which a model grows is reached, and none rules out a witness.

A wrong clause seldom changes a verdict, since most rows have many witnesses. So every witness is
held against the final formula.
"""

import collections
import contextlib
import itertools

import enumeration
import numpy as np
import pytest
from pysat.solvers import Minisat22

import lexprob
from lexprob._decide.certificate import replay
from lexprob._form.normal import normalize
from lexprob._limits import Budget
from lexprob._solvers import cpsat, lazy, lemmas, sat, whole
from lexprob._solvers.arrays import Arrays
from lexprob._solvers.bands import Bands
from lexprob._solvers.cnf import Cnf
from lexprob._solvers.contest import Contest
from lexprob._solvers.model import Model
from lexprob._solvers.plan import Attempt, Plan
from lexprob._solvers.result import Statistics
from lexprob.reductions import poset_to_lexicase

from . import populations

WITH_HELPERS = {
    *("stuck", "tie", "blocked step", "unwanted helper", "band", "split", "cycle"),
    *("gang", "helper in a gang", "higher first cut"),
}
EXPECTED = {
    "epsilon": WITH_HELPERS | {"later phase"},
    "truncation": WITH_HELPERS | {"gang beyond spare", "counter", "later phase"},
    "downsample": WITH_HELPERS | {"gang beyond spare", "counter", "room saved"},
    "madcap": {"stuck", "gang", "band", "strict step"},
    "static-madcap": {"stuck", "tie"},
    "truncated-madcap": {"stuck", "gang beyond spare", "band", "strict step", "counter"},
}


@pytest.fixture
def reached(monkeypatch):
    """Return a tally of the ways in which models have grown."""
    tally = collections.Counter()

    def watch(owner, name, model_of, kinds):
        """Tally the `kinds` of each call that adds a clause."""
        method = getattr(owner, name)

        def watched(self, *arguments):
            cnf = model_of(self).cnf
            clauses, result = cnf.clauses, method(self, *arguments)
            if cnf.clauses > clauses:
                tally.update(kinds(*arguments))
            return result

        monkeypatch.setattr(owner, name, watched)

    def of_step(attempt, pool, step):
        if attempt.blocked[step]:
            return ["blocked step", *["room saved"] * attempt.saves_room]
        return ["strict step" if step in attempt.plan.strict else "unwanted helper"]

    def of_cycle(cycle):
        return ["cycle", *["long cycle"] * (len(cycle) > 3)]

    def landmark(attempt, pool, rival, among, phase=None, find=lemmas.landmark):
        ranks, ways = find(attempt, pool, rival, among, phase)
        contest, bearable = attempt.contest, attempt.bearable()
        alone = contest.ranks[rival]
        removers = among & (alone < np.minimum(contest.top, attempt.ceiling)) & ~attempt.blocked
        kinds = {
            "stuck": phase is not None,
            "gang": (ranks < alone).any(),
            "gang beyond spare": phase and np.sum(alone > contest.harmless) <= phase.spare,
            "helper in a gang": (removers & (attempt.best > bearable)).any(),
            "higher first cut": (ranks > alone).any(),
        }
        tally.update(kind for kind, holds in kinds.items() if holds)
        return ranks, ways

    monkeypatch.setattr(lemmas, "landmark", landmark)
    watch(lemmas.Lemmas, "_explain_step", lambda self: self.model, of_step)
    watch(lemmas.Lemmas, "explain_tie", lambda self: self.model, lambda *_: ["tie"])
    watch(Bands, "_require", lambda self: self._model, lambda *_: ["band"])
    watch(Bands, "_split", lambda self: self._model, lambda *_: ["split"])
    watch(Model, "forbid_cycle", lambda self: self, of_cycle)
    watch(Model, "count_steps", lambda self: self, lambda: ["counter"])
    watch(Model, "_begins", lambda self: self, lambda _: ["later phase"])
    return tally


def grow(scores, rule, solver="sat", start_whole=False):
    """Return whether row 0 is selectable, and the model as it is in the end."""
    form, budget, statistics, models = normalize(scores, rule), Budget.start(), Statistics(), []
    row = int(form.row_of[0])
    if solver == "cpsat":
        session = cpsat.Session(budget, statistics, True)
    else:
        session = sat.Session(budget, statistics, True, sat.DEFAULT)
    with pytest.MonkeyPatch.context() as patch, contextlib.closing(session):
        patch.setattr(whole, "is_sparse", lambda contest: start_whole)
        patch.setattr(lazy, "Model", lambda *given: models.append(Model(*given)) or models[0])
        steps = lazy.find_witness(Contest(Arrays.of(form), row, budget), session, statistics)
    if steps is not None:
        replay(form, row, steps)
    return steps is not None, models[0]


def witnesses(contest, pool, steps=()):
    """Yield each way to win from `pool` on, as steps with their cut and whether it is strict."""
    if len(steps) == sum(phase.quota for phase in contest.phases):
        if not contest.outranking[pool].any():
            yield steps
        return
    phase = contest.phases[contest.phase_of[len(steps)]]
    for step in sorted({*range(phase.start, phase.stop)} - {step for step, *_ in steps}):
        ranks = contest.ranks[pool, step]
        best = ranks.max()
        cuts = {best: True} if contest.may_be_strict else {}
        for cut, strict in (cuts | {contest.floors(step)[best]: False}).items():
            if cut <= contest.own[step]:
                yield from witnesses(contest, pool[ranks >= cut], (*steps, (step, cut, strict)))


def meaning(model, steps):
    """Yield the literals that a witness makes true. The steps that it leaves out come last."""
    cuts = {step: cut for step, cut, _ in steps}
    strict = {step for step, _, is_strict in steps if is_strict}
    order = [*cuts, *(step for step in range(len(model.contest.own)) if step not in cuts)]
    for step, ladder in model.ladders.items():
        yield from (cut if step in cuts and cuts[step] >= level else -cut for level, cut in ladder)
    yield from (literal if step in strict else -literal for step, literal in model.strict.items())
    for first, second in itertools.combinations(order, 2):
        if first in model.earlier.get(second, ()):
            yield model.earlier[second][first]


def solver_of(cnf):
    return Minisat22(bootstrap_with=itertools.chain.from_iterable(cnf.batches()))


def check_no_witness_is_lost(model, case):
    with solver_of(model.cnf) as solver:
        for steps in itertools.islice(witnesses(model.contest, model.contest.everyone), 200):
            assert solver.solve(list(meaning(model, steps))), (case, steps)


@pytest.mark.parametrize("variant", populations.VARIANTS)
def test_every_kind_of_clause_is_reached_and_keeps_every_witness(variant, reached):
    answers = set()
    for scores, rule in populations.knotted(0, 150, variant, columns=7):
        found, model = grow(scores, rule)
        assert found == (lexprob.probabilities(scores, **rule)[0] > 0), (scores, rule)
        check_no_witness_is_lost(model, (scores, rule))
        answers.add(found)
    assert answers == {True, False}
    assert EXPECTED[variant] - reached.keys() == set()


def test_steps_with_many_levels_keep_every_witness(reached):
    rng = np.random.default_rng(0)
    for coarse, rule in populations.knotted(5, 200, "downsample"):
        scores = 4 * np.array(coarse) - np.sign(coarse) * rng.integers(0, 4, np.shape(coarse))
        rule["epsilon"] *= 4
        found, model = grow(scores, rule)
        assert found == (lexprob.probabilities(scores, **rule)[0] > 0), (scores, rule)
        check_no_witness_is_lost(model, (scores, rule))
    assert {"unwanted helper", "higher first cut", "split"} <= reached.keys()


@pytest.mark.parametrize("variant", populations.VARIANTS)
def test_a_whole_start_keeps_every_witness(variant):
    for scores, rule in populations.knotted(1, 40, variant):
        found, model = grow(scores, rule, start_whole=True)
        assert found == (lexprob.probabilities(scores, **rule)[0] > 0), (scores, rule)
        check_no_witness_is_lost(model, (scores, rule))


@pytest.mark.parametrize("variant", populations.VARIANTS)
def test_both_back_ends_equal_enumeration(variant):
    for scores, rule in populations.knotted(2, 8, variant, columns=5):
        expected = enumeration.probabilities(scores, **rule)[0] > 0
        for solver in ("sat", "cpsat"):
            assert grow(scores, rule, solver)[0] == expected, (scores, rule, solver)


@pytest.mark.parametrize("start_whole", [False, True])
def test_a_population_too_wide_to_enumerate(start_whole):
    answers = set()
    for scores, rule in populations.knotted(3, 20, "epsilon", columns=11):
        found, _ = grow(scores, rule, start_whole=start_whole)
        assert found == (lexprob.probabilities(scores, **rule)[0] > 0), (scores, rule)
        answers.add(found)
    assert answers == {True, False}


@pytest.mark.parametrize("variant", ["epsilon", "madcap"])
def test_no_rival_leaves_before_its_landmark_is_met(variant):
    raised = 0
    for scores, rule in populations.knotted(4, 40, variant):
        form = normalize(scores, rule)
        contest = Contest(Arrays.of(form), int(form.row_of[0]), Budget.start())
        model, pool = Model(contest, Cnf(contest.budget)), contest.everyone
        # The more helpers an attempt must spare, the more steps are held up.
        attempt = Attempt(model, Plan({}, set(), []), dict(enumerate(pool[-4:].tolist())))
        found = list(itertools.islice(witnesses(contest, pool), 20))
        for rival, alone in enumerate(contest.ranks):
            ranks, ways = lemmas.landmark(attempt, pool, rival, contest.top > 0)
            raised += (ranks > alone).any()
            for steps in found:
                met = False
                for step, cut, _ in steps:
                    met |= ways[step] and cut > ranks[step]
                    assert met or cut <= alone[step], (scores, rule, rival, steps)
    assert raised


def test_a_long_cycle_is_cut_into_triangles(reached):
    ring = poset_to_lexicase(6, [(k, (k + 1) % 6) for k in range(6)]).tolist()
    assert enumeration.probabilities(ring)[0] == 0
    assert not grow(ring, {}, start_whole=True)[0]
    assert reached["long cycle"] == 1


@pytest.mark.parametrize("size", range(2, 7))
def test_the_counter_allows_exactly_the_small_sets(size):
    contest = Contest(Arrays.of(normalize([[0]], {})), 0, Budget.start())
    for most in range(1, size):
        cnf = Cnf(contest.budget)
        variables = [cnf.new_variable() for _ in range(size)]
        Model(contest, cnf).at_most(most, variables)
        with solver_of(cnf) as solver:
            for literals in itertools.product(*((v, -v) for v in variables)):
                assert solver.solve(literals) == (sum(v > 0 for v in literals) <= most)


def test_only_a_sparse_model_starts_whole():
    def is_sparse(scores, memory_limit=None):
        form = normalize(scores, {})
        budget = Budget.start(None, memory_limit)
        return whole.is_sparse(Contest(Arrays.of(form), int(form.row_of[0]), budget))

    chain = poset_to_lexicase(100, [(k, k + 1) for k in range(99)])
    assert is_sparse(chain)
    assert not is_sparse(chain, memory_limit=1e5)
    assert not is_sparse(np.random.default_rng(0).integers(0, 2, (100, 40)))

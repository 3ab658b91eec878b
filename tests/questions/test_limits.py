"""What every question shares: limits, seeds, progress, Ctrl-C and batches."""

import _thread
import pickle
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import cases
import numpy as np
import pytest

import lexprob

QUESTIONS = {
    "survival": lexprob.survival,
    "down-sampled": partial(lexprob.survival, downsample=0.3),
    "cohorts": partial(lexprob.survival, cohorts=4),
    "interactions": lexprob.interactions,
    "interactions under epsilon": partial(lexprob.interactions, epsilon=[1] + [0] * 99),
    "case depth": lexprob.case_depth,
    "case depth in batches": partial(lexprob.case_depth, batch_size=10),
    "influence": lexprob.influence,
}
each_question = pytest.mark.parametrize("ask", QUESTIONS.values(), ids=QUESTIONS)


@each_question
def test_a_seed_settles_it_for_any_threads_and_the_scores_stay(ask):
    scores = cases.hopeless()[:400]
    one, two = (ask(scores, samples=30, seed=5, threads=threads) for threads in (1, 2))
    assert not one.exact
    assert np.array_equal([one.value, one.low, one.high], [two.value, two.low, two.high])
    assert not np.array_equal(one.value, ask(scores, samples=30, seed=6).value)
    assert np.array_equal(scores, cases.hopeless()[:400])


@pytest.mark.filterwarnings("ignore:the time ran out")
@each_question
def test_the_shortest_time_still_gives_intervals(ask):
    found = ask(cases.hopeless(), time_limit=1e-9)
    assert not found.exact
    assert (found.low < found.high).any()


@each_question
def test_without_a_time_limit_it_is_exact_or_an_error(ask):
    with pytest.raises(lexprob.LimitExceeded, match="give a finite time_limit"):
        ask(cases.hopeless()[:500], time_limit=None, memory_limit=13e6)


@each_question
def test_ctrl_c_ends_it_and_its_threads(ask):
    before = threading.active_count()
    timer = threading.Timer(0.4, _thread.interrupt_main)
    timer.start()
    with pytest.raises(KeyboardInterrupt):
        ask(cases.hopeless(), time_limit=600)
    timer.join()
    assert threading.active_count() == before


@each_question
def test_progress_is_shown_only_on_request(ask, capsys):
    ask(cases.hopeless()[:200], samples=5, try_exact=False)
    assert not capsys.readouterr().err
    ask(cases.hopeless()[:200], samples=5, try_exact=False, progress=True)
    assert "sampling" in capsys.readouterr().err


@pytest.mark.parametrize("ask", [lexprob.survival, lexprob.interactions, lexprob.stable_community])
@pytest.mark.parametrize("scores", [[], [[]], [[], []], [[1]], np.zeros((0, 3))], ids=repr)
@pytest.mark.parametrize("rule", [{}, {"downsample": 0.5}, {"epsilon": "mad", "try_exact": False}])
def test_the_smallest_populations(ask, scores, rule):
    found = ask(scores, samples=9, **rule)
    assert len(getattr(found, "value", found)) == len(scores)
    assert repr(found)


@pytest.mark.parametrize("ask", [lexprob.case_depth, lexprob.influence])
@pytest.mark.parametrize("scores", [[], [[]], [[], []], [[1]], np.zeros((0, 3))], ids=repr)
@pytest.mark.parametrize("rule", [{}, {"batch_size": 2}, {"epsilon": "mad", "try_exact": False}])
def test_the_smallest_populations_have_their_criteria(ask, scores, rule):
    found = ask(scores, samples=9, **rule)
    assert len(found.value) == len(found.criteria) + (ask is lexprob.case_depth)
    assert found.value[1:].sum() == 0
    assert repr(found)


@pytest.mark.parametrize(
    "ask", [lexprob.survival, lexprob.interactions, lexprob.case_depth, lexprob.influence]
)
def test_a_batch_keeps_names_and_direction(ask):
    population = lexprob.Population(
        np.array([[0, 1], [1, 0], [2, 2]]), list("xyz"), list("ab"), False
    )
    with ThreadPoolExecutor(2) as executor:
        (outcome,) = lexprob.map_populations(ask, [population], executor=executor)
    found = pickle.loads(pickle.dumps(outcome.value))
    assert (found.names, found.rule["maximize"]) == (list("xyz"), False)
    assert np.array_equal(found.value, ask(population.scores, maximize=False).value)

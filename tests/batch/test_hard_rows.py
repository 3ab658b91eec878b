"""One population's hard rows on an executor."""

import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import cases
import numpy as np
import pytest
from solvers import populations, problems
from systems import DIE

import lexprob
from lexprob._cli import batch
from lexprob._cli.entry import main
from lexprob._decide.remote import Remote
from lexprob._form.normal import normalize

ERRORS = cases.evolved("regress20-g5")[:80, :8]
RULE = {"maximize": False, "epsilon": "mad"}
POSSIBLE = (lexprob.probabilities(ERRORS, **RULE) > 0).tolist()


class Watched(ProcessPoolExecutor):
    """Counts the tasks and the populations that it is given, and can kill a worker on the way."""

    def __init__(self, workers, dies_at=None):
        super().__init__(workers, multiprocessing.get_context("spawn"))
        self.tasks, self.populations, self.dies_at = 0, 0, dies_at

    def submit(self, function, *arguments):
        self.tasks += 1
        self.populations += len(pickle.dumps(arguments)) > ERRORS.size
        if self.tasks == self.dies_at:
            super().submit(eval, DIE)
        return super().submit(function, *arguments)


def test_a_worker_gets_the_population_once():
    with Watched(1) as pool:
        found = lexprob.selectable(ERRORS, solver="sat", executor=pool, **RULE)
    assert (found.tolist(), pool.populations) == (POSSIBLE, 1)
    assert pool.tasks >= len(np.unique(ERRORS, axis=0))


@pytest.mark.parametrize("dies_at", [1, 30])
def test_a_lost_worker_loses_no_verdict(dies_at):
    with Watched(2, dies_at) as pool, pytest.warns(UserWarning, match="lost some work.*Broken"):
        assert lexprob.selectable(ERRORS, solver="sat", executor=pool, **RULE).tolist() == POSSIBLE


def test_an_executor_that_is_shut_down_loses_none_either():
    with ThreadPoolExecutor(1) as pool:
        pool.shutdown()
        with pytest.warns(UserWarning, match="cannot schedule new futures"):
            found = lexprob.selectable(ERRORS, solver="sat", executor=pool, **RULE)
    assert found.tolist() == POSSIBLE


def test_threads_get_the_rows_that_the_descent_leaves(monkeypatch):
    monkeypatch.setattr("lexprob._decide.stages._NARROW", 0)
    taken, take = [], Remote.take
    monkeypatch.setattr(Remote, "take", lambda *given: taken.append(1) or take(*given))
    with ThreadPoolExecutor(2) as pool:
        for scores, rule in [*populations.knotted(0, 30, "epsilon"), *cases.random_cases(0, 60)]:
            possible = lexprob.probabilities(scores, **rule) > 0
            assert lexprob.selectable(scores, executor=pool, **rule).tolist() == possible.tolist()
    assert 5 < len(taken) < 60


def test_a_time_limit_keeps_the_verdicts_so_far():
    hopeless = problems.compact_population(problems.pigeonhole(14))
    with ThreadPoolExecutor(2) as pool, pytest.raises(lexprob.LimitExceeded) as caught:
        lexprob.selectable(hopeless, epsilon=1, executor=pool, time_limit=1)
    assert "time limit of 1 s" in str(caught.value)
    assert caught.value.partial.mask[0]


def test_only_an_executor_will_do():
    with pytest.raises(TypeError, match="executor must be"):
        lexprob.selectable([[1]], executor=2)


def test_a_form_is_whole_after_a_round_trip():
    for scores, rule in cases.random_cases(0, 100):
        form = normalize(scores, rule)
        sent = pickle.loads(pickle.dumps(form))
        counts = [
            lexprob._kernel.count_wins(x.native, 200, 0, lexprob._limits.Budget.start(), int)
            for x in (form, sent)
        ]
        assert counts[0].tolist() == counts[1].tolist()
        assert sent.native.__getstate__() == form.native.__getstate__()


def test_filter_gives_the_rows_of_a_single_population_to_its_jobs(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(batch, "usable_cores", lambda: 2)
    taken, take = [], Remote.take
    monkeypatch.setattr(Remote, "take", lambda *given: taken.append(1) or take(*given))
    scores, proofs = str(tmp_path / "errors.csv"), str(tmp_path / "proofs.jsonl")
    np.savetxt(scores, ERRORS, delimiter=",")
    flags = ["--minimize", "--epsilon", "mad", "--solver", "sat", "--jobs", "2"]
    assert main(["filter", scores, *flags, "--proof", proofs]) == 0
    assert main(["verify", scores, proofs]) == 0
    assert f"proved that {sum(POSSIBLE)} of 80 individuals" in capsys.readouterr().out
    assert taken
